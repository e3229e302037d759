package csvfile

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzNumber checks the scanner against strconv, and against exact arithmetic
// that a number called exact comes back as the same decimal.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "-0.0", "1,5", ".5", "5.", "1e22", "1e23", "9007199254740993", "0.000e400", "1.0D+03", "4.9e-324", "0.1000000000000000055511"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		var n number
		if !n.scan([]byte(cell)) || len(cell) > 100 {
			return
		}
		got, how := n.float([]byte(cell))
		usual := strings.NewReplacer(",", ".", "d", "e", "D", "e").Replace(cell)
		want, _ := strconv.ParseFloat(usual, 64)
		require.Equal(t, math.Float64bits(want), math.Float64bits(got))
		if how == inexact {
			return
		}
		var tally styleTally
		tally.add(&n, how, []byte(cell), []byte(cell))
		style := tally.style()
		back := string(style.appendNumber(nil, got))
		again, err := strconv.ParseFloat(back, 64)
		require.NoError(t, err)
		require.Equal(t, math.Float64bits(got), math.Float64bits(again), back)
		if how == shortest {
			a, _ := new(big.Rat).SetString(usual)
			b, _ := new(big.Rat).SetString(back)
			require.Zero(t, a.Cmp(b), back)
		}
	})
}

func TestAnyValueReadsBackInAnyStyle(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		s := Style{Decimals: random.IntN(20), Exponent: 'e', Scientific: random.IntN(3) == 0, Expanded: random.IntN(3) == 0}
		s.MinDecimals = random.IntN(s.Decimals + 1)
		v := random.NormFloat64() * math.Pow(10, float64(random.IntN(50)-25))
		if random.IntN(2) == 0 {
			v = s.Round(v)
		}
		text := s.appendNumber(nil, v)
		var n number
		require.True(t, n.scan(text))
		back, how := n.float(text)
		require.Equal(t, v, back, "%s in %+v", text, s)
		require.NotEqual(t, inexact, how, "%s in %+v", text, s)
	}
}

func TestInstantsSurviveTheirOrigin(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	const origin, elevenDays = 1_700_000_000, 1_000_000
	for range 20000 {
		span := int64(elevenDays) << random.IntN(10)
		at := instant{origin + random.Int64N(2*span) - span, random.Int64N(billion)}
		v, rest, ok := at.since(origin)
		require.True(t, ok)
		back, _ := after(origin, v)
		require.Equal(t, at, back.plus(0, rest))
		if max(at.whole-origin, origin-at.whole) < elevenDays {
			require.Zero(t, rest)
		}
	}
}
