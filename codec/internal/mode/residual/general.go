package residual

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/entropy"
	"github.com/nutc/nutc/predictor"
)

// A generalCoder codes each channel alone, with a predictor of its own.
type generalCoder struct {
	channels []channel
	started  bool
}

type channel struct {
	model  predictor.Predictor
	level  float64 // taken off every sample of the block
	spread track.Spread
}

// New returns a coder for one block that gives each channel a copy of model.
func New(channels int, model predictor.Predictor) track.Coder {
	c := &generalCoder{channels: slices.Repeat([]channel{{model: model}}, channels)}
	return c.Clone()
}

func (c *generalCoder) Clone() track.Coder {
	clone := &generalCoder{slices.Clone(c.channels), c.started}
	for i := range clone.channels {
		clone.channels[i].model = c.channels[i].model.Clone()
	}
	return clone
}

func (c *generalCoder) Encode(tracks []track.Track) error {
	for i := range tracks {
		t := &tracks[i]
		if !c.started {
			o := open(t, nil)
			o.write(t, false)
			c.channels[i].start(o, t)
		}
		q := t.Quantiser()
		c.channels[i].run(t, func(n int, guess float64, scale int32) int64 {
			aim := float64(t.Input[n]) + t.Shaper.Feedback()
			index := q.Index(aim - guess)
			t.Shaper.Add(float32(aim-q.Sample(guess, index)), float32(q.Step))
			(*entropy.Encoder)(&t.Encoder).EncodeScaled(scale, index)
			if index != 0 {
				t.Sent++
			}
			return index
		})
	}
	c.started = true
	return nil
}

func (c *generalCoder) Decode(tracks []track.Track) {
	for i := range tracks {
		t := &tracks[i]
		if !c.started {
			c.channels[i].start(readOpening(t, false), t)
		}
		c.channels[i].run(t, func(_ int, _ float64, scale int32) int64 {
			return (*entropy.Decoder)(&t.Decoder).DecodeScaled(scale)
		})
	}
	c.started = true
}

func (c *channel) start(o opening, t *track.Track) {
	level, spread := o.inSamples(t.Step)
	c.level, c.spread = level, track.Spread{spread, spread, spread}
}

// run is the mirrored loop. The two directions differ only in how they come by
// the index of sample n.
func (c *channel) run(t *track.Track, index func(n int, guess float64, scale int32) int64) {
	q := t.Quantiser()
	for n := range t.Output {
		guess := q.Settle(c.level + c.model.Predict())
		if !t.Known(n) {
			c.model.Skip()
			continue
		}
		sample := q.Sample(guess, index(n, guess, entropy.ScaleOf(c.spread.Mean()*float32(q.PerStep))))
		t.Output[n] = int32(sample)
		c.spread.Add(float32(math.Abs(sample - guess)))
		c.model.Observe(sample - c.level)
	}
}
