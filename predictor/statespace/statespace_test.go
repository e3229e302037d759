package statespace

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// resonator is a lightly damped oscillator, pushed by its input.
func resonator() *Model {
	return &Model{
		Transition: [][]float64{{0.98, 0.1}, {-0.1, 0.98}}, Input: []float64{0, 0.1}, Output: []float64{1, 0},
		ProcessNoise: [][]float64{{1e-6, 0}, {0, 1e-6}}, SensorNoise: 0.0025,
	}
}

// drive returns random steps of input, and the resonator's true and measured output.
func drive(seed uint64, n int) (input, truth, measured []float64) {
	random, m := rand.New(rand.NewPCG(seed, 0)), resonator()
	var x, v, u float64
	for i := range n {
		if i%40 == 0 {
			u = random.NormFloat64()
		}
		input, truth, measured = append(input, u), append(truth, x), append(measured, x+0.05*random.NormFloat64())
		a := m.Transition
		x, v = a[0][0]*x+a[0][1]*v+1e-3*random.NormFloat64(), a[1][0]*x+a[1][1]*v+m.Input[1]*u+1e-3*random.NormFloat64()
	}
	return input, truth, measured
}

// lossError returns the RMS error on the lost samples after the first 500.
func lossError(t *testing.T, o Options, offset float64, lost func(int) bool) float64 {
	t.Helper()
	f, err := New(o)
	require.NoError(t, err)
	input, truth, measured := drive(1, 2500)
	var sum, count float64
	for i, y := range measured {
		if !lost(i) {
			f.Step(input[i], y+offset)
		} else if e := f.Step(input[i], math.NaN()) - offset - truth[i]; i >= 500 {
			sum, count = sum+e*e, count+1
		}
	}
	return math.Sqrt(sum / count)
}

func dropout(i int) bool { return i >= 2000 && i < 2415 }

func TestOpenLoopMatchesTheTextbookFilter(t *testing.T) {
	m := resonator()
	m.Feedthrough, m.InitialState, m.InitialCovariance = 0.3, []float64{1, -1}, [][]float64{{2, 1}, {1, 3}}
	f, err := New(Options{Method: OpenLoop, Model: m})
	require.NoError(t, err)

	dense := func(rows [][]float64) *mat.Dense { return mat.NewDense(2, 2, slices.Concat(rows...)) }
	a, q, p := dense(m.Transition), dense(m.ProcessNoise), dense(m.InitialCovariance)
	b, c, x := mat.NewVecDense(2, m.Input), mat.NewVecDense(2, m.Output), mat.NewVecDense(2, []float64{1, -1})
	input, _, measured := drive(2, 2500)
	for i, y := range measured {
		if dropout(i) || i < 100 && i%3 == 0 {
			y = math.NaN()
		} else {
			var cross mat.VecDense
			cross.MulVec(p, c)
			variance := mat.Dot(c, &cross) + m.SensorNoise
			x.AddScaledVec(x, (y-mat.Dot(c, x)-m.Feedthrough*input[i])/variance, &cross)
			p.RankOne(p, -1/variance, &cross, &cross)
		}
		require.InDelta(t, mat.Dot(c, x)+m.Feedthrough*input[i], f.Step(input[i], y), 1e-9)
		require.InDeltaSlice(t, x.RawVector().Data, f.State(), 1e-9)
		x.MulVec(a, x)
		x.AddScaledVec(x, input[i], b)
		p.Product(a, p, a.T())
		p.Add(p, q)
	}
}

func TestTheInputCarriesTheEstimateThroughADropout(t *testing.T) {
	wrong := resonator()
	wrong.Input[1], wrong.Transition[1][0] = 0.13, -0.08
	wrong.ProcessNoise = [][]float64{{1e-3, 0}, {0, 1e-3}}

	assert.Less(t, lossError(t, Options{Method: OpenLoop, Model: resonator()}, 0, dropout), 0.01)
	assert.Greater(t, lossError(t, Options{Method: OpenLoop, Model: wrong}, 0, dropout), 0.5)
	assert.Greater(t, lossError(t, Options{Method: AR}, 0, dropout), 0.5)
	assert.Less(t, lossError(t, Options{Model: wrong}, 0, dropout), 0.1)
	assert.Less(t, lossError(t, Options{}, 0, dropout), 0.02)
	assert.Less(t, lossError(t, Options{}, 1e6, dropout), 0.02, "on a large offset")
}

