package codec

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/rate"
)

// encodeSegments keeps a segmental SNR. It codes each 20 ms segment again and
// again from the same state, until every channel has found its own step.
func encodeSegments(coder track.Coder, packets []*packet) (track.Coder, error) {
	type lane struct {
		p      *packet
		c      *channel
		search rate.Search
		mark   bitstream.Mark
		worst  float64
	}
	var lanes []lane
	for _, p := range packets {
		for i := range p.channels {
			lanes = append(lanes, lane{p: p, c: &p.channels[i]})
		}
	}
	first := packets[0]
	ratio := rate.PowerRatio(first.options.Target.value(0))

	for segment := 0; segment < first.segments() && len(lanes) > 0; segment++ {
		for i := range lanes {
			l := &lanes[i]
			budget, unit := l.c.signal[segment].energy/ratio, l.c.grid.Unit()
			l.mark = l.c.stream.Encoder.Mark()
			l.search = rate.Search{
				Low: 0.8 * budget, High: budget, Grain: first.grain(), Patience: 3,
				Coarsest: rate.Level(first.maxStep()) * first.grain(),
			}
			l.search.Start(rate.LevelForNoise(budget/unit/unit, l.c.signal[segment].count))
		}

		var attempt track.Coder
		var tracks []track.Track
		for again := true; again; {
			for i := range lanes {
				l := &lanes[i]
				l.c.stream.Encoder.Rewind(l.mark)
				l.c.steps[segment] = int64(l.search.Level() / first.grain())
			}
			attempt, tracks, again = coder.Clone(), tracksOf(packets, segment), false
			if err := attempt.Encode(tracks); err != nil {
				return nil, err
			}
			for i := range lanes {
				l := &lanes[i]
				l.worst = l.p.measure(l.c, segment)
				again = l.search.Observe(l.c.noise[segment]) || again
			}
		}

		coder = attempt
		countSent(packets, tracks)
		for _, l := range lanes {
			l.c.worst = max(l.c.worst, l.worst)
		}
	}
	return coder, nil
}
