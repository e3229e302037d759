package codec

import (
	"errors"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A control encodes windows so that they keep the promise.
type control struct {
	*header
	threads   int
	tunes     bool   // the forgetting factor is still to be chosen
	budget    budget // nil if the target needs no search across blocks
	previewed bool
	length    int64 // in frames, as previewed
	position  int64
}

// A budget is an SNR or a bit rate, shared out over a stream.
type budget interface {
	// survey takes note of a window of the preview.
	survey(w *window, threads int) error
	// plan returns goals that between them cover every channel of a window.
	// Meeting them keeps the promise.
	plan(w *window, previewed bool) ([]goal, error)
	// spend takes note of a window that was encoded as planned.
	spend(w *window, goals []goal) error
}

func newControl(h *header, tunes bool) *control {
	c := &control{header: h, tunes: tunes && h.inLanes()}
	switch kind := h.options.Target.kind; {
	case h.options.Mode != Residual:
	case kind == snrTarget:
		c.budget = newNoiseBudget(h)
	case kind == bitrateTarget:
		c.budget = newByteBudget(h)
	}
	return c
}

// preview looks at a window of the first pass.
func (c *control) preview(w *window) error {
	c.previewed, c.length = true, c.length+framesOf(w.blocks)
	c.analyse(w)
	return c.budget.survey(w, c.threads)
}

// encode gives each block of a window its bytes.
func (c *control) encode(w *window) error {
	if c.budget == nil { // then windows come at once, and must change nothing in c
		return c.encoding(c.newCoder)(w.blocks)
	}
	c.position += framesOf(w.blocks)
	if c.previewed && (c.position > c.length || w.last && c.position < c.length) {
		return errors.New("the signal's length changed between the preview and the encoding")
	}
	c.analyse(w)
	goals, err := c.budget.plan(w, c.previewed)
	if err != nil {
		return err
	}
	if c.options.Preset == BestPreset && c.position == framesOf(w.blocks) && (w.last || !c.previewed) {
		if err := c.rehearse(goals); err != nil {
			return err
		}
	}
	if err := meet(goals, c.encoding(c.newCoder)); err != nil {
		return err
	}
	return c.budget.spend(w, goals)
}

// rehearse has the default preset find where the best one, whose every try is
// dear, should start. At one step, that has about three quarters of both the
// noise and the size.
func (c *control) rehearse(goals []goal) error {
	rehearsal := slices.Clone(goals)
	for i := range rehearsal {
		g := &rehearsal[i]
		aim := (g.Low + g.High) / 2 / 0.75
		g.Low, g.High, g.Blends = aim*0.98, aim*1.02, false
	}
	err := meet(rehearsal, c.encoding(c.quickCoder))
	for i := range goals {
		goals[i].Start(rehearsal[i].Level())
	}
	return err
}

func (c *control) analyse(w *window) {
	_ = inJobs(c.threads, w.blocks, func(job []*packet) error { // the work cannot fail
		for _, p := range job {
			p.analyse(nil)
		}
		return nil
	})
}

// encoding returns a function that gives blocks their bytes, at their present steps.
func (c *control) encoding(newCoder func() track.Coder) func(blocks []*packet) error {
	return func(blocks []*packet) error {
		return inJobs(c.threads, blocks, func(job []*packet) error { return encodeBlocks(newCoder(), job) })
	}
}

func encodeBlocks(coder track.Coder, job []*packet) error {
	for _, p := range job {
		p.analyse(nil)
	}
	if _, err := encodePackets(coder, job); err != nil {
		return err
	}
	for _, p := range job {
		p.marshal(nil)
		p.sign(nil)
	}
	return nil
}
