package rate

import "slices"

// A Stretch is what sharing out a budget needs to know of a part of a signal.
type Stretch struct {
	Frames, Samples float64
	// Floor is the cost that no step avoids.
	Floor float64
	// Demand is the most that it can cost beyond that: for [Noise] its energy,
	// and for [Bytes] its lossless size.
	Demand float64
}

func (s Stretch) plus(t Stretch, fraction float64) Stretch {
	return Stretch{
		s.Frames + float64(t.Frames*fraction), s.Samples + float64(t.Samples*fraction),
		s.Floor + float64(t.Floor*fraction), s.Demand + float64(t.Demand*fraction),
	}
}

// spend models what stretches cost beyond their floors at a step of 2^octave.
// One step throughout is the best use of either kind of budget.
func (c Cost) spend(stretches []Stretch, octave float64) (total float64) {
	perSample := Exp2(float64(2*octave)) / 11
	for _, s := range stretches {
		if c == Noise {
			total += min(s.Demand, float64(s.Samples*perSample))
		} else {
			total += max(0, s.Demand-float64(s.Samples*octave/8))
		}
	}
	return total
}

// solve returns the octave at which the stretches spend just under a budget.
func (c Cost) solve(stretches []Stretch, budget float64) float64 {
	cheap, dear := -450.0, 130.0
	if c == Bytes {
		cheap, dear = 80, -80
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

// A Survey is an outline of a whole signal, made in a first pass. Its memory is
// fixed: when it is full, neighbouring stretches merge.
type Survey struct {
	Cost Cost
	// Capacity is the most stretches kept, an even number.
	Capacity int

	stretches []Stretch
	merges    int // each stretch but the last stands for 2^merges that were added
	added     int
}

// Add appends the next stretch of the signal.
func (v *Survey) Add(s Stretch) {
	if v.added == v.Capacity<<v.merges {
		for i := range v.Capacity / 2 {
			v.stretches[i] = v.stretches[2*i].plus(v.stretches[2*i+1], 1)
		}
		v.stretches, v.merges = v.stretches[:v.Capacity/2], v.merges+1
	}
	if last := v.added >> v.merges; last < len(v.stretches) {
		v.stretches[last] = v.stretches[last].plus(s, 1)
	} else {
		v.stretches = append(v.stretches, s)
	}
	v.added++
}

// Rest returns the sum of what has not been taken yet.
func (v *Survey) Rest() (sum Stretch) {
	for _, s := range v.stretches {
		sum = sum.plus(s, 1)
	}
	return sum
}

// Take removes the next frames from the survey. Given what may be spent beyond
// the floors on all that was left, it returns their share of it, and the step,
// as a power of two, that the model expects to spend it.
func (v *Survey) Take(frames, spare float64) (share, octave float64) {
	octave = v.Cost.solve(v.stretches, spare)
	whole := v.Cost.spend(v.stretches, octave)
	for frames > 0 && len(v.stretches) > 0 {
		if next := v.stretches[0]; next.Frames > frames {
			v.stretches[0] = next.plus(next, -frames/next.Frames)
			break
		}
		frames -= v.stretches[0].Frames
		v.stretches = v.stretches[1:]
	}
	if whole == 0 {
		return 0, octave
	}
	return min(spare, max(0, whole-v.Cost.spend(v.stretches, octave))), octave
}

// Ration shares out noise among blocks when the budget must hold at the end of
// each: a block may spend its own income and what earlier ones saved, but cannot
// borrow from later ones. The noise is as even as that allows. Ration returns
// each block's share beyond its floor, and the octave that the model expects.
func Ration(blocks [][]Stretch, income []float64, saved float64) (shares, octaves []float64) {
	shares, octaves = make([]float64, len(blocks)), make([]float64, len(blocks))

	// Blocks that have one noise level form a run. A run that would be noisier
	// than the next one pools its budget with it instead.
	type run struct {
		first          int
		stretches      []Stretch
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

// Octaves returns the step, as a power of two, at which the model expects
// stretches to cost the given noise.
func Octaves(stretches []Stretch, noise float64) float64 { return Noise.solve(stretches, noise) }
