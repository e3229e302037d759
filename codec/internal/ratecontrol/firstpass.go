package ratecontrol

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// A stretch is what sharing out a budget needs to know of a part of a signal.
type stretch struct {
	Frames, Samples float64
	// Floor is the cost that no step avoids.
	Floor float64
	// Demand says what it costs beyond that. For [Noise] it is its energy. For
	// [Bytes] see [sized].
	Demand float64
}

func (s stretch) plus(t stretch, fraction float64) stretch {
	return stretch{
		s.Frames + float64(t.Frames*fraction), s.Samples + float64(t.Samples*fraction),
		s.Floor + float64(t.Floor*fraction), s.Demand + float64(t.Demand*fraction),
	}
}

// sized returns the Demand of so many samples that took so many bytes at a level.
// It is their number times the octave of the step at which they would take
// `softness` bits each.
func sized(samples, bytes float64, level packet.Level) float64 {
	return float64(samples * (portable.Log2(level.Step()) + octavesFor(bytes, samples)))
}

// A sample takes softness·log₂(1 + 2^(x/softness)) bits at a step x octaves below
// that one. So halving a fine step costs a bit. Halving a coarse one costs less,
// since it still passes over the quiet samples.
const softness = 1.5

func bitsAt(octaves float64) float64 {
	return float64(softness * portable.Log2(1+portable.Exp2(min(octaves, 99)/softness)))
}

func octavesFor(bytes, samples float64) float64 {
	bits := max(1e-6, min(64, 8*bytes/max(samples, 1)))
	return float64(softness * portable.Log2(portable.Exp2(bits/softness)-1))
}

// spend models what stretches cost beyond their floors at a step of 2^octave.
// One step throughout is the best use of either kind of budget.
func (c Cost) spend(stretches []stretch, octave float64) (total float64) {
	perSample := portable.Exp2(float64(2*octave)) / 11
	for _, s := range stretches {
		if c == Noise {
			total += min(s.Demand, float64(s.Samples*perSample))
		} else if s.Samples > 0 {
			total += float64(s.Samples / 8 * bitsAt(s.Demand/s.Samples-octave))
		}
	}
	return total
}

// solve returns the octave at which the stretches spend just under a budget.
func (c Cost) solve(stretches []stretch, budget float64) float64 {
	cheap, dear := -450.0, 130.0
	if c == Bytes {
		cheap, dear = dear, cheap
	}
	for range 32 {
		if middle := float64((cheap + dear) / 2); c.spend(stretches, middle) <= budget {
			cheap = middle
		} else {
			dear = middle
		}
	}
	return cheap
}

// A firstPass is an outline of a whole signal, from its preview. Its memory is
// fixed: when it is full, neighbouring stretches merge.
type firstPass struct {
	Cost Cost
	// Capacity is the most stretches kept, an even number.
	Capacity int

	stretches []stretch
	merges    int // each stretch but the last stands for 2^merges that were added
	added     int

	taken            []stretch
	actual, modelled float64 // what recent windows cost, and were expected to
}

// Add appends the next stretch of the signal.
func (f *firstPass) Add(s stretch) {
	if f.added == f.Capacity<<f.merges {
		for i := range f.Capacity / 2 {
			f.stretches[i] = f.stretches[2*i].plus(f.stretches[2*i+1], 1)
		}
		f.stretches, f.merges = f.stretches[:f.Capacity/2], f.merges+1
	}
	if last := f.added >> f.merges; last < len(f.stretches) {
		f.stretches[last] = f.stretches[last].plus(s, 1)
	} else {
		f.stretches = append(f.stretches, s)
	}
	f.added++
}

// Rest returns the sum of what has not been taken yet.
func (f *firstPass) Rest() (sum stretch) {
	for _, s := range f.stretches {
		sum = sum.plus(s, 1)
	}
	return sum
}

// LevelWith returns the level at which the outline and one more stretch are
// expected to spend a budget, floors included.
func (f *firstPass) LevelWith(more stretch, budget float64) packet.Level {
	return packet.LevelOf(portable.Exp2(f.Cost.solve(append(slices.Clip(f.stretches), more), budget-f.Rest().Floor-more.Floor)))
}

// Take removes the next frames from the outline. Given what may be spent beyond
// the floors on all that was left, it returns their share of it, how much the
// model gives to the frames after them, and the level at which all that was left is
// expected to spend it.
func (f *firstPass) Take(frames, spare float64) (share, later float64, level packet.Level) {
	// A window that was meant to cost little says little about the others.
	correction, part := 1.0, frames/max(frames, f.Rest().Frames)
	if prior := float64(spare * part / 4); prior > 0 {
		correction = (f.actual + prior) / (f.modelled + prior)
	}
	octave := f.Cost.solve(f.stretches, spare/correction)
	// What the model sees no use for is shared by length, in case it is wrong.
	unclaimed := max(0, spare-float64(f.Cost.spend(f.stretches, octave)*correction))
	for f.taken = f.taken[:0]; frames > 0 && len(f.stretches) > 0; f.stretches = f.stretches[1:] {
		next := f.stretches[0]
		f.taken = append(f.taken, stretch{}.plus(next, min(1, frames/next.Frames)))
		if next.Frames > frames {
			f.stretches[0] = next.plus(next, -frames/next.Frames)
			break
		}
		frames -= next.Frames
	}
	claimed := min(spare, float64(f.Cost.spend(f.taken, octave)*correction))
	return claimed + float64(unclaimed*part), max(0, spare-unclaimed-claimed), packet.LevelOf(portable.Exp2(octave))
}

// Learn corrects the model by what the frames last taken really cost, beyond
// their floor, at a level.
func (f *firstPass) Learn(cost float64, level packet.Level) {
	const kept = 0.8
	f.actual = float64(kept*f.actual) + cost
	f.modelled = float64(kept*f.modelled) + f.Cost.spend(f.taken, portable.Log2(level.Step()))
}

// ration shares out noise among blocks when the budget must hold at the end of
// each: a block may spend its own income and what earlier ones saved, but cannot
// borrow from later ones. The noise is as even as that allows. ration returns
// each block's share beyond its floor, and the octave that the model expects.
func ration(blocks [][]stretch, income []float64, saved float64) (shares, octaves []float64) {
	shares, octaves = make([]float64, len(blocks)), make([]float64, len(blocks))

	// Blocks that have one noise level form a run. A run that would be noisier
	// than the next one pools its budget with it instead.
	type run struct {
		first          int
		stretches      []stretch
		budget, octave float64
	}
	var runs []run
	for i, block := range blocks {
		r := run{first: i, stretches: slices.Clip(block), budget: income[i] + saved}
		saved = 0
		for {
			r.octave = Noise.solve(r.stretches, r.budget)
			if len(runs) == 0 || runs[len(runs)-1].octave < r.octave {
				break
			}
			before := runs[len(runs)-1]
			runs = runs[:len(runs)-1]
			r = run{first: before.first, stretches: append(before.stretches, r.stretches...), budget: before.budget + r.budget}
		}
		runs = append(runs, r)
	}
	for i := len(blocks) - 1; i >= 0; i-- {
		if i < runs[len(runs)-1].first {
			runs = runs[:len(runs)-1]
		}
		octaves[i] = runs[len(runs)-1].octave
		shares[i] = Noise.spend(blocks[i], octaves[i])
	}
	return shares, octaves
}
