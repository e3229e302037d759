package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/rate"
)

// A BitrateError says that a [Bitrate] is too low even for a silent signal: the
// headers, checksums, times and gaps need more.
type BitrateError struct {
	// Lowest is the least kbit/s that holds them. Without a preview it covers
	// the signal only as far as it has been seen.
	Lowest float64
}

func (e *BitrateError) Error() string {
	return fmt.Sprintf("the bit rate is too low to hold the container: the lowest that works is %g kbit/s", e.Lowest)
}

// roundUp returns the next number above x that has three digits, or is whole.
func roundUp(x float64) float64 {
	scale := math.Pow10(max(0, 2-int(math.Floor(math.Log10(x)))))
	return math.Ceil(x*scale*(1+1e-9)) / scale
}

// tooLow returns the error for a stream whose blocks need so many bytes. The
// header holds the bit rate, so its own size depends on the answer.
func (h header) tooLow(blocks float64, frames int64) error {
	for bytes := blocks + h.framing(frames) - binary.MaxVarintLen64; ; bytes++ {
		kbps := roundUp(bytes * 8 / 1000 / h.seconds(frames))
		h.options.Target = Bitrate(kbps)
		if h.seal(); !(blocks+h.framing(frames) > bytes) {
			return &BitrateError{kbps}
		}
	}
}

// A byteBudget keeps a bit rate over a whole stream.
type byteBudget struct {
	*header
	rate.Survey
	frames, foreseen, windows int64
	spent                     float64   // on blocks
	columns                   []moments // of a table
	level                     rate.Level
}

// How much of its size a stream may leave unspent. The wide tolerance is for a
// pipe, whose every window is held to it, and for the best preset, whose every try
// is dear.
const fineBytes, wideBytes = 0.004, 0.014

func newByteBudget(h *header) *byteBudget {
	b := &byteBudget{header: h, columns: make([]moments, h.tracks())}
	b.Survey = rate.Survey{Cost: rate.Bytes, Capacity: surveyCapacity}
	return b
}

// bytesPer returns what the bit rate allows for so many frames.
func (h *header) bytesPer(frames int64) float64 {
	return h.options.Target.value(0) * 1000 / 8 * h.seconds(frames)
}

// framing returns the size of the header and of the end of a stream.
func (h *header) framing(frames int64) float64 {
	container, _ := bitstream.NewWriter(io.Discard, h.encoded) // a valid format's header fits
	return float64(container.Size()) + float64(bitstream.Record{Kind: bitstream.End, Position: frames}.Size())
}

// floor returns the size of an analysed packet if it were muted.
func (p *packet) floor(m *carry) float64 {
	p.muted = true
	p.marshal(m)
	p.muted = false
	return float64(p.size())
}

// survey sizes a window from the first quarter of each block, at about the step
// that the stream so far would need. A signal of one window needs no sizing,
// since it gets the whole budget.
func (b *byteBudget) survey(w *window, threads int) error {
	outline := rate.Stretch{Frames: float64(framesOf(w.blocks))}
	for _, p := range w.blocks {
		outline.Floor += p.floor(nil)
	}
	first := b.foreseen == 0
	b.foreseen += framesOf(w.blocks)
	if first && w.last {
		b.Add(outline)
		return nil
	}

	g := goal{packets: w.blocks, to: b.tracks(), weights: b.weights(b.columns, w.blocks)}
	if g.High = b.bytesPer(b.foreseen); first {
		b.level = g.guessForBytes()
	}
	for _, p := range w.blocks {
		p.frames = (p.frames + 3) / 4
	}
	whole := outline.Frames / float64(framesOf(w.blocks))
	for range 3 {
		g.start(b.level)
		g.apply()
		if err := inJobs(threads, w.blocks, sizeTracks); err != nil {
			return err
		}
		samples, bytes := trackSizes(w.blocks)
		outline.Samples = float64(samples * whole)
		outline.Demand = rate.Sized(outline.Samples, bytes*whole, g.Level())
		b.level = max(g.Finest, b.LevelWith(outline, g.High))
		if max(b.level-g.Level(), g.Level()-b.level) < rate.Octave {
			break
		}
	}
	b.Add(outline)
	return nil
}

