package track

// ShaperTaps is the length of a [Shaper]'s filter.
const ShaperTaps = 32

// A Shaper gives the quantiser's noise a spectrum, by noise feedback. The encoder
// aims at each sample plus [Shaper.Feedback], and tells [Shaper.Add] by how much it
// missed that. Those misses are white, and the error in the output is the misses
// filtered by 1 + Σ Taps[i]·z⁻¹⁻ⁱ. So a search for the least squared miss finds the
// least weighted error. The decoder knows nothing of it.
type Shaper struct {
	Taps [ShaperTaps]float32
	// Pending is what past misses add to the aim of each of the next samples.
	Pending [ShaperTaps]float32
}

const (
	// MissLimit is the most steps that are fed back, so that a signal that clips
	// cannot wind the filter up.
	MissLimit = 4
	// MissSnap is added and taken away again, to keep the misses in silence from
	// decaying into denormal numbers.
	MissSnap = 0x1.8p15
)

// Feedback returns what to add to the next sample. A nil Shaper adds nothing.
func (s *Shaper) Feedback() float64 {
	if s == nil {
		return 0
	}
	return float64(s.Pending[0])
}

// Add takes the aim less the output, of a sample coded with the given step.
func (s *Shaper) Add(miss, step float32) {
	if s == nil {
		return
	}
	limit := float32(step * MissLimit)
	miss = max(-limit, min(limit, miss)) + MissSnap - MissSnap
	for i := range ShaperTaps - 1 {
		s.Pending[i] = s.Pending[i+1] - float32(s.Taps[i]*miss)
	}
	s.Pending[ShaperTaps-1] = 0 - float32(s.Taps[ShaperTaps-1]*miss)
}
