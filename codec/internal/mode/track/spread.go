package track

// A Spread estimates the size of the next prediction error from the sizes of
// past ones: a mix of their running means over about 5, 24 and 120 samples.
type Spread [3]float32

// The rate at which each mean of a [Spread] moves, and its share in the mix.
var (
	SpreadRates  = Spread{1.0 / 5, 1.0 / 24, 1.0 / 120}
	SpreadShares = Spread{0.58, 0.32, 0.10}
)

// SpreadFloor is added to every error, so that silence does not decay into
// denormal numbers, which are slow.
const SpreadFloor = 0x1p-12

// Add takes in the magnitude of one more error.
func (s *Spread) Add(magnitude float32) {
	magnitude += SpreadFloor
	for i := range s {
		s[i] += float32((magnitude - s[i]) * SpreadRates[i])
	}
}

// Mean returns the estimate.
func (s *Spread) Mean() float32 {
	return float32(s[0]*SpreadShares[0]) + float32(s[1]*SpreadShares[1]) + float32(s[2]*SpreadShares[2])
}
