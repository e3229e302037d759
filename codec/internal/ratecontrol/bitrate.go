package ratecontrol

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/mode/listening"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// A TooLowError says that a bit rate is too low even for a silent signal.
type TooLowError struct {
	Lowest float64 // kbit/s
}

func (e *TooLowError) Error() string {
	return fmt.Sprintf("the bit rate is too low to hold the container: the lowest that works is %g kbit/s", e.Lowest)
}

// roundUp returns the next number above x that has three digits, or is whole.
func roundUp(x float64) float64 {
	scale := math.Pow10(max(0, 2-int(math.Floor(math.Log10(x)))))
	return math.Ceil(x*scale*(1+1e-9)) / scale
}

// tooLow returns the error for a stream whose blocks need so many bytes. The
// header holds the bit rate, so its own size depends on the answer.
func tooLow(h packet.Header, blocks float64, frames int64) error {
	for bytes := blocks + framing(&h, frames) - binary.MaxVarintLen64; ; bytes++ {
		kbps := roundUp(bytes * 8 / 1000 / h.Seconds(frames))
		h.Coding.Target.Values = []float64{kbps}
		if h.Seal(); !(blocks+framing(&h, frames) > bytes) {
			return &TooLowError{kbps}
		}
	}
}

// An averageBitrate keeps a bit rate over a whole stream.
type averageBitrate struct {
	*packet.Header
	firstPass
	previewed                 bool
	frames, foreseen, windows int64
	spent                     float64          // on blocks
	columns                   []packet.Moments // of a table
	level                     packet.Level
}

// How much of its size a stream may leave unspent. The wide tolerance is for a
// pipe, whose every window is held to it, and for the best preset and tuning, whose
// every try is dear.
const fineBytes, wideBytes = 0.004, 0.014

func newAverageBitrate(h *packet.Header) *averageBitrate {
	b := &averageBitrate{Header: h, columns: make([]packet.Moments, h.Tracks())}
	b.firstPass = firstPass{Cost: Bytes, Capacity: outlineCapacity}
	return b
}

// bytesPer returns what the bit rate allows for so many frames.
func bytesPer(h *packet.Header, frames int64) float64 {
	return h.Coding.Target.Value(0) * 1000 / 8 * h.Seconds(frames)
}

// framing returns the size of the header and of the end of a stream.
func framing(h *packet.Header, frames int64) float64 {
	container, _ := bitstream.NewWriter(io.Discard, h.Bytes()) // a valid format's header fits
	return float64(container.Size()) + float64(bitstream.Record{Kind: bitstream.End, Position: frames}.Size())
}

// floorOf returns the size of an analysed packet if it were muted.
func floorOf(p *packet.Outgoing, s *packet.State) float64 {
	p.Muted = true
	p.Marshal(s)
	p.Muted = false
	return float64(sizeOf(p))
}

// preview sizes a window from the first quarter of each block, at about the step
// that the stream so far would need. A signal of one window needs no sizing,
// since it gets the whole budget.
func (b *averageBitrate) preview(w *Window, threads int) error {
	outline := stretch{Frames: float64(framesOf(w.Packets))}
	for _, p := range w.Packets {
		outline.Floor += floorOf(p, nil)
	}
	first := b.foreseen == 0
	b.previewed = true
	b.foreseen += framesOf(w.Packets)
	if first && w.Last {
		b.Add(outline)
		return nil
	}

	a := allocation{packets: w.Packets, to: b.Tracks(), weights: weights(b.Header, b.columns, w.Packets)}
	if a.High = bytesPer(b.Header, b.foreseen); first {
		b.level = a.guessForBytes()
	}
	for _, p := range w.Packets {
		p.Frames = (p.Frames + 3) / 4
	}
	whole := outline.Frames / float64(framesOf(w.Packets))
	for range 3 {
		a.start(b.level)
		a.apply()
		if err := packet.InJobs(threads, w.Packets, sizeTracks); err != nil {
			return err
		}
		samples, bytes := trackSizes(w.Packets)
		outline.Samples = float64(samples * whole)
		outline.Demand = sized(outline.Samples, bytes*whole, a.Level())
		b.level = max(a.Finest, b.LevelWith(outline, a.High))
		if max(b.level-a.Level(), a.Level()-b.level) < packet.Octave {
			break
		}
	}
	b.Add(outline)
	return nil
}

