package packet

import (
	"hash/crc32"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/mode/limits"
	"github.com/nutc/nutc/codec/internal/mode/series"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A Header is all that both ends know before the first packet.
type Header struct {
	Signal      Signal
	Coding      mode.Settings
	BlockFrames int  // the usual length of a block
	Live        bool // blocks may be made of several packets
	Short       bool // and they are short, so their start is made cheap
	Limits      bool // each track is followed by a correction: see package limits

	encoded []byte
	seed    uint32 // the CRC of encoded, from which each block's check starts
	segment int    // the frames that are measured together, or 0 for whole packets
}

// NewHeader settles the length of a stream's blocks. The signal and the settings
// must be valid.
func NewHeader(s Signal, coding mode.Settings, live bool) *Header {
	h := &Header{Signal: s, Coding: coding, Live: live}
	h.BlockFrames = coding.BlockFrames(h.Tracks(), s.Rate)
	if live && coding.Preset != mode.Best { // whose blocks are long already
		h.BlockFrames *= 4 // a live block only bounds what a receiver replays
	}
	h.BlockFrames = min(h.BlockFrames, h.MaxFrames())
	if period := s.period(); period > 1 && period <= h.BlockFrames { // so that blocks can be coded side by side
		h.BlockFrames -= h.BlockFrames % period
	} else if segment := h.SegmentFrames(); segment <= h.BlockFrames {
		h.BlockFrames -= h.BlockFrames % segment
	}
	h.Seal()
	return h
}

// Shorten gives a live stream blocks of at most so many frames.
func (h *Header) Shorten(frames int) {
	h.BlockFrames, h.Short = min(h.BlockFrames, frames), true
	h.Seal()
}

// Seal serialises h. It must be called again after any change.
func (h *Header) Seal() { h.setBytes(h.marshal()) }

// setBytes gives a finished header its bytes, and works out what packets keep asking.
func (h *Header) setBytes(encoded []byte) {
	h.encoded, h.seed = encoded, crc32.Checksum(encoded, castagnoli)
	// Segments are pointless for a slow signal, unless the target asks for them.
	if h.segment = 0; h.Segmental() || h.Signal.Rate >= mode.AudioRate {
		h.segment = h.SegmentFrames()
	}
}

// StandInFor makes h check packets as a header of other bytes would. It is for a
// stream whose own header is damaged.
func (h *Header) StandInFor(encoded []byte) { h.setBytes(encoded) }

// Bytes returns h as a stream holds it. The caller must not change them.
func (h *Header) Bytes() []byte { return h.encoded }

// MaxFrames returns the most frames that a packet can have.
func (h *Header) MaxFrames() int { return MaxSamples / h.Signal.Channels }

// Tracks returns the number of channels that a mode codes: all but the time.
func (h *Header) Tracks() int { return h.Signal.Channels - h.Signal.FirstTrack() }

// Seconds converts from frames.
func (h *Header) Seconds(frames int64) float64 { return float64(frames) / h.Signal.Rate }

// SegmentFrames returns the length of the 20 ms segments of a segmental SNR.
func (h *Header) SegmentFrames() int { return int(max(1, min(h.Signal.Rate/50, 1<<30))) }

// Segmental reports whether each segment has a step of its own.
func (h *Header) Segmental() bool { return h.Coding.Target.Kind == mode.SegmentalSNR }

// NewCoder returns the state at the start of a block.
func (h *Header) NewCoder() track.Coder {
	if h.inSeries() {
		return series.New(h.newLoneCoder, h.Tracks())
	}
	return h.newLoneCoder()
}

func (h *Header) inSeries() bool { return h.Signal.Series && h.Coding.Mode == mode.Residual }

func (h *Header) newLoneCoder() track.Coder {
	coder := h.ByRate(h.Coding.NewCoder)
	if h.Limits {
		return limits.New(coder, h.Coding.PlainBits())
	}
	return coder
}

// InLanes reports whether one coder takes many blocks side by side.
func (h *Header) InLanes() bool { return h.Coding.InLanes(h.Tracks()) && !h.inSeries() }

// BlocksAtOnce returns how many blocks one coder takes.
func (h *Header) BlocksAtOnce() int {
	if h.inSeries() {
		return 1
	}
	return h.Coding.BlocksAtOnce(h.Tracks())
}
