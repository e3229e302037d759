package predictor

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type maker func(order int, forgetting float64) (Predictor, error)

var mirrored = map[string]maker{"lattice": NewLattice, "kalman-rls": NewKalmanRLS, "rls": NewRLS}

// gradients makes the others, with a step that follows the forgetting factor.
var gradients = map[string]maker{
	"instant":    gradientMaker(GuessedPast, 0),
	"growing":    gradientMaker(GuessedPast, GrowingWindow),
	"sliding":    gradientMaker(GuessedPast, 8),
	"k-step":     gradientMaker(KStepPast, 0),
	"incomplete": gradientMaker(IncompletePast, 0),
}

func gradientMaker(past Past, window int) maker {
	return func(order int, forgetting float64) (Predictor, error) {
		return NewGradient(GradientOptions{Order: order, Step: 1 - forgetting, Past: past, Window: window})
	}
}

func (m maker) must(t testing.TB, order int, forgetting float64) Predictor {
	t.Helper()
	p, err := m(order, forgetting)
	require.NoError(t, err)
	return p
}

func forEach(t *testing.T, test func(t *testing.T, m maker), more ...map[string]maker) {
	for _, makers := range append(more, mirrored) {
		for name, m := range makers {
			t.Run(name, func(t *testing.T) { test(t, m) })
		}
	}
}

// resonance returns the AR(2) process [1.5, −0.7], the same on every CPU.
func resonance(seed uint64, n int) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, n)
	for i := 2; i < n; i++ {
		noise := float64(random.Int32N(1024)+random.Int32N(1024)+random.Int32N(1024)) - 1534.5
		x[i] = float64(1.5*x[i-1]) - float64(0.7*x[i-2]) + noise
	}
	return x
}

// run feeds x to p, losing each sample with the given probability, and returns
// every prediction.
func run(p Predictor, x []float64, loss float64, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	guesses := make([]float64, len(x))
	for i, v := range x {
		guesses[i] = p.Predict()
		if random.Float64() < loss {
			p.Skip()
		} else {
			p.Observe(v)
		}
	}
	return guesses
}

// gain returns how many dB smaller the errors are than the signal about centre.
func gain(x, guesses []float64, centre float64) float64 {
	var signal, noise float64
	for i, v := range x {
		signal += (v - centre) * (v - centre)
		noise += (v - guesses[i]) * (v - guesses[i])
	}
	return 10 * math.Log10(signal/noise)
}

func TestBadArgumentsAreNamed(t *testing.T) {
	forEach(t, func(t *testing.T, m maker) {
		for _, order := range []int{-1, 0, 33} {
			_, err := m(order, 0.99)
			assert.ErrorContains(t, err, "order is 1 to 32")
		}
		for _, forgetting := range []float64{0, 0.49, 1.01, math.NaN()} {
			_, err := m(2, forgetting)
			assert.ErrorContains(t, err, "is 0.5 to 1")
		}
	})
}

// Streams that were written with these predictors decode only while these sums hold.
func TestPredictionsNeverChange(t *testing.T) {
	want := map[string]uint32{"lattice": 0xeab71efa, "kalman-rls": 0xb863b9b5, "rls": 0xcdcd7155}
	for name, m := range mirrored {
		var bits []byte
		for _, order := range []int{1, 5, 12, 32} {
			x := resonance(1, 3000)
			clear(x[1000:1500])
			for _, loss := range []float64{0, 0.3, 0.9} {
				for _, guess := range run(m.must(t, order, 0.99), x, loss, 1) {
					bits = binary.LittleEndian.AppendUint64(bits, math.Float64bits(guess))
				}
			}
		}
		assert.Equal(t, want[name], crc32.ChecksumIEEE(bits), name)
	}
}

func TestAnyScaleAndOffsetIsLearntQuickly(t *testing.T) {
	forEach(t, func(t *testing.T, m maker) {
		for _, c := range []struct{ scale, offset float64 }{{1, 0}, {1e-3, 2e9}, {1e5, -1e9}, {1e-40, 0}, {1e40, 0}} {
			x := resonance(2, 2000)
			for i := range x {
				x[i] = x[i]*c.scale + c.offset
			}
			guesses := run(m.must(t, 12, 0.995), x, 0, 1)
			// The true model gains 9.5 dB.
			assert.Greater(t, gain(x[1:], guesses[1:], c.offset), 8.5, "%+v", c)
		}
	})
}

// hardSignals are those on which textbook adaptive filters overflow or underflow.
var hardSignals = map[string]func(i int) float64{
	"silence":   func(i int) float64 { return float64(max(0, 5-i)) },
	"constant":  func(int) float64 { return math.MaxInt32 },
	"square":    func(i int) float64 { return float64(int32(i/20%2) + math.MaxInt32) },
	"nyquist":   func(i int) float64 { return float64(i%2*2-1) * 1e9 },
	"tone":      func(i int) float64 { return 1e9 * math.Sin(float64(i)/50) },
	"impulses":  func(i int) float64 { return 2e9 * float64(i%997/996) },
	"ramp":      func(i int) float64 { return float64(i) * 1e4 },
	"fade":      func(i int) float64 { return math.Sin(float64(i)) * math.Exp(float64(-i)/5) },
	"explosion": func(i int) float64 { return math.Sin(float64(i)) * math.Exp(float64(i%3000)/4) },
}

