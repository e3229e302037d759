package best

import "github.com/nutc/nutc/codec/internal/mode/track"

// A pass runs a channel's model over one track.
type pass struct {
	*track.Track
	channel    *channel
	grid       grid
	neighbours neighbours
	leads      bool // it is the first of several, which the second reads ahead in
}

// start readies a pass over the nth track, once its level is set.
func (p *pass) start(channelAt func(int) *channel, tracks []track.Track, n int) {
	p.Track, p.channel, p.leads = &tracks[n], channelAt(n), n == 0 && len(tracks) > 1
	p.grid = newGrid(p.Track, p.channel.level)
	p.neighbours.start(p.channel.taps, channelAt, tracks)
}

// forecast has the model predict sample i, and reports whether that is known. Parts of the
// update come between the steps, each of which leaves the CPU waiting: see prepare.go.
func (p *pass) forecast(i int) (known bool) {
	m := &p.channel.model
	p.neighbours.read(m.sideInputs(), i)
	if m.expect(&p.grid); !p.Known(i) {
		m.place(&p.grid)
		return false
	}
	m.prepareFits(1)
	m.place(&p.grid)
	m.prepareFits(m.panel.count)
	return true
}

// accept has the model take in sample i, and puts out what is then ready.
func (p *pass) accept(i int, o outcome, known bool) {
	m, g := &p.channel.model, &p.grid
	m.update(g, o, known)
	if g.bounded {
		p.Output[i] = g.sample(g.point(&m.forecast, o.index))
	} else if i >= smoothingLag {
		p.Output[i-smoothingLag] = g.sample(m.past()[smoothingLag])
	}
}

func (p *pass) decode(indexes *indexModel) {
	m, w := &p.channel.model, wire{p.Stream, false}
	var q questions
	for i := range p.Output {
		if !p.forecast(i) {
			p.accept(i, outcome{}, false)
			continue
		}
		indexes.pose(&q, m.forecast.bell.centre, m.forecast.bell.sharpness)
		m.prepare(&p.grid)
		p.accept(i, m.outcome(&p.grid, q.code(w, 0)), true)
	}
	p.finish()
}

// finish puts out the samples that the smoother is still working on, because nothing
// may be held back until the next call.
func (p *pass) finish() {
	m := &p.channel.model
	for age := 0; !p.grid.bounded && age < min(smoothingLag, len(p.Output)); age++ {
		p.Output[len(p.Output)-1-age] = p.grid.sample(m.past()[age])
	}
	if p.leads {
		m.extrapolate(p.channel.future[:], &p.grid)
	}
}
