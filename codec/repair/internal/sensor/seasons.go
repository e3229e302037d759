package sensor

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	secondsInDay = 86400
	// leastDip is how much closer a signal must be to itself a period later than at
	// the lags around that, beyond what chance gives. The trials have the last word.
	leastDip = 0.07
	// minPhases is how finely a cycle is divided, if its period is not whole.
	minPhases = 64
)

// A season is a cycle of a column.
type season struct {
	period float64   // in frames
	swing  []float64 // the column less its trend, and NaN in its gaps

	// The latest guides that were made of it, and for which profile.
	guides []guide
	apart  int
}

// findSeasons returns the strongest cycle, the strongest in what that leaves, and
// the day and the week if the column has room for them.
func findSeasons(c *column, rate float64) (seasons []season) {
	add := func(period float64) {
		if whole := math.Round(period); math.Abs(period-whole) < 1e-6*period {
			period = whole
		}
		fits := period >= 2 && 1.5*period <= float64(c.len())
		if fits && !slices.ContainsFunc(seasons, func(s season) bool { return math.Abs(s.period/period-1) < 0.005 }) {
			seasons = append(seasons, newSeason(c, period))
		}
	}
	add(secondsInDay * rate)
	add(7 * secondsInDay * rate)
	least := leastDip + 3/math.Sqrt(float64(c.known()))
	if period := strongestPeriod(c.values, least); period > 0 {
		add(period)
		rest := floats.SubTo(make([]float64, c.len()), c.masked(), newSeason(c, period).profile(0, 1))
		gaps.Join(rest)
		add(strongestPeriod(rest, least))
	}
	return seasons
}

// masked returns the column's curve with its gaps. A column that is seldom known
// twice in a row keeps the lines across its usual ones. Otherwise its gaps would get
// their phases from other cycles than its trials do.
func (c *column) masked() []float64 {
	var lengths []int
	for gap := range gaps.In(c.samples) {
		lengths = append(lengths, gap.Len())
	}
	usual := 0
	if 2*len(lengths) > c.known() {
		slices.Sort(lengths)
		usual = lengths[len(lengths)*9/10]
	}
	x := slices.Clone(c.values)
	for gap := range gaps.In(c.samples) {
		if gap.Len() > usual {
			copy(x[gap.Start:gap.End], c.samples[gap.Start:gap.End])
		}
	}
	return x
}

// strongestPeriod returns the lag at which x is most like itself, or 0.
func strongestPeriod(x []float64, least float64) float64 {
	change := meanSquareChanges(x)
	around := newCurve(change)
	dip := func(lag int) float64 {
		half := min(lag/2, len(change)-1-lag)
		return 1 - change[lag]/(around.mean(lag-half, lag+half+1)+negligible)
	}
	var best int
	var deepest float64
	for lag := 2; lag <= len(x)/2 && lag+1 < len(change); lag++ {
		// Chance makes deeper dips at long lags, and a period's multiples are as deep
		// as it is, so a longer lag must do clearly better.
		if change[lag] < change[lag-1] && change[lag] <= change[lag+1] && around.mean(1, lag+1) > change[lag]/(1-least/2) {
			if d := dip(lag) * (1 - float64(lag)/float64(len(x))); d > least && (d > 1.1*deepest || d > deepest && 2*lag < 3*best) {
				best, deepest = lag, d
			}
		}
	}
	if best == 0 {
		return 0
	}
	// The dips at its multiples give the period to a fraction of a frame.
	period := float64(best)
	for cycles := 1.0; cycles*period+period/4+2 < float64(len(change)) && cycles <= 1024; cycles *= 2 {
		from, to := int(cycles*period-period/4), int(cycles*period+period/4)+1
		lag := from + floats.MinIdx(change[from:to+1])
		if lag == from || lag == to || change[lag] > (1-deepest/2)*around.mean(lag-best/2, lag+best/2+1) {
			break
		}
		period = float64(lag) / cycles
	}
	return period
}

// meanSquareChanges returns that of x, less its trend, over each lag up to two
// thirds of its length.
func meanSquareChanges(x []float64) []float64 {
	n := len(x)
	padded, squares := make([]float64, 1<<bits.Len(uint(n+2*n/3))), make([]float64, n+1)
	level, slope := stat.LinearRegression(floats.Span(squares[1:], 0, float64(n-1)), x, nil, false)
	for t, v := range x {
		padded[t] = v - level - slope*float64(t)
		squares[t+1] = squares[t] + padded[t]*padded[t]
	}
	fft := fourier.NewFFT(len(padded))
	spectrum := fft.Coefficients(nil, padded)
	for i, z := range spectrum {
		spectrum[i] = complex((real(z)*real(z)+imag(z)*imag(z))/float64(len(padded)), 0)
	}
	change := fft.Sequence(padded, spectrum)[:2*n/3+1]
	for lag, products := range change {
		change[lag] = max(squares[n-lag]+squares[n]-squares[lag]-2*products, 1e-12*squares[n]) / float64(n-lag)
	}
	return change
}

// newSeason separates a cycle from the trend. A running mean is wrong beside a
// gap until the cycle is out of it, so the two are found in turn.
func newSeason(c *column, period float64) season {
	x := c.masked()
	s, trend := season{period: period, swing: make([]float64, len(x))}, c.blurred(int(math.Round(3*period)))
	floats.SubTo(s.swing, x, trend)
	floats.SubTo(trend, x, s.profile(0, 1))
	gaps.Join(trend)
	joined := newCurve(trend)
	floats.SubTo(s.swing, x, joined.blurred(int(math.Round(period))))
	return s
}

// profile returns, for each frame, the mean swing at its phase in other cycles,
// both earlier and later. It leaves out those less than apart frames away, so that
// it knows nothing of a hole that long. Each cycle counts memory times as much as
// the one nearer.
func (s season) profile(apart int, memory float64) []float64 {
	n, phases := len(s.swing), int(s.period)
	if s.period != float64(phases) {
		phases = max(phases, minPhases)
	}
	phase := make([]int32, n)
	for t := range phase {
		phase[t] = int32(int64(float64(t)*float64(phases)/s.period+0.5) % int64(phases))
	}
	sums, weights := make([]float64, n), make([]float64, n)
	for _, pass := range []struct{ first, step int }{{0, 1}, {n - 1, -1}} {
		seen := make([]struct{ sum, weight float64 }, phases)
		for i := apart; i < n; i++ {
			t := pass.first + i*pass.step
			if from := t - apart*pass.step; !math.IsNaN(s.swing[from]) {
				at := &seen[phase[from]]
				at.sum, at.weight = memory*at.sum+s.swing[from], memory*at.weight+1
			}
			sums[t], weights[t] = sums[t]+seen[phase[t]].sum, weights[t]+seen[phase[t]].weight
		}
	}
	floats.Div(sums, weights)
	if gaps.Join(sums); math.IsNaN(sums[0]) {
		clear(sums)
	}
	return sums
}
