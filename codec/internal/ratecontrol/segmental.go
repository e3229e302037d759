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

		var attempt track.Coder
		var tracks []track.Track
		for again := true; again; {
			for i := range lanes {
				l := &lanes[i]
				l.c.Stream.Encoder.Rewind(l.mark)
				l.c.Steps[segment] = int64(l.search.Level() / first.Grain())
			}
			track.Release(attempt)
			attempt, tracks, again = coder.Clone(), packet.TracksOf(packets, segment), false
			if err := attempt.Encode(tracks); err != nil {
				return nil, err
			}
			for i := range lanes {
				l := &lanes[i]
				l.worst = l.p.Measure(l.c, segment, segment+1)
				again = l.search.Observe(l.c.Noise[segment]) || again
			}
		}

		if segment > 0 { // the first is the caller's
			track.Release(coder)
		}
		coder = attempt
		packet.CountSent(packets, tracks)
		for _, l := range lanes {
			l.c.Worst = max(l.c.Worst, l.worst)
		}
	}
	return coder, nil
}
