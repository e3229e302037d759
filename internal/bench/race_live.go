package bench

import (
	"slices"
	"time"

	"github.com/nutc/nutc/codec"
)

// liveShare is the part of a race's signal that a live stream takes. Its time for a
// sample does not depend on the length, since no process is started.
const liveShare = 10

// runLive times a stream of 20 ms packets within this process, and keeps the best in t.
func (p runner) runLive(t *Timing) error {
	s := p.signal
	encoder, err := codec.NewPacketEncoder(s.Format, codec.Options{Target: *p.live})
	if err != nil {
		return err
	}
	decoder, err := codec.NewPacketDecoder(encoder.Header())
	if err != nil {
		return err
	}
	size := max(1, int(s.Rate/50)) * s.Channels
	samples := slices.Repeat(s.Samples, 1+t.Samples/len(s.Samples))[:t.Samples]
	packets, decoded := make([][]byte, (len(samples)+size-1)/size), make([]float64, 0, size)
	stored := make([]byte, 0, 4*len(samples))

	timed := func(cost *Cost, code func(i int) error) error {
		cpu, clock := cpuTime(), time.Now()
		for i := range packets {
			if err := code(i); err != nil {
				return err
			}
		}
		cost.keepBest(cpuTime()-cpu, time.Since(clock), t.Samples)
		return nil
	}
	if err := timed(&t.Encode, func(i int) (err error) {
		packets[i], err = encoder.Encode(stored, samples[i*size:min(len(samples), (i+1)*size)])
		stored = packets[i][len(packets[i]):]
		return err
	}); err != nil {
		return err
	}
	return timed(&t.Decode, func(i int) error {
		_, err := decoder.Decode(decoded, packets[i])
		return err
	})
}
