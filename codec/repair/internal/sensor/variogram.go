package sensor

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// pairsPerLag is how many places a difference is measured at.
	pairsPerLag = 4096
	// scaleRatio is the ratio of one part's time scale to the next one's.
	scaleRatio = 3
	// negligible is the least mean square that counts, for a curve within ±1.
	negligible = 1e-24
)

// A part is one ingredient of a signal: white noise, or a Matérn process of some
// time scale, either rough (ν = 1/2) or smooth (ν = 3/2).
type part struct {
	scale  float64 // in frames, or 0 for white noise
	smooth bool
}

// semivariance is half the mean square of the change over a lag, for variance 1.
func (p part) semivariance(lag int) float64 {
	u := float64(lag) / p.scale
	switch {
	case lag == 0:
		return 0
	case u > 40:
		return 1
	case !p.smooth:
		return -math.Expm1(-u)
	case u < 1e-3: // the closed form cancels
		return u * u * (1./2 - u*(1./3-u*(1./8-u/30)))
	}
	return -math.Expm1(-u) - u*math.Exp(-u)
}

// A variogram says how far a signal strays over each lag.
type variogram struct {
	parts     []part
	variances []float64
	// once[h] is the sum of the semivariances of the lags below h, and twice[h] is
	// the sum of once up to h. They grow as they are needed.
	once, twice []float64
}

// A lagSample is some frames at which a column is known, as it is one lag before
// and one lag after.
type lagSample struct {
	lag    int
	frames []int
}

func (c *column) lagSamples() (all []lagSample) {
	for lag := 1; lag == 1 || lag <= c.len()/3; lag = max(lag+1, lag*3/2) {
		if frames := c.spread(pairsPerLag, -lag, lag); len(frames) >= 4 {
			all = append(all, lagSample{lag, frames})
		}
	}
	return all
}

// fitVariogram finds the sum of parts whose first and second differences have the
// mean squares of x's. The second differences are what tell smooth from rough.
func fitVariogram(x []float64, lags []lagSample) *variogram {
	parts := []part{{}}
	for scale := 1.0; scale < 10*scaleRatio*float64(len(x)); scale *= scaleRatio {
		parts = append(parts, part{scale, false}, part{scale, true})
	}
	columns := make([][]float64, len(parts))
	var wanted []float64
	for _, l := range lags {
		var first, second float64
		for _, t := range l.frames {
			up, on := x[t]-x[t-l.lag], x[t+l.lag]-x[t]
			first, second = first+(up*up+on*on)/2, second+(on-up)*(on-up)
		}
		n := float64(len(l.frames))
		first = first/n + negligible
		second = second/n + 1e-6*first
		// Each equation is in relative terms, and counts for less if few of its
		// differences are independent.
		trust := math.Sqrt(min(n, float64(len(x)/l.lag), 100))
		wanted = append(wanted, trust, trust)
		for i, p := range parts {
			near, far := p.semivariance(l.lag), p.semivariance(2*l.lag)
			columns[i] = append(columns[i], trust*2*near/first, trust*(8*near-2*far)/second)
		}
	}
	v := &variogram{}
	for i, variance := range nonNegativeFit(columns, wanted) {
		if variance > 0 {
			v.parts, v.variances = append(v.parts, parts[i]), append(v.variances, variance)
		}
	}
	if len(v.parts) == 0 { // a random walk, for which straight lines are best
		v.parts, v.variances = []part{{scale: 1e12}}, []float64{1e12}
	}
	return v
}

// nonNegativeFit returns the weights, none below 0, with which columns come
// closest to wanted. It descends one weight at a time.
func nonNegativeFit(columns [][]float64, wanted []float64) []float64 {
	n := len(columns)
	weights, slopes, gram := make([]float64, n), make([]float64, n), make([]float64, n*n)
	for i, c := range columns {
		slopes[i] = floats.Dot(c, wanted)
		for j := range columns {
			gram[i*n+j] = floats.Dot(c, columns[j])
		}
	}
	for range 400 {
		for i := range weights {
			if step := max(slopes[i]/gram[i*n+i], -weights[i]); step != 0 && gram[i*n+i] > 0 {
				weights[i] += step
				floats.AddScaled(slopes, -step, gram[i*n:][:n])
			}
		}
	}
	return weights
}

func (v *variogram) at(lag int) (sum float64) {
	for i, p := range v.parts {
		sum += v.variances[i] * p.semivariance(lag)
	}
	return sum
}

// extend makes the tables reach a lag.
func (v *variogram) extend(lag int) {
	if v.once == nil {
		v.once, v.twice = []float64{0}, []float64{0}
	}
	for h := len(v.once); h <= lag+1; h++ {
		v.once = append(v.once, v.once[h-1]+v.at(h-1))
		v.twice = append(v.twice, v.twice[h-1]+v.once[h])
	}
}

// toSpan returns the mean semivariance from a frame to those of a span that it is
// not in.
func (v *variogram) toSpan(t int, s gaps.Span) float64 {
	nearest := max(s.Start-t, t-s.End+1)
	return (v.once[nearest+s.Len()] - v.once[nearest]) / float64(s.Len())
}

// between returns the mean semivariance from the frames of one span to those of
// another, which is the same span or apart from it.
func (v *variogram) between(a, b gaps.Span) (sum float64) {
	if a.Len() > b.Len() {
		a, b = b, a
	}
	if a != b && a.Len() <= 4 { // differences of twice would lose precision
		for t := a.Start; t < a.End; t++ {
			sum += v.toSpan(t, b)
		}
		return sum / float64(a.Len())
	}
	twice := func(lag int) float64 { return v.twice[max(lag, -lag)] }
	return (twice(b.End-a.Start) + twice(b.Start-a.End) - twice(b.End-a.End) - twice(b.Start-a.Start)) / float64(a.Len()*b.Len())
}
