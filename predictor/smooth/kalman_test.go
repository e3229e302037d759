package smooth

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nutc/nutc/predictor/statespace"
)

// resonance is an AR(2) signal in noise of deviation 2.
func resonance() *statespace.Model {
	return &statespace.Model{
		Transition: [][]float64{{1.8, -0.9}, {1, 0}}, Output: []float64{1, 0}, Offset: 100,
		ProcessNoise: [][]float64{{1, 0}, {0, 0}}, SensorNoise: 4,
	}
}

func resonate(seed uint64, n int) (truth, measured []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	var x, before float64
	for range n {
		x, before = 1.8*x-0.9*before+random.NormFloat64(), x
		truth, measured = append(truth, 100+x), append(measured, 100+x+2*random.NormFloat64())
	}
	return truth, measured
}

// denseSmooth solves for every state at once, by weighted least squares.
func denseSmooth(t *testing.T, m *statespace.Model, input, measured []float64) []float64 {
	t.Helper()
	n, size := len(m.Output), len(m.Output)*len(measured)
	normal, right := mat.NewDense(size, size, nil), mat.NewDense(size, 1, nil)
	// demand adds the equation Σ blocks[k]·x[at+k] = target, whose error has a covariance.
	demand := func(covariance [][]float64, target []float64, at int, blocks ...mat.Matrix) {
		rows := mat.NewDense(len(target), size, nil)
		for k, block := range blocks {
			rows.Slice(0, len(target), (at+k)*n, (at+k+1)*n).(*mat.Dense).Copy(block)
		}
		var weighted, a, b mat.Dense
		require.NoError(t, weighted.Solve(dense(covariance), rows))
		a.Mul(weighted.T(), rows)
		b.Mul(weighted.T(), mat.NewVecDense(len(target), target))
		normal.Add(normal, &a)
		right.Add(right, &b)
	}
	identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	var minusA, states mat.Dense
	minusA.Scale(-1, dense(m.Transition))
	if m.InitialCovariance != nil {
		demand(m.InitialCovariance, m.InitialState, 0, identity)
	}
	for i, z := range measured {
		if !math.IsNaN(z) {
			demand([][]float64{{m.SensorNoise}}, []float64{z - m.Offset - m.Feedthrough*input[i]}, i, mat.NewDense(1, n, m.Output))
		}
		if i > 0 {
			demand(m.ProcessNoise, floats.ScaleTo(make([]float64, n), input[i-1], m.Input), i-1, &minusA, identity)
		}
	}
	require.NoError(t, states.Solve(normal, right))
	outputs := applied(mat.NewDense(len(measured), n, states.RawMatrix().Data), m.Output)
	floats.AddScaled(outputs, m.Feedthrough, input)
	floats.AddConst(m.Offset, outputs)
	return outputs
}

func fullModel() *statespace.Model {
	return &statespace.Model{
		Transition: [][]float64{{0.9, 0.3}, {-0.2, 0.7}}, Input: []float64{0.5, -1},
		Output: []float64{1.8, 0.4}, Feedthrough: 0.2, Offset: 3,
		ProcessNoise: [][]float64{{0.02, 0.01}, {0.01, 0.03}}, SensorNoise: 0.5,
		InitialState: []float64{1, -2}, InitialCovariance: [][]float64{{2, -1}, {-1, 3}},
	}
}

func TestRTSMatchesDenseLeastSquares(t *testing.T) {
	input, measured := sampled(90, 1, wave)
	for _, i := range []int{0, 1, 7, 70, 71, 72, 89} {
		measured[i] = math.NaN()
	}
	vague := fullModel()
	vague.InitialState, vague.InitialCovariance = nil, nil
	for tolerance, m := range map[float64]*statespace.Model{1e-10: fullModel(), 1e-5: vague} {
		got, err := Kalman{Model: m, Input: input}.Smooth(measured)
		require.NoError(t, err)
		assert.InDeltaSlice(t, denseSmooth(t, m, input, measured), got, tolerance)
	}
}

func TestModifiedSmootherMatchesDenseLeastSquares(t *testing.T) {
	input, measured := sampled(60, 1, wave)
	k := Kalman{Model: fullModel(), Input: input, Modified: true}
	s, err := k.prepare(len(measured))
	require.NoError(t, err)
	steps := s.filter(s.system, measured)
	assert.InDeltaSlice(t, steps[0].cross, steps[59].cross, 1e-12, "the gain is steady from the start")

	start := s.bestStart(steps)
	residuals := func(start []float64) (squares float64) {
		system := s.system
		system.InitialState = start
		for _, st := range s.filter(system, measured) {
			squares += st.innovation * st.innovation
		}
		return squares
	}
	assert.InDeltaSlice(t, []float64{0, 0}, fd.Gradient(nil, residuals, start, &fd.Settings{Formula: fd.Central}), 1e-6)

	same := fullModel()
	same.InitialState, same.InitialCovariance = start, s.system.InitialCovariance
	got, err := k.Smooth(measured)
	require.NoError(t, err)
	assert.InDeltaSlice(t, denseSmooth(t, same, input, measured), got, 1e-10)
}

func TestModifiedSmootherNeedsASteadyState(t *testing.T) {
	hidden := &statespace.Model{
		Transition: [][]float64{{0.5, 0}, {0, 1}}, Output: []float64{1, 0},
		ProcessNoise: [][]float64{{1, 0}, {0, 1}}, SensorNoise: 1,
	}
	_, err := Kalman{Model: hidden, Modified: true}.Smooth(make([]float64, 9))
	assert.ErrorContains(t, err, "no steady state")
	_, err = Kalman{}.Smooth(nil)
	assert.ErrorContains(t, err, "needs a model")
	_, err = Kalman{Model: hidden, Input: []float64{1}}.Smooth(nil)
	assert.ErrorContains(t, err, "1 inputs for 0 samples")
}