func TestIdentifiesAmongScatteredLosses(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	assert.Less(t, lossError(t, Options{}, 0, func(int) bool { return random.Float64() < 0.5 }), 0.03)
}

func TestARContinuesATone(t *testing.T) {
	f, err := New(Options{Method: AR})
	require.NoError(t, err)
	tone := func(i int) float64 { return 5 + math.Sin(0.3*float64(i)) }
	for i := range 300 {
		f.Step(0, tone(i))
	}
	for i := 300; i < 400; i++ {
		require.InDelta(t, tone(i), f.Step(0, math.NaN()), 1e-4)
	}
}

func TestAwkwardSignalsGiveFiniteEstimates(t *testing.T) {
	unstable := resonator()
	unstable.Transition[0][0] = 1.5
	random := rand.New(rand.NewPCG(4, 0))
	signals := map[string]func(i int) float64{
		"nothing":  func(int) float64 { return math.NaN() },
		"constant": func(int) float64 { return 7 },
		"growing":  func(i int) float64 { return math.Exp(float64(i % 300)) },
		"wild":     func(int) float64 { return math.Float64frombits(random.Uint64()) },
	}
	for name, signal := range signals {
		for _, o := range []Options{{}, {Method: AR}, {Model: unstable}, {Method: OpenLoop, Model: unstable}} {
			f, err := New(o)
			require.NoError(t, err)
			for i := range 3 * historyLength {
				y := signal(i)
				if i%50 == 0 || i > 200 && i < 3*historyLength-100 {
					y = math.NaN()
				}
				if estimate := f.Step(signal(i), y); math.IsNaN(estimate) || math.IsInf(estimate, 0) {
					require.Failf(t, "not finite", "%s, %+v, sample %d", name, o, i)
				}
			}
		}
	}
}

func TestRecoversAfterLosingAnUnstableSystem(t *testing.T) {
	f, err := New(Options{Method: OpenLoop, Model: &Model{
		Transition: [][]float64{{1.1}}, Output: []float64{1}, ProcessNoise: [][]float64{{1}}, SensorNoise: 0.01,
	}})
	require.NoError(t, err)
	f.Step(0, 1)
	for range 100_000 {
		f.Step(0, math.NaN())
	}
	assert.InDelta(t, 3, f.Step(0, 3), 0.01)
}

func TestMemoryStaysBounded(t *testing.T) {
	f, err := New(Options{})
	require.NoError(t, err)
	for i := range 10 * historyLength {
		f.Step(0, float64(i))
	}
	assert.LessOrEqual(t, len(f.forecaster.history), 2*historyLength)
}

func TestReadModelNamesWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		``:                                      "empty",
		`{"A":[[1]]`:                            "not JSON",
		`{}`:                                    "A must have 1 to 64 rows",
		`{"A":[1]}`:                             "misplaced number",
		`{"A":[[1]],"F":1}`:                     `unknown field "F"`,
		`{"A":[[1,2]]}`:                         "A, in row 1, must have",
		`{"A":[[1]],"C":[1]}`:                   "Q must have",
		`{"A":[[1]],"C":[1],"Q":[[1]]}`:         "R, the variance",
		`{"A":[[1]],"C":[0],"Q":[[1]],"R":1}`:   "C is zero",
		`{"A":[[1]],"C":[1],"Q":[[-1]],"R":1}`:  "negative eigenvalue",
		`{"A":[[1]],"C":[1],"Q":[[1]],"R":1}{}`: "more text",
		`{"A":[[1e99]]}`:                        "the limit is",
		`{"A":[[1]],"B":[1,2],"C":[1],"Q":[[1]],"R":1}`:         "B must have",
		`{"A":[[1,0],[0,1]],"C":[1,0],"Q":[[1,1],[0,1]],"R":1}`: "symmetric",
	} {
		_, err := ReadModel(strings.NewReader(text))
		assert.ErrorContains(t, err, want, text)
	}
	_, err := New(Options{Method: "arx"})
	assert.ErrorContains(t, err, "unknown method")
	_, err = New(Options{Order: 17})
	assert.ErrorContains(t, err, "1 to 16")
}

func BenchmarkScatteredLoss(b *testing.B) {
	input, _, measured := drive(1, 1<<16)
	for b.Loop() {
		f, _ := New(Options{})
		for i, y := range measured {
			if i%7 == 0 {
				y = math.NaN()
			}
			f.Step(input[i], y)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(input)), "ns/sample")
}
