package best

const (
	shortMean = iota
	mediumMean
	longMean
)

// A spread predicts how large the next error will be. The logarithm of the
// variance is that of a running mean of squared errors, plus a weighted sum of
// clues. The weights descend the gradient of the bits spent.
type spread struct {
	memory  [3]float64
	means   [3]float64 // of the squared error
	power   float64    // a running mean of the squared sample
	seen    float64
	clues   [8]float64
	weights [8]float64
}

func (s *spread) start(memory [3]float64) {
	*s = spread{memory: memory, weights: [8]float64{0.3, 0.2}}
}

// predict returns the variance of a prediction's error. The energies around and
// before the echo are 0 if there is none.
func (s *spread) predict(value, around, before, floor float64) float64 {
	if s.seen == 0 {
		return 100 * floor
	}
	medium := s.means[mediumMean] + floor
	base, cushion := log2(medium), float64(0.2*medium)
	s.clues = [8]float64{
		log2(s.means[shortMean]+floor) - base,
		log2(s.means[longMean]+floor) - base,
		1,
		20 * floor / (medium + float64(9*floor)), // 2 when nothing is being sent
		(log2(float64(value*value)+s.power+floor) - log2(float64(2*s.power)+floor)) / 2,
	}
	if around+before > 0 {
		s.clues[5], s.clues[6] = log2(around+cushion)-base, log2(before+cushion)-base
	}
	return exp2(base + clamp(dot8(&s.weights, &s.clues), -8, 8))
}

// update takes in a sample, its squared error, and the slope of its likelihood
// against the logarithm of the scale.
func (s *spread) update(value, energy, slope float64) {
	rate := 0.003 + 1/(s.seen+100) // quick at first
	move := rate * slope
	for k, clue := range &s.clues {
		s.weights[k] += float64(move * clue)
	}
	s.seen++
	for k, memory := range s.memory {
		s.means[k] += (energy - s.means[k]) / min(memory, s.seen)
	}
	s.power += (float64(value*value) + energy - s.power) / min(s.memory[mediumMean], s.seen)
}
