package ratecontrol

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// encodeSegments keeps a segmental SNR. It codes each 20 ms segment again and
// again from the same state, until every channel has found its own step.
func encodeSegments(coder track.Coder, packets []*packet.Outgoing) (track.Coder, error) {
	type lane struct {
		p      *packet.Outgoing
		c      *packet.Source
		search search
		mark   bitstream.Mark
		worst  float64
	}
	var lanes []lane
	for _, p := range packets {
		p.Rewind()
		for i := range p.Sources {
			lanes = append(lanes, lane{p: p, c: &p.Sources[i]})
		}
	}
	first := packets[0]
	ratio := portable.PowerRatio(first.Coding.Target.Value(0))

	trials := trials{coder: coder}
	_, drafts := coder.(track.Drafter)
	for segment := 0; segment < first.Segments() && len(lanes) > 0; segment++ {
		for i := range lanes {
			l := &lanes[i]
			budget, unit := l.c.Moments[segment].Energy/ratio, l.c.Grid.Unit()
			l.mark = l.c.Stream.Encoder.Mark()
			l.search = search{
				Low: 0.8 * budget, High: budget, Grain: first.Grain(), Patience: 3,
				Coarsest: packet.Level(first.MaxStep()) * first.Grain(),
			}
			l.search.Start(levelForNoise(budget/unit/unit, l.c.Moments[segment].Count))
		}

		var tracks []track.Track
		for again := true; again; {
			for i := range lanes {
				l := &lanes[i]
				l.c.Stream.Encoder.Rewind(l.mark)
				l.c.Steps[segment] = int64(l.search.Level() / first.Grain())
			}
			tracks, again = packet.TracksOf(packets, segment), false
			if err := trials.try(tracks); err != nil {
				return nil, err
			}
			for i := range lanes {
				l := &lanes[i]
				l.worst = l.p.Measure(l.c, segment, segment+1)
				again = l.search.Observe(l.c.Noise[segment]) || again
			}
		}

		if err := trials.keep(tracks); err != nil {
			return nil, err
		}
		packet.CountSent(packets, tracks)
		for _, l := range lanes {
			if drafts { // the output has been written again, and measuring is what blanks its gaps
				l.p.Measure(l.c, segment, segment+1)
			}
			l.c.Worst = max(l.c.Worst, l.worst)
		}
	}
	return trials.coder, nil
}

// trials try a segment from one state, which is a coder's. Those are drafts if it can
// make any, and else the work of clones.
type trials struct {
	coder, clone track.Coder
	owned        bool // the coder is a clone too, and not the caller's
}

func (t *trials) try(tracks []track.Track) error {
	if drafter, ok := t.coder.(track.Drafter); ok {
		drafter.Draft(tracks)
		return nil
	}
	track.Release(t.clone)
	t.clone = t.coder.Clone()
	return t.clone.Encode(tracks)
}

// keep moves on past the last trial.
func (t *trials) keep(tracks []track.Track) error {
	if t.clone == nil {
		return t.coder.Encode(tracks)
	}
	if t.owned {
		track.Release(t.coder)
	}
	*t = trials{coder: t.clone, owned: true}
	return nil
}
