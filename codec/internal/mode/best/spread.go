package best

const (
	shortMean = iota
	mediumMean
	longMean
)

// A spread predicts how large the next error will be. The logarithm of the
// variance is that of a running mean of squared errors, plus a weighted sum of
// features. The weights descend the gradient of the bits spent.
type spread struct {
	memory   [3]float64
	means    [3]float64 // of the squared error
	power    float64    // a running mean of the squared sample
	seen     float64
	features [8]float64
	weights  [8]float64
}

func (s *spread) start(memory [3]float64) {
	*s = spread{memory: memory, weights: [8]float64{0.3, 0.2}}
}

// predict returns the variance of a prediction's error. The energies around and
// before the long-term match are 0 if there is none.
func (s *spread) predict(value, around, before, floor float64) float64 {
	if s.seen == 0 {
		return 100 * floor
	}
	medium := s.means[mediumMean] + floor
	base, cushion := log2(medium), float64(0.2*medium)
	c := &s.features // the last is always 0
	c[0] = log2(s.means[shortMean]+floor) - base
	c[1] = log2(s.means[longMean]+floor) - base
	c[2] = 1
	c[3] = 20 * floor / (medium + float64(9*floor)) // 2 when nothing is being sent
	c[4] = (log2(float64(value*value)+s.power+floor) - log2(float64(2*s.power)+floor)) / 2
	if c[5], c[6] = 0, 0; around+before > 0 {
		c[5], c[6] = log2(around+cushion)-base, log2(before+cushion)-base
	}
	return exp2(base + clamp(dot8(&s.weights, &s.features), -8, 8))
}

// update takes in a sample, its squared error, and the slope of its likelihood
// against the logarithm of the scale.
func (s *spread) update(value, energy, slope float64) {
	move, w, c := (0.003+1/(s.seen+100))*slope, &s.weights, &s.features // quick at first
	w[0], w[1], w[2], w[3] = w[0]+float64(move*c[0]), w[1]+float64(move*c[1]), w[2]+float64(move*c[2]), w[3]+float64(move*c[3])
	w[4], w[5], w[6] = w[4]+float64(move*c[4]), w[5]+float64(move*c[5]), w[6]+float64(move*c[6])
	s.seen++
	s.approach(&s.means[shortMean], energy, shortMean)
	s.approach(&s.means[mediumMean], energy, mediumMean)
	s.approach(&s.means[longMean], energy, longMean)
	s.approach(&s.power, float64(value*value)+energy, mediumMean)
}

// approach moves a running mean, which has one of the three memories, towards a value.
func (s *spread) approach(mean *float64, value float64, memory int) {
	*mean += (value - *mean) / lesser(s.memory[memory], s.seen)
}
