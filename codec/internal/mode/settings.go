package mode

import "github.com/nutc/nutc/codec/internal/mode/sensor"

// Settings choose a coder. Their numbers are written in stream headers, so each
// list only ever grows at its end.
type Settings struct {
	Mode       Mode
	Preset     Preset
	Predictor  Predictor
	Order      int
	Forgetting float64
	Bits       int // of a code
	Law        Law
	Packing    Packing
	Target     Target
	Listening  bool // see package listening
	Sensor     bool // see package sensor

	// Search has the lattice's encoder try several paths. No header holds it.
	Search bool
	// Nor does any hold these.
	Habits sensor.Habits
}

// A Mode is a way of sending what the predictor missed.
type Mode uint8

// The modes, and their count.
const (
	Residual Mode = iota
	Flagged
	ADPCM
	G726
	PCM
	Modes
)

// A Preset trades CPU time for size.
type Preset uint8

// The presets, and their count.
const (
	Default Preset = iota
	Best
	Presets
)

// A Predictor names a model from package predictor.
type Predictor uint8

// The predictors, and their count.
const (
	NoPredictor Predictor = iota
	Lattice
	KalmanRLS
	RLS
	Predictors
)

// A Law spaces the levels of a PCM code.
type Law uint8

// The laws, and their count.
const (
	NoLaw Law = iota
	MuLaw
	ALaw
	Linear
	Laws
)

// A Packing is a way of writing flags and codes.
type Packing uint8

// The packings, and their count.
const (
	NoPacking Packing = iota
	Entropy
	Fixed
	Packings
)

// A Target is a promise about the decoded signal.
type Target struct {
	Kind   TargetKind
	Values []float64 // none, one, or one for each channel
	Burst  *float64  // the seconds by which a live bit rate may be overdrawn, or nil; in no header
}

// A TargetKind is what a [Target] promises.
type TargetKind uint8

// The kinds of target, and their count.
const (
	NoTarget TargetKind = iota
	SNR
	SegmentalSNR
	MaxError
	Bitrate
	Lossless
	Threshold
	AdaptiveThreshold
	BeatQuantiser
	TargetKinds
)

// Value returns the target's number for a channel, or 0 if it has none.
func (t Target) Value(channel int) float64 {
	if len(t.Values) == 0 {
		return 0
	}
	return t.Values[min(channel, len(t.Values)-1)]
}

// Lossy reports whether the target lets any sample change.
func (t Target) Lossy() bool {
	exact := t.Kind == Lossless || t.Kind == MaxError
	for _, v := range t.Values {
		exact = exact && v == 0
	}
	return !exact
}
