package sound

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// A channel is mixed from at most maxPartners of those up to nearChannels away,
	// each through tapRadius taps either side of a delay of up to maxDelay.
	maxPartners  = 2
	nearChannels = 8
	tapRadius    = 4
	maxDelay     = 48
	// A mix must explain leastShare of a channel's energy to be used, and goodShare
	// for a long gap not to be a guess.
	leastShare = 0.2
	goodShare  = 0.5
	// ridge, as a share of each tap's energy, keeps a mix good beyond the few notes
	// that it was fitted to.
	ridge = 1e-5
)

// A mix is a filter that makes one channel out of others.
type mix struct {
	taps      []tap
	weights   []float64
	share     float64 // of the channel's energy that it explains
	deviation float64 // of what it leaves
}

type tap struct{ channel, delay int }

// inputs sets row to what the taps hold at a frame, and reports whether all are known.
func (m *mix) inputs(columns [][]float64, t int, row []float64) bool {
	for i, tap := range m.taps {
		row[i] = math.NaN()
		if x, at := columns[tap.channel], t-tap.delay; at >= 0 && at < len(x) {
			row[i] = x[at]
		}
	}
	return !floats.HasNaN(row)
}

// apply returns the mix at each frame, or NaN where a partner has a gap too.
func (m *mix) apply(columns [][]float64) []float64 {
	mixed, row := make([]float64, len(columns[0])), make([]float64, len(m.taps))
	for t := range mixed {
		m.inputs(columns, t, row)
		mixed[t] = floats.Dot(row, m.weights)
	}
	return mixed
}

// fitMix returns the best mix for a channel, or nil if it has no partner or fewer
// than the least known frames.
func fitMix(columns [][]float64, channel, least int) *mix {
	m := &mix{taps: chooseTaps(columns, channel)}
	if len(m.taps) == 0 {
		return nil
	}
	n, frames := len(m.taps), 0
	products, along, row := mat.NewSymDense(n, nil), make([]float64, n), make([]float64, n)
	var energy float64
	for t, y := range columns[channel] {
		if !math.IsNaN(y) && m.inputs(columns, t, row) {
			for i, x := range row {
				floats.AddScaled(products.RawSymmetric().Data[i*n+i:(i+1)*n], x, row[i:])
			}
			floats.AddScaled(along, y, row)
			energy, frames = energy+y*y, frames+1
		}
	}
	for i := range n {
		products.SetSym(i, i, (1+ridge)*products.At(i, i))
	}
	var factors mat.Cholesky
	var weights mat.VecDense
	if frames < least || energy == 0 || !factors.Factorize(products) || factors.SolveVecTo(&weights, mat.NewVecDense(n, along)) != nil {
		return nil
	}
	m.weights = weights.RawVector().Data
	m.share = floats.Dot(m.weights, along) / energy
	m.deviation = math.Sqrt(max(1-m.share, 0) * energy / float64(frames))
	return m
}

// chooseTaps picks, among the channels that are known through most of a channel's
// gaps, those most like it.
func chooseTaps(columns [][]float64, channel int) (taps []tap) {
	type partner struct {
		tap
		match float64
	}
	var partners []partner
	own := columns[channel]
	for other := max(channel-nearChannels, 0); other <= min(channel+nearChannels, len(columns)-1); other++ {
		var missing, covered int
		for gap := range gaps.In(columns[channel]) {
			if missing += gap.Len(); !floats.HasNaN(columns[other][max(gap.Start-tapRadius, 0):min(gap.End+tapRadius, len(own))]) {
				covered += gap.Len()
			}
		}
		if 4*covered <= missing {
			continue
		}
		own := silenced(own)
		best, x := partner{tap: tap{channel: other}}, silenced(columns[other])
		size, reach := floats.Norm(x, 2), min(maxDelay, len(x)/4)
		for delay := -reach; delay <= reach; delay++ {
			if match := math.Abs(floats.Dot(own[max(delay, 0):len(x)+min(delay, 0)], x[max(-delay, 0):len(x)-max(delay, 0)])) / size; match > best.match {
				best.delay, best.match = delay, match
			}
		}
		if best.match > 0 {
			partners = append(partners, best)
		}
	}
	slices.SortStableFunc(partners, func(a, b partner) int { return cmp.Compare(b.match, a.match) })
	for _, p := range partners[:min(len(partners), maxPartners)] {
		for offset := -tapRadius; offset <= tapRadius; offset++ {
			taps = append(taps, tap{p.channel, p.delay + offset})
		}
	}
	return taps
}

// silenced returns x with zeros in its gaps.
func silenced(x []float64) []float64 {
	x = slices.Clone(x)
	for gap := range gaps.In(x) {
		clear(x[gap.Start:gap.End])
	}
	return x
}

// borrow improves the estimates in x, of a channel mended alone, with those of its
// mix plus what that leaves, mended likewise. It reports where they are no guess.
func (e *Engine) borrow(w *gaps.Window, channel int, m *mix, x, deviations []float64, sight int) (informed []bool) {
	damaged, mixed := w.Columns[channel], m.apply(w.Columns)
	rest, restDeviations := floats.SubTo(make([]float64, len(x)), damaged, mixed), make([]float64, len(x))
	e.mend(rest, restDeviations, w.Keep, sight, 0)
	informed = make([]bool, len(x))
	for gap := range gaps.In(damaged) {
		var alone, together float64 // the variances of the two estimates
		for t := gap.Start; t < gap.End; t++ {
			alone, together = alone+deviations[t]*deviations[t], together+restDeviations[t]*restDeviations[t]
		}
		// Their errors are much alike, so the better one takes nearly all.
		ratio := together / alone
		share := 1 / (1 + ratio*ratio*ratio)
		for t := gap.Start; t < gap.End; t++ {
			if gap.Len() > e.Reach() {
				share, restDeviations[t] = 1, max(restDeviations[t], m.deviation)
			}
			if better := x[t] + share*(mixed[t]+rest[t]-x[t]); !math.IsNaN(better) {
				x[t], informed[t] = better, m.share >= goodShare
				deviations[t] += share * (restDeviations[t] - deviations[t])
			}
		}
	}
	return informed
}