// sizeTracks codes the tracks of some blocks, for the sake of their size alone.
func sizeTracks(job []*packet.Outgoing) error {
	tracks := packet.TracksOf(job, 0)
	if len(tracks) == 0 {
		return nil
	}
	for i := range tracks {
		tracks[i].Encoder.Reset()
	}
	coder := newQuickCoder(job[0].Header)
	defer track.Release(coder)
	return coder.Encode(tracks)
}

// trackSizes adds up the tracks that took any bytes.
func trackSizes(packets []*packet.Outgoing) (samples, bytes float64) {
	for _, p := range packets {
		for i := range p.Sources {
			if size := len(p.Sources[i].Stream.Encoder.Finish()); size > 0 {
				samples, bytes = samples+float64(p.Frames), bytes+float64(size)
			}
		}
	}
	return samples, bytes
}

func (b *averageBitrate) allocate(w *Window) ([]allocation, error) {
	var floor float64
	for _, p := range w.Packets {
		floor += floorOf(p, nil)
	}
	b.frames, b.windows = b.frames+framesOf(w.Packets), b.windows+1
	horizon, floors := b.frames, floor
	if b.previewed {
		horizon, floors = b.foreseen, max(floor, b.Rest().Floor)
	}
	spare := math.Floor(bytesPer(b.Header, horizon)) - framing(b.Header, horizon) - b.spent - floors
	switch {
	case horizon == 0 && w.Last:
		return nil, errors.New("an empty signal has no bit rate: choose another target")
	case spare < 0 && !w.Flushed: // a flush may run up a debt for later frames to pay
		return nil, tooLow(*b.Header, b.spent+floors, horizon)
	case len(w.Packets) == 0:
		return nil, nil
	}
	// Blocks may follow that no preview foresaw: a single frame, which cannot pay
	// for its own, or more flushes like this one.
	if w.Flushed || !w.Last && !b.previewed {
		spare -= 2*floor/float64(len(w.Packets)) + 16
	}
	if w.Flushed && b.previewed {
		spare -= floor * float64(b.foreseen-b.frames) / float64(max(framesOf(w.Packets), b.frames/b.windows))
	}
	spare = max(0, spare)

	a := allocation{packets: w.Packets, to: b.Tracks(), weights: weights(b.Header, b.columns, w.Packets)}
	tolerance := fineBytes
	if b.Coding.Preset == mode.Best || b.Coding.Listening || !b.previewed && !w.Last {
		tolerance = wideBytes
	}
	if b.previewed && (!w.Last || b.spent > 0) {
		a.pace(&b.firstPass, w, floor, spare, tolerance)
		return []allocation{a}, nil
	}
	a.Cost, a.Patience, a.High = Bytes, blockPatience, floor+spare
	a.Low = a.High * (1 - tolerance)
	if b.spent == 0 {
		b.level = a.guessForBytes()
	}
	a.start(b.level)
	return []allocation{a}, nil
}

// weights makes each column of a table's step follow that column's spread, as
// their units have nothing to do with each other.
func weights(h *packet.Header, columns []packet.Moments, packets []*packet.Outgoing) []float64 {
	if h.Signal.Encoding != packet.Table {
		return nil
	}
	weights := make([]float64, len(columns))
	for i := range columns {
		for _, p := range packets {
			columns[i].Merge(p.Sources[i].Whole)
		}
		weights[i] = max(math.Sqrt(columns[i].Energy/max(1, columns[i].Count)), packets[0].Sources[i].Grid.Unit())
	}
	return weights
}

// guessForBytes assumes that prediction and pauses save three bits a sample.
func (a *allocation) guessForBytes() packet.Level {
	var energy, samples float64
	for _, p := range a.packets {
		for i := range p.Sources {
			energy += p.Sources[i].Whole.Energy / a.weight(i) / a.weight(i)
			samples += float64(p.Frames)
		}
	}
	samples = max(1, samples)
	size := math.Sqrt(energy / samples)
	if a.packets[0].Coding.Listening && size > 0 {
		size /= listening.Growth(size / 5) // which is about the prediction error
	}
	return packet.LevelOf(size * portable.Exp2(-1-8*a.High/samples))
}

func (b *averageBitrate) spend(_ *Window, allocations []allocation) error {
	for i := range allocations {
		a := &allocations[i]
		if !a.Fits() {
			return tooLow(*b.Header, b.spent+a.cost(), b.frames)
		}
		b.spent, b.level = b.spent+a.settle(), a.Level()
	}
	return nil
}