// requireNormal checks that no float in a predictor is NaN, infinite or denormal.
func requireNormal(t *testing.T, v reflect.Value, where string) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		requireNormal(t, v.Elem(), where)
	case reflect.Struct:
		for _, field := range v.Fields() {
			requireNormal(t, field, where)
		}
	case reflect.Array, reflect.Slice:
		for i := range v.Len() {
			requireNormal(t, v.Index(i), where)
		}
	case reflect.Float64:
		if size := math.Abs(v.Float()); size != 0 && !(size >= 0x1p-1022 && size <= math.MaxFloat64) {
			require.Failf(t, "abnormal number", "%g in %s", v.Float(), where)
		}
	}
}

func TestHardSignalsLeaveTheStateSound(t *testing.T) {
	rounds := 6
	if testing.Short() {
		rounds = 1
	}
	forEach(t, func(t *testing.T, m maker) {
		for name, signal := range hardSignals {
			for _, c := range []struct {
				order            int
				forgetting, loss float64
			}{{32, 0.5, 0}, {32, 0.9, 0.5}, {12, 0.98, 0.1}, {12, 0.98, 0.95}, {1, 0.9, 0.5}} {
				where := fmt.Sprintf("%s %+v", name, c)
				p := m.must(t, c.order, c.forgetting)
				x := make([]float64, 500)
				for round := range rounds {
					for i := range x {
						x[i] = signal(round*len(x) + i)
					}
					requireNormal(t, reflect.ValueOf(run(p, x, c.loss, uint64(round))), where)
					requireNormal(t, reflect.ValueOf(p), where)
				}
				if _, slow := p.(*gradient); !slow && c.forgetting == 0.98 && name != "explosion" {
					x = resonance(3, 25000)
					assert.Greater(t, gain(x[24000:], run(p, x, 0, 1)[24000:], 0), 7.0, "recovery after %s", where)
				}
			}
		}
	}, gradients)
}

func TestTheModelOutlivesAMillionMissingOrSilentSamples(t *testing.T) {
	n := 1_000_000
	if testing.Short() {
		n = 20_000
	}
	forEach(t, func(t *testing.T, m maker) {
		x := resonance(4, 1000)
		p := m.must(t, 4, 0.99)
		run(p, x, 0, 1)
		run(p, make([]float64, n), 1, 1)
		requireNormal(t, reflect.ValueOf(p), "the gap")
		assert.InDelta(t, 0, p.Predict(), 200, "a long gap ends at the mean")
		assert.InDelta(t, 1.5, p.Coefficients()[0], 0.2)

		run(p, make([]float64, n), 0, 1)
		requireNormal(t, reflect.ValueOf(p), "the silence")
		assert.Greater(t, gain(x, run(p, x, 0, 1), 0), 8.0)
	})
}

func TestUnusableSamplesCountAsMissing(t *testing.T) {
	forEach(t, func(t *testing.T, m maker) {
		p := m.must(t, 4, 0.99)
		run(p, resonance(5, 100), 0, 1)
		skipping := p.Clone()
		for _, x := range []float64{math.NaN(), math.Inf(1), -1e300} {
			p.Observe(x)
			skipping.Skip()
		}
		assert.Equal(t, skipping, p)
	}, gradients)
}

func TestClonesAreIndependent(t *testing.T) {
	forEach(t, func(t *testing.T, m maker) {
		p, x := m.must(t, 8, 0.99), resonance(6, 500)
		run(p, x, 0.4, 1)
		clone := p.Clone()
		assert.Equal(t, run(p, x, 0.4, 2), run(clone, x, 0.4, 2))
	}, gradients)
}

func TestNothingIsAllocated(t *testing.T) {
	forEach(t, func(t *testing.T, m maker) {
		p, x := m.must(t, 12, 0.99), resonance(7, 100)
		assert.Zero(t, testing.AllocsPerRun(5, func() {
			for _, v := range x {
				p.Observe(v + p.Predict()/2)
				p.Skip()
				p.Skip()
			}
		}))
	}, gradients)
}

func TestTheLatticeIsAlwaysStable(t *testing.T) {
	for name, signal := range hardSignals {
		p := maker(NewLattice).must(t, 8, 0.9).(*lattice)
		for i := range 1000 {
			p.Observe(signal(i))
			for _, s := range p.stages {
				if math.Abs(s.reflection) >= 1 {
					require.Failf(t, "unstable", "k = %g at sample %d of %s", s.reflection, i, name)
				}
			}
		}
	}
}

func BenchmarkPredictors(b *testing.B) {
	x := resonance(1, 1<<14)
	for _, name := range []string{"lattice", "kalman-rls", "rls"} {
		for _, order := range []int{12, 32} {
			for _, loss := range []float64{0, 0.5} {
				b.Run(fmt.Sprintf("%s/order=%d/loss=%g", name, order, loss), func(b *testing.B) {
					p := mirrored[name].must(b, order, 0.99)
					for b.Loop() {
						run(p, x, loss, 1)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/sample")
				})
			}
		}
	}
}
