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
	echoGuesses    = 0 // three of them
	cascadeGuesses = 3
	expertGuesses  = cascadeGuesses + maxCascade
	guessCount     = expertGuesses + maxExperts
)

// A model predicts the samples of one channel. Encoder and decoder both call
// predict and then update, once a sample: that pair is the mirrored step.
//
// It works in two stages. Least-squares experts of different lengths and
// memories are mixed by how well each has done lately. A refiner then predicts
// the error of that mix from what lies beyond the experts' reach.
type model struct {
	profile *profile
	side    int       // how many inputs come from other channels
	memory  []float64 // holds every vector, so that a copy is cheap

	inputs  []float64 // the side inputs, then the channel's past, newest first
	panel   panel
	echo    echo
	cascade [maxCascade]lms
	misses  []float64 // the errors of the panel's mix, newest first
	guesses [guessCount]float64
	refiner rls
	spread  spread
	kalman  kalman

	trellis  trellis
	zeros    int // the length of the present run of zero indexes, up to restAfter
	still    int // the same for zero indexes that changed nothing, up to sleepAfter
	forecast forecast
}

// predict sets the forecast of the next sample.
func (m *model) predict(g *grid) {
	if m.still == sleepAfter {
		m.forecast = g.place(m.forecast.value, m.forecast.variance, m.trellis)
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
	around, before := m.echo.energies(m.misses)
	m.forecast = g.place(value, m.spread.predict(value, around, before, g.floor), m.trellis)
}

func (m *model) estimate() float64 {
	mix := m.panel.predict(m.inputs, m.guesses[expertGuesses:])
	m.echo.predict(m.filter(), m.guesses[echoGuesses:])
	for k := range m.profile.cascade {
		m.guesses[cascadeGuesses+k] = m.cascade[k].predict()
	}
	return mix + m.refiner.predict(m.guesses[:])
}

// update takes in the index that was coded. For a missing sample, which is not
// known and has index 0, the prediction stands in.
func (m *model) update(g *grid, index int64, known bool) {
	if m.still == sleepAfter && index == 0 {
		return
	}
	f := m.forecast
	var surprise, innovation float64
	if known {
		surprise = g.point(f, index) - f.value
		innovation = g.centroid(f, surprise)
		m.trellis = m.trellis.next(f.parity + index)
		m.zeros = runLength(m.zeros, index == 0, restAfter)
	}
	value := f.value + innovation
	m.still = runLength(m.still, index == 0 && math.Abs(value-m.past()[0]) <= 1e-6, sleepAfter)
	learning := known && m.zeros < restAfter

	if known {
		energy := g.energy(f, innovation)
		if learning {
			noise := m.noise(g, value, energy)
			m.panel.learn(m.inputs, value, noise)
			m.refiner.learn(m.guesses[:], innovation, noise)
		}
		if m.spread.seen > 0 { // one click must not spoil the samples after it
			energy = min(energy, 100*(f.variance+g.noise))
		}
		m.spread.update(value, energy, f.bell.slope(index))
	}

	miss := value - m.panel.mix
	push(m.misses, miss)
	for k := range m.profile.cascade {
		if learning {
			m.cascade[k].learn(miss, g.floor)
		}
		miss = m.cascade[k].push(miss)
	}
	m.echo.update(value, learning)
	if g.step > 1 {
		m.kalman.update(m.past(), m.filter(), surprise, f.variance, g.noise)
	}
	push(m.past(), value)
}

// runLength returns the length of a run after one more sample, up to a limit.
func runLength(length int, continues bool, limit int) int {
	if !continues {
		return 0
	}
	return min(length+1, limit)
}

// noise returns the inverse of a sample's weight in least squares. A sample counts
// for less the larger its error was expected to be or turned out, so that loud
// passages and outliers do not drown the rest.
func (m *model) noise(g *grid, value, energy float64) float64 {
	noise := m.forecast.variance
	noise = float64(noise * power((m.spread.means[longMean]+g.floor)/noise, m.profile.evenness))
	noise += float64(0.15*energy) + float64(1.2*g.noise)
	return noise + float64(value*value*0x1p-40) // keeps the matrices within float64's precision
}

func (m *model) sideInputs() []float64 { return m.inputs[:m.side] }
func (m *model) past() []float64       { return m.inputs[m.side:] }

// filter returns the weights that the panel's mix gives to the past.
func (m *model) filter() []float64 { return m.panel.weights[m.side:] }

// extrapolate forecasts the samples to come from the past alone.
func (m *model) extrapolate(future []float64, g *grid) {
	var buffer [64]float64
	past := append(buffer[:0], m.past()...)
	for i := range future {
		future[i] = g.clamp(vector.Dot(m.filter(), past))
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
	m.echo.shift(offset)
}

// start makes m a model that has seen nothing.
func (m *model) start(p *profile, side int) {
	*m = model{profile: p, side: side}
	m.layOut(make([]float64, m.layOut(nil)))
	m.panel.start()
	m.refiner.start()
	m.spread.start(p.spreadMemory)
}

// copyFrom makes m an independent copy of another model, reusing m's memory.
func (m *model) copyFrom(other *model) {
	own := m.memory[:0]
	*m = *other
	m.layOut(append(own, other.memory...))
}

// layOut points the vectors at their parts of memory, and returns how much they
// need. With no memory it only counts.
func (m *model) layOut(memory []float64) int {
	p, a := m.profile, &arena{memory: memory}
	m.memory = memory
	own := p.experts[0].own
	m.inputs = a.take(m.side + max(own, smoothingLag+vector.Lanes))
	m.panel.layOut(a, p, m.side)
	m.echo.layOut(a, &p.echo, own)
	for k, shape := range p.cascade {
		m.cascade[k].layOut(a, shape)
	}
	m.refiner.layOut(a, guessCount, p.refinerMemory, refinerDoubt)
	m.kalman.layOut(a)
	m.misses = a.take(p.echo.shortest + p.echo.lags + echoTrail)
	return a.used
}

// An arena hands out consecutive parts of one slice.
type arena struct {
	memory []float64
	used   int
}

func (a *arena) take(n int) []float64 {
	if a.used += n; a.memory == nil {
		return nil
	}
	return a.memory[a.used-n : a.used]
}

// push puts v at the front of a history, and drops the oldest value.
func push(history []float64, v float64) {
	copy(history[1:], history)
	history[0] = v
}
