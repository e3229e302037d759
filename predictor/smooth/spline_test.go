package smooth

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nutc/nutc/internal/dev/shared"
)

// sampled returns n samples of f over 0 to 1, and the same with noise.
func sampled(n int, noise float64, f func(t float64) float64) (truth, measured []float64) {
	random := rand.New(rand.NewPCG(1, 0))
	for i := range n {
		x := f(float64(i) / float64(n))
		truth, measured = append(truth, x), append(measured, x+noise*random.NormFloat64())
	}
	return truth, measured
}

func wave(t float64) float64 { return math.Sin(12 * t) }
func peak(t float64) float64 { return t + math.Exp(-5000*(t-0.5)*(t-0.5)) }

func rmsError(a, b []float64) float64 { return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a))) }

func agreesWithSciPy(t *testing.T, reference []byte) {
	t.Helper()
	var want struct {
		Times, Measured []float64
		Splines         []struct {
			Stiffness float64
			Values    []float64
		}
	}
	require.NoError(t, json.Unmarshal(reference, &want))
	require.NotEmpty(t, want.Splines)
	for _, spline := range want.Splines {
		got, err := Spline(want.Times, want.Measured, spline.Stiffness)
		require.NoError(t, err)
		assert.InDeltaSlice(t, spline.Values, got.Values, 1e-9)
	}
}

func TestSplineAgreesWithStoredSciPy(t *testing.T) {
	reference, err := os.ReadFile("testdata/scipy_spline.json")
	require.NoError(t, err)
	agreesWithSciPy(t, reference)
}

func TestSplineAgreesWithLiveSciPy(t *testing.T) {
	python := shared.Tool(t, "/usr/bin/python3")
	if exec.Command(python, "-c", "import scipy").Run() != nil && os.Getenv("NUTC_NO_SKIP") == "" {
		t.Skip("no SciPy")
	}
	reference, err := exec.Command(python, "testdata/scipy_spline.py", "2000").Output()
	require.NoError(t, err)
	agreesWithSciPy(t, reference)
}

// reinsch returns the matrix that takes samples to the spline, (I + Q·T⁻¹·Qᵀ)⁻¹.
func reinsch(t *testing.T, times []float64, stiffnessAfter func(i int) float64) *mat.Dense {
	t.Helper()
	n := len(times)
	q, band := mat.NewDense(n, n-2, nil), mat.NewDense(n-2, n-2, nil)
	for j := range n - 2 {
		left, right := times[j+1]-times[j], times[j+2]-times[j+1]
		q.Set(j, j, 1/left)
		q.Set(j+1, j, -1/left-1/right)
		q.Set(j+2, j, 1/right)
		band.Set(j, j, (left/stiffnessAfter(j)+right/stiffnessAfter(j+1))/3)
		if j > 0 {
			band.Set(j, j-1, left/stiffnessAfter(j)/6)
			band.Set(j-1, j, left/stiffnessAfter(j)/6)
		}
	}
	var solved, hat mat.Dense
	require.NoError(t, solved.Solve(band, q.T()))
	hat.Mul(q, &solved)
	for i := range n {
		hat.Set(i, i, hat.At(i, i)+1)
	}
	require.NoError(t, hat.Inverse(&hat))
	return &hat
}