// sizeTracks codes the tracks of some blocks, for the sake of their size alone.
func sizeTracks(job []*packet) error {
	tracks := tracksOf(job, 0)
	if len(tracks) == 0 {
		return nil
	}
	for i := range tracks {
		tracks[i].Encoder.Reset()
	}
	return job[0].quickCoder().Encode(tracks)
}

// trackSizes adds up the tracks that took any bytes.
func trackSizes(packets []*packet) (samples, bytes float64) {
	for _, p := range packets {
		for i := range p.channels {
			if size := len(p.channels[i].stream.Encoder.Finish()); size > 0 {
				samples, bytes = samples+float64(p.frames), bytes+float64(size)
			}
		}
	}
	return samples, bytes
}

func (b *byteBudget) plan(w *window, previewed bool) ([]goal, error) {
	var floor float64
	for _, p := range w.blocks {
		floor += p.floor(nil)
	}
	b.frames, b.windows = b.frames+framesOf(w.blocks), b.windows+1
	horizon, floors := b.frames, floor
	if previewed {
		horizon, floors = b.foreseen, max(floor, b.Rest().Floor)
	}
	spare := math.Floor(b.bytesPer(horizon)) - b.framing(horizon) - b.spent - floors
	switch {
	case horizon == 0 && w.last:
		return nil, errors.New("an empty signal has no bit rate: choose another target")
	case spare < 0 && !w.pauses: // a flush may run up a debt for later frames to pay
		return nil, b.tooLow(b.spent+floors, horizon)
	case len(w.blocks) == 0:
		return nil, nil
	}
	// Blocks may follow that no preview foresaw: a single frame, which cannot pay
	// for its own, or more flushes like this one.
	if w.pauses || !w.last && !previewed {
		spare -= 2*floor/float64(len(w.blocks)) + 16
	}
	if w.pauses && previewed {
		spare -= floor * float64(b.foreseen-b.frames) / float64(max(framesOf(w.blocks), b.frames/b.windows))
	}
	spare = max(0, spare)

	g := goal{packets: w.blocks, to: b.tracks(), weights: b.weights(b.columns, w.blocks)}
	tolerance := fineBytes
	if b.options.Preset == BestPreset || !previewed && !w.last {
		tolerance = wideBytes
	}
	if previewed && (!w.last || b.spent > 0) {
		g.pace(&b.Survey, w, floor, spare, tolerance)
		return []goal{g}, nil
	}
	g.Cost, g.Patience, g.High = rate.Bytes, blockPatience, floor+spare
	g.Low = g.High * (1 - tolerance)
	if b.spent == 0 {
		b.level = g.guessForBytes()
	}
	g.start(b.level)
	return []goal{g}, nil
}

// weights makes each column of a table's step follow that column's spread, as
// their units have nothing to do with each other.
func (h *header) weights(columns []moments, packets []*packet) []float64 {
	if h.format.Encoding != Table {
		return nil
	}
	weights := make([]float64, len(columns))
	for i := range columns {
		for _, p := range packets {
			columns[i].merge(p.channels[i].whole())
		}
		weights[i] = max(math.Sqrt(columns[i].energy/max(1, columns[i].count)), packets[0].channels[i].grid.Unit())
	}
	return weights
}

// guessForBytes assumes that prediction and pauses save three bits a sample.
func (g *goal) guessForBytes() rate.Level {
	var energy, samples float64
	for _, p := range g.packets {
		for i := range p.channels {
			energy += p.channels[i].whole().energy / g.weight(i) / g.weight(i)
			samples += float64(p.frames)
		}
	}
	samples = max(1, samples)
	return rate.LevelOf(math.Sqrt(energy/samples) * rate.Exp2(-1-8*g.High/samples))
}

func (b *byteBudget) spend(_ *window, goals []goal) error {
	for i := range goals {
		g := &goals[i]
		if !g.Fits() {
			return b.tooLow(b.spent+g.cost(), b.frames)
		}
		b.spent, b.level = b.spent+g.settle(), g.Level()
	}
	return nil
}
