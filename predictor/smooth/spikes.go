package smooth

import (
	"math"
	"slices"
	"sort"
)

const (
	// A spike is at most longestSpike samples, each more than spikeHeight standard
	// deviations from the parabola through spikeFlank samples on either side.
	longestSpike = 3
	spikeHeight  = 4.5
	spikeFlank   = 4
	// One of the longest could be the tip of a narrow peak, so it must stand higher.
	longSpikeHeight = 20
	// A real peak has shoulders. A spike's flanks follow that parabola to within
	// flankNoise standard deviations, and flankShare of its height.
	flankNoise = 1.8
	flankShare = 0.05
	// An outer sample of a flank that stands out by this share as much is passed over.
	otherSpike = 0.25
	// Heights within this ratio are alike.
	sameHeight = 1.4
)

// A bump is a few samples that stand out from those around them.
type bump struct {
	start, length int // a length of 0 is a peak with shoulders
	height        float64
}

// spikes returns the indices of the values that have nothing to do with those
// around them. levels holds the variance of the noise at each.
//
// Where real peaks are narrow, a few of them fall between the samples so as to show
// no shoulders. So a bump is a spike only if most of those of its height are.
func spikes(values, levels []float64) (found []int) {
	if len(values) < 4*spikeFlank {
		return nil
	}
	var bumps []bump
	var all, bare []float64 // their heights
	for i := 0; i < len(values); i++ {
		if p, ok := bumpAt(values, i, math.Sqrt(levels[i])); ok {
			bumps, all, i = append(bumps, p), append(all, p.height), i+p.length
			if p.length > 0 {
				bare = append(bare, p.height)
			}
		}
	}
	slices.Sort(all)
	slices.Sort(bare)
	alike := func(heights []float64, height float64) int {
		return sort.SearchFloat64s(heights, max(height*sameHeight, height/sameHeight)) - sort.SearchFloat64s(heights, min(height*sameHeight, height/sameHeight))
	}
	for _, p := range bumps {
		for k := 0; k < p.length && 3*alike(bare, p.height) >= 2*alike(all, p.height); k++ {
			found = append(found, p.start+k)
		}
	}
	return found
}

// bumpAt returns the bump that starts at i, if one does, in noise of the given
// standard deviation.
func bumpAt(values []float64, i int, deviation float64) (bump, bool) {
	z, before := values[i], mirrored(values, i-1)
	if math.Abs(z-before) <= (spikeHeight-2)*deviation {
		return bump{}, false
	}
	p := bump{start: i, height: z - medianAbout(values, i)}
	for length := 1; length <= min(longestSpike, len(values)-i); length++ {
		height, misfit := standing(values, i, length)
		tall := height > spikeHeight*deviation
		if length == longestSpike { // it could be the tip of a narrow peak
			middle := values[i+1] - before
			tall = height > longSpikeHeight*deviation && !(within((z-before)/middle) && within((values[i+2]-before)/middle))
		}
		after := mirrored(values, i+length)
		returns := math.Abs(after-before) < min(math.Abs(z-before), math.Abs(values[i+length-1]-after)) // unlike a step
		if p.length = length; tall && returns && misfit <= math.Hypot(flankNoise*deviation, flankShare*height) {
			return p, true
		}
	}
	p.length = 0
	turns := (z-before)*p.height > 0 && (z-mirrored(values, i+1))*p.height >= 0
	return p, turns && math.Abs(p.height) > spikeHeight*deviation
}

func within(share float64) bool { return share > 0 && share < 1 }

func mirrored(values []float64, i int) float64 {
	last := len(values) - 1
	return values[last-max(last-max(i, -i), max(i, -i)-last)]
}

func medianAbout(values []float64, i int) float64 {
	var near [9]float64
	for k := range near {
		near[k] = mirrored(values, i+k-len(near)/2)
	}
	slices.Sort(near[:])
	return near[len(near)/2]
}

// standing fits a parabola to the flanks of some samples. It returns how far the
// nearest of them stands from it, and the standard deviation of the flanks about it.
func standing(values []float64, start, length int) (height, misfit float64) {
	var places, flanks [2 * spikeFlank]float64
	middle := float64(start) + float64(length-1)/2
	own, meanSquare := math.Abs(values[start]-medianAbout(values, start)), 0.0
	for k := range flanks {
		i := start - 1 - k/2
		if k%2 == 1 {
			i = start + length + k/2
		}
		places[k], flanks[k] = float64(i)-middle, mirrored(values, i)
		if level := medianAbout(values, i); k >= 2 && math.Abs(flanks[k]-level) > otherSpike*own {
			flanks[k] = level
		}
		meanSquare += places[k] * places[k] / float64(len(flanks))
	}
	// The places are symmetric, so these three shapes are orthogonal on them.
	shapes := func(x float64) [3]float64 { return [3]float64{1, x, x*x - meanSquare} }
	var along, sizes [3]float64
	for k, x := range places {
		for j, s := range shapes(x) {
			along[j], sizes[j] = along[j]+s*flanks[k], sizes[j]+s*s
		}
	}
	parabola := func(x float64) (y float64) {
		for j, s := range shapes(x) {
			y += s * along[j] / sizes[j]
		}
		return y
	}
	for k, x := range places {
		misfit += math.Pow(flanks[k]-parabola(x), 2) / float64(len(flanks)-len(sizes))
	}
	height = math.Inf(1)
	for i := start; i < start+length; i++ {
		height = min(height, math.Abs(values[i]-parabola(float64(i)-middle)))
	}
	return height, math.Sqrt(misfit)
}
