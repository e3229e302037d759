package grid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
)

func fit(values []float64, decimal bool, rules Rules) Grid {
	var e Extent
	e.Add(values, decimal)
	return e.Fit(rules)
}

func TestFitFindsTheSharedStep(t *testing.T) {
	for name, c := range map[string]struct {
		values  []float64
		decimal bool
		unit    float64
	}{
		"ECG in mV":         {[]float64{-0.145, -0.12, 0.96, math.NaN(), -0.15}, true, 0.005},
		"odd tenths":        {[]float64{1013.1, 1013.3, 1012.7}, true, 0.2},
		"latitude":          {[]float64{48.858370001, 48.858370004, 48.858371005}, true, 1e-9},
		"counts of a float": {[]float64{-1, 0.25, 3.0 / 32768}, false, 1.0 / 32768},
		"thirds":            {[]float64{1.0 / 3, 1.0/3 + 0x1p-40}, true, 0x1p-51},
		"constant":          {[]float64{7.25, 7.25}, true, 0.01},
		"nothing":           {nil, false, 1},
	} {
		g := fit(c.values, c.decimal, Rules{MaxBits: 32})
		assert.Equal(t, c.unit, g.Unit(), name)
		for _, x := range c.values {
			n, ok := g.Snap(x)
			if assert.Equal(t, !math.IsNaN(x), ok, name); ok && name != "thirds" {
				assert.Equal(t, x, g.Value(n), name)
			}
		}

		var w bitstream.BitWriter
		var r bitstream.BitReader
		g.Write(&w)
		r.Reset(w.Finish())
		read, err := Read(&r)
		require.NoError(t, err)
		assert.Equal(t, g, read)
	}
}

func TestWideDecimalsAreRoundedToHalfAUnit(t *testing.T) {
	values := []float64{0.000000000001, 123.456789012345, -77.7}
	g := fit(values, true, Rules{MaxBits: 32})
	require.Equal(t, Decimal, g.Kind)
	for _, x := range values {
		n, ok := g.Snap(x)
		require.True(t, ok)
		assert.InDelta(t, x, g.Value(n), g.Unit()/2)
	}
}

func TestCompandedLevelsAreInOrder(t *testing.T) {
	for _, kind := range []Kind{MuLaw, ALaw} {
		g := Companded(kind)
		for n := int32(-128); n <= 127; n++ {
			back, ok := g.Snap(g.Value(n))
			require.True(t, ok)
			require.Equal(t, n, back)
			require.LessOrEqual(t, g.Value(max(-128, n-1)), g.Value(n))
		}
	}
}

func TestLiteralsAreExact(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	series := func(f func(i float64) float64) (values []float64) {
		for i := range 1000 {
			values = append(values, f(float64(i)))
		}
		return values
	}
	for name, c := range map[string]struct {
		values   []float64
		maxBytes int
	}{
		"even times":    {series(func(i float64) float64 { return (1e9 + 25*i) / 100 }), 25},
		"rounded times": {series(func(i float64) float64 { return math.Round(i/360*1e5) / 1e5 }), 130},
		"summed times":  {series(func(i float64) float64 { return 100 + i*0.1 }), 250},
		"float32":       {series(func(float64) float64 { return float64(float32(r.NormFloat64())) }), 4200},
		"any bits":      {series(func(float64) float64 { return math.Float64frombits(r.Uint64() &^ (1 << 52)) }), 8300},
		"specials":      {[]float64{math.Inf(1), math.Copysign(0, -1), 0, math.NaN(), math.Inf(-1), 5e-324, -math.MaxFloat64}, 80},
	} {
		var e bitstream.RangeEncoder
		var d bitstream.RangeDecoder
		e.Reset()
		EncodeLiterals(&e, c.values)
		message, got := e.Finish(), make([]float64, len(c.values))
		assert.LessOrEqual(t, len(message), c.maxBytes, name)
		d.Reset(message)
		DecodeLiterals(&d, got)
		for i, x := range c.values {
			require.Equal(t, math.Float64bits(x), math.Float64bits(got[i]), name)
		}
	}
}
