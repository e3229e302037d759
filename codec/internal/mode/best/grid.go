package best

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A grid is the quantiser of one call. Its values are relative to the level.
type grid struct {
	step            float64
	bounded         bool
	level           float64
	lowest, highest float64
	noise           float64 // the variance of the quantisation error
	floor           float64 // a squared error too small to matter
	// freedom rises from 0 to 1 as the step goes from 1 to 3. It fades in the
	// means of lossy coding, so that the error rises smoothly from none.
	freedom float64
	// pull is how far a point is drawn towards the prediction, where the samples
	// that it stands for lie thickest.
	pull      float64
	perSquare float64 // the bits that a squared error of 1 is worth, to the search
}

// stepOf returns the track's step, cut to one that no sample can reach.
func stepOf(t *track.Track) float64 { return clamp(t.Step, 1, 1<<40+1) }

func newGrid(t *track.Track, level float64) grid {
	lowest, highest := t.Range()
	step := stepOf(t)
	square := float64(step * step)
	g := grid{
		step: step, bounded: t.Bounded || step == 1,
		level: level, lowest: float64(lowest) - level, highest: float64(highest) - level,
		noise: (square-1)/12 + 0.02, floor: float64(0.01 * square),
		freedom: min(1, (step-1)/2),
	}
	// The search already prefers the points nearer the prediction.
	if g.pull = 0.55 * g.freedom; g.bounded {
		g.pull = 1.6 * g.freedom
	}
	g.perSquare = 1 / (bitWorth * g.freedom * step * step)
	return g
}

// A forecast is what the model expects of the next sample, and the points that
// the sample may be coded as.
type forecast struct {
	value    float64
	variance float64
	origin   float64 // the point of index 0, the nearest to value
	parity   int64   // of the origin's number on a trellis grid
	bell     bell
}

// place lays the points around a prediction. A bounded grid holds only integers.
// A sample that is expected within a small part of a step gets the prediction
// itself as a point, so that runs of index 0 cost next to nothing. Any other
// gets the multiples of the step, shifted as the trellis says.
func (g *grid) place(f *forecast, t trellis) {
	const trellisBelow = 4.5 // in sharpness: an expected error above a quarter step
	value, variance := f.value, f.variance
	origin, parity, sharpness := value, int64(0), 1.2*g.step/math.Sqrt(variance)
	if g.bounded {
		origin = round(value)
	} else if sharpness < trellisBelow {
		shift := float64(t.shift() * g.freedom)
		number := round(value/g.step - shift)
		origin, parity = float64((number+shift)*g.step), int64(number)&1
	}
	f.origin, f.parity = origin, parity
	f.bell.centre, f.bell.sharpness = (value-origin)/g.step, sharpness
}

// point returns the value that an index stands for.
func (g *grid) point(f *forecast, index int64) float64 {
	return g.clamp(f.origin + float64(float64(index)*g.step))
}

// position returns where a sample lies, in steps from the origin.
func (g *grid) position(f *forecast, sample float64) float64 {
	return (sample - g.level - f.origin) / g.step
}

// An outcome is an index, and what it tells of the sample. That of a missing sample is zero.
type outcome struct {
	index      int64
	residual   float64 // the point less the prediction
	innovation float64 // the likeliest error of the prediction: the point's centroid
	slope      float64 // see [bell.slope]
}

func (g *grid) outcome(f *forecast, index int64) outcome {
	residual := g.point(f, index) - f.value
	innovation := residual
	if g.pull != 0 {
		spread := g.noise + float64(innovationScale*f.variance) + float64(0.15*residual*residual)
		innovation = float64(residual * (1 - g.pull*g.noise/spread))
	}
	return outcome{index, residual, innovation, f.bell.slope(index)}
}

// energy returns what the square of a prediction's error is likely to be, given
// its centroid: the quantisation noise hides a part of it.
func (g *grid) energy(f *forecast, centroid float64) float64 {
	variance := float64(innovationScale * f.variance)
	return float64(centroid*centroid) + 1.2*variance*g.noise/(variance+g.noise)
}

// sample returns the output nearest to a value.
func (g *grid) sample(value float64) int32 { return int32(round(g.clamp(value)) + g.level) }

func (g *grid) clamp(value float64) float64 { return clamp(value, g.lowest, g.highest) }

// A trellis is the state of Ungerboeck's 256-state code for one dimension. It
// shifts the grid by half a step or not, depending on the points chosen before.
// An encoder that looks ahead so has twice the points to choose from at the same
// cost in bits.
type trellis uint8

func (t trellis) shift() float64 { return float64(t&1) / 2 }

// next returns the state after the point with the given number.
func (t trellis) next(number int64) trellis {
	const shiftChecks, pointChecks = 0o515 >> 1, 0o362 >> 1
	return t>>1 ^ t&1*shiftChecks ^ trellis(number&1)*pointChecks
}