func applied(m mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(m, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func unevenTimes(n int) []float64 {
	times := make([]float64, n)
	for i := range times {
		times[i] = 0.01 * (float64(i) + 0.4*math.Sin(float64(i*i)))
	}
	return times
}

func TestCrossValidationFindsTheDenseMinimum(t *testing.T) {
	times := unevenTimes(60)
	_, measured := sampled(60, 0.2, wave)
	score := func(stiffness float64) float64 {
		hat := reinsch(t, times, func(int) float64 { return stiffness })
		return rmsError(applied(hat, measured), measured) / (60 - mat.Trace(hat))
	}
	curve, err := Spline(times, measured, 0)
	require.NoError(t, err)
	chosen := curve.Sections[0].Stiffness
	for _, ratio := range []float64{1e-4, 0.01, 0.8, 1.25, 100, 1e4} {
		assert.Less(t, score(chosen), score(chosen*ratio), ratio)
	}
	assert.InDelta(t, 0.2, curve.Noise, 0.04)
}

func TestLocalSplineMatchesTheDenseSolution(t *testing.T) {
	times := unevenTimes(60)
	_, measured := sampled(60, 0.05, func(t float64) float64 { return wave(min(t, 0.5)) })
	curve, err := LocalSpline(times, measured, []int{30})
	require.NoError(t, err)
	first, err := Spline(times[:30], measured[:30], 0)
	require.NoError(t, err)
	assert.InEpsilon(t, first.Sections[0].Stiffness, curve.Sections[0].Stiffness, 1e-9)
	hat := reinsch(t, times, func(i int) float64 { return curve.Sections[i/30].Stiffness })
	assert.InDeltaSlice(t, applied(hat, measured), curve.Values, 1e-6)
}

func TestLocalSplineFindsAPeakAndLeavesAWaveAlone(t *testing.T) {
	truth, measured := sampled(500, 0.1, peak)
	plain, err := Spline(nil, measured, 0)
	require.NoError(t, err)
	local, err := LocalSpline(nil, measured, nil)
	require.NoError(t, err)
	assert.Less(t, rmsError(local.Values, truth), 0.75*rmsError(plain.Values, truth))

	_, measured = sampled(500, 0.1, wave)
	local, err = LocalSpline(nil, measured, nil)
	require.NoError(t, err)
	assert.Len(t, local.Sections, 1)
}

func TestMissingSamplesAreUnevenTimes(t *testing.T) {
	truth, measured := sampled(200, 0.05, wave)
	var times, kept []float64
	for i := range measured {
		if i < 3 || i%3 == 1 || i > 90 && i < 100 {
			measured[i] = math.NaN()
		} else {
			times, kept = append(times, float64(i)), append(kept, measured[i])
		}
	}
	gappy, err := Spline(nil, measured, 0)
	require.NoError(t, err)
	uneven, err := Spline(times, kept, 0)
	require.NoError(t, err)
	for i, time := range times {
		assert.InDelta(t, uneven.Values[i], gappy.Values[int(time)], 1e-9)
	}
	assert.InDeltaSlice(t, truth, gappy.Values, 0.12)
}

func TestSplineStaysAccurateAtTheExtremes(t *testing.T) {
	line, _ := sampled(50_000, 0, func(t float64) float64 { return 1e9 + 3*t })
	zigzag := slices.Clone(line)
	for i := range zigzag {
		zigzag[i] += []float64{1, -1, -1, 1}[i%4] // which has no slope
	}
	stiff, err := Spline(nil, zigzag, 1e300)
	require.NoError(t, err)
	assert.Less(t, floats.Distance(line, stiff.Values, math.Inf(1)), 1e-6)
	supple, err := Spline(nil, zigzag, 1e-300)
	require.NoError(t, err)
	assert.Less(t, floats.Distance(zigzag, supple.Values, math.Inf(1)), 1e-6)

	repeated, err := Spline([]float64{0, 0, 1, 1, 1 + 1e-13, 2, 2}, []float64{-1, 1, 0, 2, 1, 1, 3}, 0)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0, 0, 1, 1, 1, 2, 2}, repeated.Values, 1e-9)
}

func TestSplinesRefuseWhatTheyCannotDo(t *testing.T) {
	five := []float64{1, 2, 4, 3, 5}
	_, err := Spline(nil, []float64{1, 2, math.NaN(), 3, math.Inf(1), 4}, 0)
	assert.ErrorIs(t, err, ErrTooFew)
	_, err = Spline(make([]float64, 5), five, 0)
	assert.ErrorIs(t, err, ErrTooFew)
	_, err = Spline(five, five, 0)
	assert.ErrorContains(t, err, "3 follows 4")
	_, err = Spline(five[:2], five, 0)
	assert.ErrorContains(t, err, "2 times for 5 samples")
	_, err = Spline(nil, five, -1)
	assert.ErrorContains(t, err, "above 0")
	for _, starts := range [][]int{{0}, {5}, {9}, {3, 2}} {
		_, err = LocalSpline(nil, five, starts)
		assert.ErrorContains(t, err, "rising indices")
	}
}

func BenchmarkSmoothers(b *testing.B) {
	_, measured := sampled(1<<14, 0.1, func(t float64) float64 { return wave(100 * t) })
	for name, smooth := range smoothers {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := smooth(measured)
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(measured)), "ns/sample")
		})
	}
}
