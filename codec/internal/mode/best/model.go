package best

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/best/vector"
)

// restAfter is the run of zero indexes after which the model stops learning.
// Its past is then made of its own predictions, which can teach it nothing.
const restAfter = 32

// sleepAfter is the run of unchanging samples after which the model stands still
// altogether, so that silence is quick.
const sleepAfter = 1024

// The refiner's inputs, each a guess at what the experts' mix will miss by.
const (
	longTermGuesses = 0 // three of them
	cascadeGuesses  = 3
	expertGuesses   = cascadeGuesses + maxCascade
	guessCount      = expertGuesses + maxExperts
)

// A model predicts the samples of one channel. Encoder and decoder both call
// predict and then update, once a sample: that pair is the mirrored step.
//
// It works in two stages. Least-squares experts of different lengths and
// memories are mixed by how well each has done lately. A refiner then predicts
// the error of that mix from what lies beyond the experts' reach.
type model struct {
	profile *profile
	side    int // how many inputs come from other channels

	memory      []float64 // holds every vector, so that a copy is cheap
	covariances *covariances
	former      *covariances // what those were before this sample
	fits        []*rls       // the experts and the refiner, in the order of their covariances

	inputs   []float64 // the side inputs, then the channel's past, newest first
	panel    panel
	longTerm longTerm
	cascade  [maxCascade]lms
	guesses  *[guessCount]float64
	refiner  rls
	kalman   kalman
	modelState
}

type modelState struct {
	spread        spread
	trellis       trellis
	zeros         int // the length of the present run of zero indexes, up to restAfter
	still         int // the same for zero indexes that changed nothing, up to sleepAfter
	forecast      forecast
	expectedNoise float64

	// How far the work on the present sample has got: see prepare.go.
	predicted, kalmanProjected bool
	fitsProjected              int
}

// predict sets the forecast of the next sample. Its two halves may be called apart.
func (m *model) predict(g *grid) {
	m.expect(g)
	m.place(g)
}

func (m *model) place(g *grid) { g.place(&m.forecast, m.trellis) }

// expect sets the forecast's value and variance.
func (m *model) expect(g *grid) {
	if m.asleep() {
		return
	}
	value := m.estimate()
	if !(math.Abs(value) < 1e30) { // also catches NaN, whose bits differ between CPUs
		m.start(m.profile, m.side)
		value = m.estimate()
	}
	value = g.clamp(value)
	if math.Abs(value) < 1e-9 { // a decaying prediction must not become denormal
		value = 0
	}
	var around, before float64
	if m.longTerm.hasMatch() {
		around, before = m.longTerm.energies(m.cascade[0].history.values())
	}
	m.forecast.value = value
	m.forecast.variance = m.spread.predict(value, around, before, g.floor)
	m.expectNoise(g)
}

func (m *model) estimate() float64 {
	m.predicted = true
	m.refiner.Predict() // to move its weights, while the guesses are being made
	for k := range m.profile.cascade {
		l := &m.cascade[k]
		l.prediction = l.output()
		m.guesses[cascadeGuesses+k] = l.prediction
	}
	mix := m.panel.predict((*[maxExperts]float64)(m.guesses[expertGuesses:]))
	if m.longTerm.hasMatch() {
		m.longTerm.predict(m.panel.filter(), (*[3]float64)(m.guesses[longTermGuesses:]))
	}
	return mix + dot8((*[guessCount]float64)(m.refiner.Weights), m.guesses)
}

// outcome returns what update is to be told of an index.
func (m *model) outcome(g *grid, index int64) outcome {
	if m.asleep() && index == 0 {
		return outcome{}
	}
	return g.outcome(&m.forecast, index)
}

// update takes in what was coded. For a missing sample, which is not known, the
// prediction stands in.
func (m *model) update(g *grid, o outcome, known bool) {
	if m.asleep() && o.index == 0 {
		return
	}
	if !m.predicted {
		m.wake(g)
	}
	f, innovation := &m.forecast, o.innovation
	if known {
		m.trellis = m.trellis.next(f.parity + o.index)
		m.zeros = runLength(m.zeros, o.index == 0, restAfter)
	}
	value := f.value + innovation
	m.still = runLength(m.still, math.Abs(value-m.past()[0]) <= 1e-6 && o.index == 0, sleepAfter)
	learning := known && m.zeros < restAfter

	if known {
		energy := g.energy(f, innovation)
		if learning {
			noise := m.noise(g, value, energy)
			m.projectFits(maxFits)
			m.panel.learn(value, noise)
			m.refiner.learn(innovation, noise)
		}
		if m.spread.seen > 0 { // one click must not spoil the samples after it
			energy = lesser(energy, 100*(f.variance+g.noise))
		}
		m.spread.update(value, energy, o.slope)
	}

	miss := value - m.panel.mix
	for k := range m.profile.cascade {
		miss = m.cascade[k].update(miss, g.floor, learning)
	}
	m.longTerm.update(value, learning)
	if g.step > 1 {
		m.projectKalman(g)
		m.kalman.update(m.past(), o.residual, f.variance, g.noise)
	}
	push(m.past(), value)
	m.predicted, m.fitsProjected, m.kalmanProjected = false, 0, false
}

// runLength returns the length of a run after one more sample, up to a limit, or 0 if it
// has ended. That is hard to foresee, so there is no branch.
func runLength(length int, continues bool, limit int) int {
	return min(length+1, limit) & -int(bit(continues))
}

// noise returns the inverse of a sample's weight in least squares. A sample counts
// for less the larger its error was expected to be or turned out, so that loud
// passages and outliers do not drown the rest.
func (m *model) noise(g *grid, value, energy float64) float64 {
	noise := m.expectedNoise + (float64(0.15*energy) + float64(1.2*g.noise))
	return noise + float64(value*value*0x1p-40) // keeps the matrices within float64's precision
}

// expectNoise sets the part of that which is known before the sample is.
func (m *model) expectNoise(g *grid) {
	m.expectedNoise = m.forecast.variance
	if m.profile.evenness != 0 {
		m.expectedNoise = float64(m.expectedNoise * power((m.spread.means[longMean]+g.floor)/m.forecast.variance, m.profile.evenness))
	}
}

func (m *model) asleep() bool          { return m.still == sleepAfter }
func (m *model) sideInputs() []float64 { return m.inputs[:m.side] }
func (m *model) past() []float64       { return m.inputs[m.side:] }

// extrapolate forecasts the samples to come from the past alone.
func (m *model) extrapolate(future []float64, g *grid) {
	var buffer [64]float64
	past := append(buffer[:0], m.past()...)
	for i := range future {
		future[i] = g.clamp(vector.Dot(m.panel.filter(), past))
		push(past, future[i])
	}
}

// shift adds an offset to the samples seen so far, when the level moves.
func (m *model) shift(offset float64) {
	if m.spread.seen == 0 || offset == 0 {
		return
	}
	m.still = 0
	for i := range m.past() {
		m.past()[i] += offset
	}
	m.longTerm.shift(offset)
}
