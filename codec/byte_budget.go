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
	pacer
	frames, foreseen int64
	spent            float64   // on blocks
	columns          []moments // of a table
	level            rate.Level
}

// byteTolerance is how much of its size a stream may leave unspent. Without a
// preview every window is held to a tolerance, so that one is wider.
const byteTolerance, pipeTolerance = 0.004, 0.012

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

// survey estimates each block's lossless size from its first quarter. A signal
// of one window needs no estimate, since it gets the whole budget.
func (b *byteBudget) survey(w *window, threads int) error {
	outlines := make([]rate.Stretch, len(w.blocks))
	for i, p := range w.blocks {
		outlines[i] = rate.Stretch{Frames: float64(p.frames), Samples: float64(p.frames * len(p.channels)), Floor: p.floor(nil)}
	}
	if whole := w.last && b.foreseen == 0; !whole {
		for _, p := range w.blocks {
			p.frames = (p.frames + 3) / 4
		}
		if err := inJobs(threads, w.blocks, sizeTracks); err != nil {
			return err
		}
		for i, p := range w.blocks {
			outlines[i].Demand = float64(p.trackBytes()) * outlines[i].Frames / float64(p.frames)
		}
	}
	for _, s := range outlines {
		b.Add(s)
		b.foreseen += int64(s.Frames)
	}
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

func (p *packet) trackBytes() (sum int) {
	for i := range p.channels {
		sum += len(p.channels[i].stream.Encoder.Finish())
	}
	return sum
}

func (b *byteBudget) plan(w *window, previewed bool) ([]goal, error) {
	var floor float64
	for _, p := range w.blocks {
		floor += p.floor(nil)
	}
	b.frames += framesOf(w.blocks)
	horizon, floors := b.frames, floor
	if previewed {
		horizon, floors = b.foreseen, max(floor, b.Rest().Floor)
	}
	spare := math.Floor(b.bytesPer(horizon)) - b.framing(horizon) - b.spent - floors
	switch {
	case horizon == 0 && w.last:
		return nil, errors.New("an empty signal has no bit rate: choose another target")
	case len(w.blocks) == 0:
		return nil, nil
	case spare < 0:
		return nil, b.tooLow(b.spent+floors, horizon)
	}

	g := goal{packets: w.blocks, to: b.tracks(), weights: b.weights(b.columns, w.blocks)}
	if previewed && (!w.last || b.spent > 0) {
		b.pace(&g, w, floor, spare, byteTolerance)
		return []goal{g}, nil
	}
	tolerance := byteTolerance
	if !w.last {
		// The next window may be a single frame, which cannot pay for its own block.
		tolerance, spare = pipeTolerance, max(0, spare-2*floor/float64(len(w.blocks))-16)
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
		b.spent, b.level = b.spent+g.cost(), g.Level()
		if g.share > 0 {
			b.learn(g)
		}
	}
	return nil
}
