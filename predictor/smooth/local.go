package smooth

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// LocalSpline returns a smoothing spline whose stiffness changes from section to
// section, so that it can follow a peak and still lie flat beside it.
//
// starts lists the index at which each section after the first begins, and each
// section's stiffness is chosen by cross-validation on its own samples, as in
// the thesis's chapter 5. If starts is nil, the sections are found from the data.
// Times are as for [Spline].
//
// The stiffness weights the curvature in each section. The thesis weights the
// samples instead, (5.2.20), but then the noise in a supple section bends the
// stiff one beside it, and the result is often worse than a plain spline.
func LocalSpline(times, measured []float64, starts []int) (Curve, error) {
	r, err := newRecord(times, measured)
	if err != nil {
		return Curve{}, err
	}
	if starts == nil {
		return r.curve(r.findSections(colour{})), nil
	}
	edges := slices.Concat([]int{0}, starts, []int{len(measured)})
	sections := make([]Section, len(edges)-1)
	for i := range sections {
		start, end := edges[i], edges[i+1]
		if start >= end || end > len(measured) {
			return Curve{}, fmt.Errorf("sections must start at rising indices from 1 to %d, not at %v", len(measured)-1, starts)
		}
		var sectionTimes []float64
		if times != nil {
			sectionTimes = times[start:end]
		}
		part, err := newRecord(sectionTimes, measured[start:end])
		if errors.Is(err, ErrTooFew) { // it cannot choose for itself, so the whole record does
			part = r
		} else if err != nil {
			return Curve{}, err
		}
		sections[i] = Section{start, part.crossValidate() * part.stiffnessUnit() / r.stiffnessUnit()}
	}
	return r.curve(sections), nil
}

const (
	rungRatio = 8
	// rungCharge is the cost of moving one rung, in noise variances. With less,
	// the sections start to follow the noise.
	rungCharge = 4
	// leverageCharge would be 2 in Mallows's Cp. A little more offsets the luck
	// of picking the best of many paths.
	leverageCharge = 2.4
)

// findSections gives each sample the stiffness that suits it, with few changes.
//
// For a spline of one stiffness, a sample's squared residual plus twice the
// noise variance times its leverage estimates the squared error there, up to a
// constant (Mallows's Cp). Viterbi's algorithm finds the path through a ladder
// of stiffnesses with the least sum of that, plus a charge for each change.
//
// Correlated noise is followed more readily than white, and raises both charges.
func (r *record) findSections(c colour) []Section {
	// These take most of the memory, so they are float32, on a scale that fits it.
	type loss struct{ residual, leverage float32 }
	scale := math.SmallestNonzeroFloat64
	for _, z := range r.values {
		if math.Abs(z) > scale {
			scale = math.Abs(z)
		}
	}
	ladder := r.stiffnesses(rungRatio)
	rungs := len(ladder)
	losses := make([]loss, len(r.values)*rungs)
	var noise float64 // its variance, as the rung with the best GCV score has it
	leastScore := math.Inf(1)
	for rung, stiffness := range ladder {
		r.solve([]Section{{0, stiffness}})
		if squares, freedom := r.misfit(); squares/freedom/freedom < leastScore {
			noise, leastScore = squares/freedom/scale/scale, squares/freedom/freedom
		}
		gain := c.gain(stiffness)
		for i, z := range r.values {
			if residual := z - r.fitted[i]; !math.IsNaN(z) {
				losses[i*rungs+rung] = loss{float32(residual * math.Sqrt(r.weights[i]) / scale), float32(gain * (1 - r.slack[i]))}
			}
		}
	}

	if c.variance > 0 {
		noise = c.variance / scale / scale
	}
	change := rungCharge * noise * c.gain(math.Inf(1))

	totals, cameFrom := make([]float64, rungs), make([]uint8, len(losses))
	for i := range r.values {
		from := cameFrom[i*rungs:][:rungs]
		for rung := range from {
			from[rung] = uint8(rung)
		}
		arrive := func(rung, neighbour int) {
			if total := totals[neighbour] + change; total < totals[rung] {
				totals[rung], from[rung] = total, from[neighbour]
			}
		}
		for rung := 1; rung < rungs; rung++ {
			arrive(rung, rung-1)
		}
		for rung := rungs - 2; rung >= 0; rung-- {
			arrive(rung, rung+1)
		}
		for rung, l := range losses[i*rungs:][:rungs] {
			totals[rung] += float64(l.residual)*float64(l.residual) + leverageCharge*noise*float64(l.leverage)
		}
	}

	var sections []Section
	rung := floats.MinIdx(totals)
	for i := range slices.Backward(r.values) {
		if from := int(cameFrom[i*rungs+rung]); from != rung || i == 0 {
			sections, rung = append(sections, Section{i, ladder[rung]}), from
		}
	}
	if len(sections) == 1 && c.variance == 0 {
		sections[0].Stiffness = r.crossValidate() // which is finer than the ladder
	}
	slices.Reverse(sections)
	return sections
}