func TestFitRecoversTheModel(t *testing.T) {
	for _, loss := range []float64{0, 0.3} {
		truth, measured := resonate(1, 4000)
		random := rand.New(rand.NewPCG(2, 0))
		for i := range measured {
			if random.Float64() < loss || loss > 0 && i < 5 {
				measured[i] = math.NaN()
			}
		}
		m, err := Fit(measured, 0)
		require.NoError(t, err)
		require.Len(t, m.Output, 2)
		assert.InDeltaSlice(t, []float64{1.8, -0.9}, m.Transition[0], 0.03)
		assert.InEpsilon(t, 4, m.SensorNoise, 0.1)

		fitted, err := Kalman{Model: m}.Smooth(measured)
		require.NoError(t, err)
		ideal, err := Kalman{Model: resonance()}.Smooth(measured)
		require.NoError(t, err)
		assert.Less(t, rmsError(fitted, truth), 1.02*rmsError(ideal, truth))
	}
}

func TestWhittleGradient(t *testing.T) {
	_, measured := resonate(1, 300)
	s, x := newSpectrum(measured, 100, 7, 4), shape{-2, 2, 1.2, -0.7, 0.3, 0.1}
	got := make([]float64, len(x))
	s.misfit(x, got)
	want := fd.Gradient(nil, func(x []float64) float64 { return s.misfit(x, nil) }, x, &fd.Settings{Formula: fd.Central})
	assert.InDeltaSlice(t, want, got, 1e-5)
}

func withFit(modified bool) func([]float64) ([]float64, error) {
	return func(measured []float64) ([]float64, error) {
		m, err := Fit(measured, 0)
		if err != nil {
			return nil, err
		}
		return Kalman{Model: m, Modified: modified}.Smooth(measured)
	}
}

var smoothers = map[string]func([]float64) ([]float64, error){
	"rts": withFit(false), "modified": withFit(true),
	"spline": func(z []float64) ([]float64, error) { c, err := Spline(nil, z, 0); return c.Values, err },
	"local":  func(z []float64) ([]float64, error) { c, err := LocalSpline(nil, z, nil); return c.Values, err },
}

func TestCleanSignalsComeThroughUnharmed(t *testing.T) {
	for signal, f := range map[string]func(float64) float64{
		"silence":   func(float64) float64 { return 0 },
		"constant":  func(float64) float64 { return 1e6 },
		"ramp":      func(t float64) float64 { return t },
		"tone":      func(t float64) float64 { return wave(20 * t) },
		"two tones": func(t float64) float64 { return wave(5*t) + wave(17*t)/2 },
	} {
		for name, smooth := range smoothers {
			for _, gap := range []int{0, 3} {
				truth, measured := sampled(1000, 0, f)
				copy(measured[500:], slices.Repeat([]float64{math.NaN()}, gap))
				got, err := smooth(measured)
				require.NoError(t, err, "%s on %s with a gap of %d", name, signal, gap)
				assert.Less(t, floats.Distance(got, truth, math.Inf(1)), 0.02, "%s on %s with a gap of %d", name, signal, gap)
			}
		}
	}
}

func TestShortAndSparseRecordsStayInRange(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	for range 60 {
		measured := make([]float64, 5+random.IntN(60))
		for i := range measured {
			measured[i] = math.NaN()
		}
		known := random.Perm(len(measured))[:5+random.IntN(len(measured)-4)]
		for _, i := range known {
			measured[i] = float64(random.IntN(3))
		}
		for name, smooth := range smoothers {
			got, err := smooth(measured)
			require.NoError(t, err, name)
			for _, i := range known {
				require.InDelta(t, 1, got[i], 2, "%s on %v", name, measured)
			}
		}
	}
}

func TestCheckPassesTheRightModelAtAboutItsStatedRate(t *testing.T) {
	var failures int
	var outside float64
	const records = 20
	for seed := range uint64(records) {
		_, measured := resonate(seed, 100)
		measured[0], measured[50] = math.NaN(), math.NaN()
		report, err := Kalman{Model: resonance(), Modified: seed%2 == 0}.Check(measured)
		require.NoError(t, err)
		if !report.Fits() {
			failures++
		}
		outside += (report.Parametric.Outside + report.Discrete.Outside + report.Smoothed.Outside) / 3 / records
	}
	assert.LessOrEqual(t, failures, 2)
	assert.InDelta(t, 0.05, outside, 0.025)
}

func TestEachTestCatchesItsFault(t *testing.T) {
	_, measured := resonate(1, 600)
	check := func(change func(*statespace.Model)) Report {
		m := resonance()
		change(m)
		report, err := Kalman{Model: m}.Check(measured)
		require.NoError(t, err)
		assert.False(t, report.Fits())
		return report
	}
	assert.Less(t, check(func(m *statespace.Model) { m.Offset = 95 }).Bias, Significance)
	assert.Less(t, check(func(m *statespace.Model) { m.Transition[0][0] = 1.5 }).Whiteness, Significance)
	calm := check(func(m *statespace.Model) { m.ProcessNoise[0][0] = 0.2 })
	for _, band := range []Band{calm.Parametric, calm.Discrete, calm.Smoothed} {
		assert.Less(t, band.P, Significance)
		assert.Greater(t, band.Outside, 0.2)
		assert.Len(t, band.Low, bandLength)
	}
}
