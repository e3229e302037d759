package best

import (
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// chunk is how many samples an encoder takes at a time.
const chunk = 2048

// An encoder chooses the indexes of one track. It needs nothing of the mixers that they
// are then written with, so the writing may come later, or on another thread, or never.
type encoder struct {
	pass
	next int   // sample
	beam *beam // nil for a bounded track, which leaves nothing to choose
}

// A symbol is an index that has been chosen, with the bell that it is to be written under.
type symbol struct {
	index int64
	bell  bell
}

var symbolBuffers = sync.Pool{New: func() any { return new([]symbol) }}

// start readies e for the nth track, and returns what is to be written first.
func (e *encoder) start(channelAt func(int) *channel, tracks []track.Track, n int) levelMove {
	move := channelAt(n).chooseLevel(&tracks[n])
	if e.pass.start(channelAt, tracks, n); !e.grid.bounded {
		e.beam = newBeam(&e.channel.model, e.Shaper)
	}
	return move
}

func (e *encoder) finished() bool { return e.next == len(e.Output) }

// advance takes the next chunk, and appends the symbols that are then settled. The
// output too is settled, but for its last hundred samples or so.
func (e *encoder) advance(symbols []symbol) []symbol {
	from := e.next
	e.next = min(from+chunk, len(e.Output))
	if e.beam != nil {
		symbols = e.beam.search(&e.pass, from, e.next, symbols)
	} else {
		symbols = e.takeNearest(from, e.next, symbols)
	}
	if e.finished() {
		e.finish()
	}
	return symbols
}

func (p *pass) takeNearest(from, to int, symbols []symbol) []symbol {
	g, m, f := &p.grid, &p.channel.model, &p.channel.model.forecast
	for i := from; i < to; i++ {
		if !p.forecast(i) {
			p.accept(i, outcome{}, false)
			continue
		}
		index := int64(round(g.position(f, float64(p.Input[i]))))
		p.accept(i, m.outcome(g, index), true)
		symbols = append(symbols, symbol{index, f.bell})
	}
	return symbols
}

func (m *indexModel) write(t *track.Track, symbols []symbol) {
	var q questions
	sent := 0
	for _, s := range symbols {
		m.pose(&q, s.bell.centre, s.bell.sharpness)
		sent += int(bit(q.code(wire{t.Stream, true}, s.index) != 0))
	}
	t.Sent += sent
}
