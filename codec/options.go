package codec

import (
	"errors"
	"time"
)

// ErrOptions is wrapped by every error that comes from the choice of [Options].
var ErrOptions = errors.New("invalid options")

// Options say how to encode. The zero value of each field is its default. A
// field that the mode has no use for must be left zero.
type Options struct {
	// Target is the promise to keep.
	Target Target
	// Tune says what a [Bitrate] is spent on. By default that is the SNR.
	Tune Tuning
	// Burst, unless it is nil, is the buffer of the link that a [PacketEncoder]
	// feeds at a [Bitrate]: packets that last for a time t take at most the rate
	// times (t + Burst). So with 0 each fits its own share.
	// The exception is a packet that is shorter than the one before, as a signal's
	// last may be, and whose share is less than its own head: it is sent muted.
	Burst *time.Duration
	// Mode is Residual by default.
	Mode Mode
	// Preset applies to the Residual mode.
	Preset Preset
	// Predictor applies to the Residual, Flagged and ADPCM modes, and is Lattice
	// by default. [BestPreset] has its own, and takes no Order or Forgetting.
	Predictor Predictor
	// Order is how many past samples a prediction draws on, 1 to 32. The default
	// depends on the sample rate.
	Order int
	// Forgetting is how much of its memory the predictor keeps from one sample
	// to the next, 0.9 to 1. By default the encoder chooses.
	Forgetting float64
	// Bits is the width of a code: 2 to 5 in the ADPCM and G726 modes (default
	// 4), and 2 to 32 in the PCM and Flagged modes. By default those pick one
	// that keeps the promise, or 8 if there is none.
	Bits int
	// Law is the spacing of the levels in the Flagged and PCM modes, which by
	// default choose it. The G726 mode passes samples through this law of G.711.
	Law Law
	// Packing applies to the Flagged and ADPCM modes, and is EntropyPacking by default.
	Packing Packing
	// Refresh is how many frames a [PacketEncoder] sends before it starts afresh, with
	// a packet that needs no earlier one. With 1, every packet decodes alone. The
	// default, and the most, is a block: 4 s of speech. An [Encoder] ignores it.
	Refresh int
	// Baseline writes only what the first release can read, for an old decoder. Sensor
	// signals are then larger, and a lossy table's columns may dip below zero or fall
	// where they never did. It goes with no Notes, Rates, Tune or Refresh.
	Baseline bool
	// Threads is the most goroutines that an [Encoder] keeps busy. The default
	// is GOMAXPROCS.
	Threads int
}

// A Mode is a way of sending what the predictor missed.
type Mode string

const (
	// Residual sends each prediction error in steps of the tolerance.
	Residual Mode = "residual"
	// Flagged sends the PCM code of each sample that the predictor would miss.
	Flagged Mode = "flagged"
	// ADPCM sends errors in G.726's adaptive quantiser, less the zero ones.
	ADPCM Mode = "adpcm"
	// G726 is ITU-T G.726, for 8 kHz mono.
	G726 Mode = "g726"
	// PCM sends a code for every sample.
	PCM Mode = "pcm"
)

// A Preset trades CPU time for size.
type Preset string

const (
	// DefaultPreset is fast.
	DefaultPreset Preset = "default"
	// BetterPreset is smaller under [SNR], [SegmentalSNR] and [Bitrate], and a few
	// times slower to encode. It needs the Lattice predictor. What it writes is
	// a stream of the default preset, and as fast to decode.
	BetterPreset Preset = "better"
	// BestPreset is smallest, and about a hundred times slower at both ends.
	BestPreset Preset = "best"
)

// A Tuning is a purpose other than the least noise.
type Tuning string

// Listening makes the noise follow the level and the spectrum of the sound. Speech
// is then more intelligible, at a lower SNR. It is for audio from 4 kHz up.
const Listening Tuning = "listening"

// A Predictor names an adaptive model from package predictor.
type Predictor string

const (
	// Lattice is the Burg lattice, which is always stable.
	Lattice Predictor = "lattice"
	// KalmanRLS is recursive least squares with a Kalman filter over the gaps.
	KalmanRLS Predictor = "kalman-rls"
	// RLS is pseudo-linear recursive least squares.
	RLS Predictor = "rls"
)

// A Law spaces the levels of a PCM code.
type Law string

const (
	// MuLawCodes follow the µ-law curve, with fine steps for quiet samples.
	MuLawCodes Law = "mulaw"
	// ALawCodes follow the A-law curve.
	ALawCodes Law = "alaw"
	// LinearCodes have equal steps.
	LinearCodes Law = "linear"
)

// A Packing is a way of writing flags and codes.
type Packing string

const (
	// EntropyPacking is adaptive arithmetic coding.
	EntropyPacking Packing = "entropy"
	// FixedPacking is fixed-width codes and run-length flags, for simple receivers.
	FixedPacking Packing = "fixed"
)
