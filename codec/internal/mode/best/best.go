// Package best is the residual mode's coder for `--preset best`, which spends
// CPU time to save bits.
//
// Like the default coder it sends each sample's prediction error in steps, and
// no coefficients. It differs in how hard it looks. Both ends run a model
// (model.go) that mixes several predictors, follows pitch or heartbeats, reads
// earlier channels and filters the quantisation noise out of its own past. The
// model lays a grid of values around each prediction (grid.go), and the index of
// one of them is sent (index.go). Where only squared error counts, the encoder
// tries several sequences of indexes before it settles on one (search.go).
//
// docs/best.md says what each part gains, and docs/format/best.md defines the
// arithmetic. Every product that feeds a sum is wrapped in float64(), so that no
// compiler fuses the two.
package best

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Config describes the signal. It sets the size of the model, so the decoder's
// must equal the encoder's.
type Config struct {
	Channels int
	Rate     float64 // frames per second
}

// BlockFrames returns the length of block that suits the coder: long enough that
// learning the signal afresh costs little, short enough to seek in.
func BlockFrames(rate float64, channels int) int {
	const maxSamples = 1 << 20
	frames := 1 << 16
	if rate >= 16000 {
		frames = 1 << 17
	}
	return min(frames, maxSamples/channels)
}

//go:generate go run ./gen

// New returns a coder in the state that a block starts from.
func New(config Config) track.Coder { return newCoder(profileFor(config), config.Channels) }

type coder struct {
	channels []channel
	indexes  indexModel // shared by the channels
}

func newCoder(p *profile, channels int) *coder {
	c := &coder{channels: make([]channel, channels)}
	for n := range c.channels {
		c.channels[n].start(p, n)
	}
	return c
}

func (c *coder) Encode(tracks []track.Track) error {
	c.code(tracks, true)
	return nil
}

func (c *coder) Decode(tracks []track.Track) { c.code(tracks, false) }

func (c *coder) Clone() track.Coder {
	clone := &coder{channels: slices.Clone(c.channels), indexes: c.indexes}
	for n := range clone.channels {
		clone.channels[n].model = model{}
		clone.channels[n].model.clone(&c.channels[n].model)
	}
	return clone
}

// code takes the channels one after another, so that each can draw on the
// finished output of those before it.
func (c *coder) code(tracks []track.Track, encoding bool) {
	for n := range tracks {
		t, ch := &tracks[n], &c.channels[n]
		w := wire{t.Stream, encoding}
		ch.codeLevel(w, t)
		p := pass{
			Track: t, wire: w, model: &ch.model, indexes: &c.indexes,
			grid: newGrid(t, ch.level),
		}
		p.neighbours.start(ch.taps, c.channels, tracks)
		if encoding && !p.grid.bounded {
			p.search()
		} else {
			p.follow()
		}
		p.flush()
		if n == 0 && len(tracks) > 1 {
			ch.model.extrapolate(ch.future[:], &p.grid)
		}
	}
	for n := range tracks {
		c.channels[n].remember(tracks[n].Output)
	}
}

// A pass codes one track.
type pass struct {
	*track.Track
	wire       wire
	model      *model
	indexes    *indexModel
	questions  questions
	grid       grid
	neighbours neighbours
}

// follow codes a track that leaves nothing to choose: the decoder reads each
// index, and the encoder of a bounded track takes the nearest.
func (p *pass) follow() {
	m, f, g := p.model, &p.model.forecast, &p.grid
	for i := range p.Output {
		p.neighbours.read(m.sideInputs(), i)
		m.expect(g)
		var o outcome
		known := p.Known(i)
		if known {
			m.prepareFits(1)
			m.place(g)
			m.prepareFits(m.panel.count)
			p.indexes.pose(&p.questions, f.bell.centre, f.bell.sharpness)
			m.prepare(g)
			var index int64
			if p.wire.encoding {
				index = int64(round(g.position(f, float64(p.Input[i]))))
			}
			o = g.outcome(f, p.codeIndex(index))
		} else {
			m.place(g)
		}
		m.update(g, o, known)
		if g.bounded {
			p.Output[i] = g.sample(g.point(f, o.index))
		} else if i >= smoothingLag {
			p.Output[i-smoothingLag] = g.sample(m.past()[smoothingLag])
		}
	}
}

// codeIndex answers the questions that have been posed.
func (p *pass) codeIndex(index int64) int64 {
	p.Sent += int(bit(index != 0))
	return p.questions.code(p.wire, index)
}

// flush puts out the samples that the smoother is still working on, because
// nothing may be held back until the next call.
func (p *pass) flush() {
	if p.grid.bounded {
		return
	}
	for age := range min(smoothingLag, len(p.Output)) {
		p.Output[len(p.Output)-1-age] = p.grid.sample(p.model.past()[age])
	}
}
