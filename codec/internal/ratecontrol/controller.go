package ratecontrol

import (
	"errors"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/packet"
)

// A Window is a run of packets whose steps are chosen together: some blocks of a
// file, or one packet of a live stream.
type Window struct {
	Packets []*packet.Outgoing
	Last    bool // no packet follows
	Flushed bool // the next packet may be long in coming
	// State is what a live packet follows. Encoding moves it on.
	State *packet.State
	// Keep, if set, is asked whether a live packet of some size will do. If not,
	// nothing moves on, and the error is [ErrNotKept].
	Keep func(size int) bool

	coder track.Coder // after the last attempt at a live packet
}

// ErrNotKept means that [Window.Keep] has turned a packet down.
var ErrNotKept = errors.New("the packet was only a trial")

func (w *Window) kept() error {
	if w.Keep != nil && !w.Keep(len(w.Packets[0].Payload)) {
		return ErrNotKept
	}
	return nil
}

func framesOf(packets []*packet.Outgoing) (sum int64) {
	for _, p := range packets {
		sum += int64(p.Frames)
	}
	return sum
}

// A budget is an SNR or a bit rate, shared out over a stream.
type budget interface {
	// allocate returns allocations that between them cover every channel of a
	// window, or none if the mode keeps to the budget by itself.
	allocate(w *Window) ([]allocation, error)
	// spend takes note of a window that was encoded as allocated.
	spend(w *Window, allocations []allocation) error
}

// A twoPassBudget does better if it has seen the whole signal first.
type twoPassBudget interface {
	budget
	preview(w *Window, threads int) error
}

// A Controller encodes the windows of one stream so that they keep its promise.
type Controller struct {
	Threads int // for each window
	// Pipelined lets each coder start goroutines. That is for a stream that may have
	// every CPU, since the runtime then keeps it to its threads.
	Pipelined bool

	header    *packet.Header
	budget    budget // nil if the target needs no search across packets
	previewed bool
	length    int64 // in frames, as previewed
	position  int64
	stale     []*packet.Outgoing // room for meet
}

// New returns the controller for a stream.
func New(h *packet.Header) *Controller {
	return &Controller{Threads: 1, header: h, budget: newBudget(h)}
}

func newBudget(h *packet.Header) budget {
	switch kind, residual := h.Coding.Target.Kind, h.Coding.Mode == mode.Residual; {
	case kind == mode.SNR && h.Live && !residual:
		return newChannelReservoirs(h)
	case kind == mode.SNR && h.Live:
		return &noiseReservoir{noiseAccounts: newNoiseAccounts(h)}
	case kind == mode.SNR && residual:
		return newAverageSNR(h)
	case kind == mode.Bitrate && h.Live:
		return newLiveBitrate(h)
	case kind == mode.Bitrate:
		return newAverageBitrate(h)
	default:
		return nil
	}
}

// Sequential reports whether each window depends on the last. If not, several
// may be encoded at once.
func (c *Controller) Sequential() bool { return c.budget != nil }

// WantsPreview reports whether a first pass is of any use.
func (c *Controller) WantsPreview() bool {
	_, ok := c.budget.(twoPassBudget)
	return ok
}

// Preview looks at a window of the first pass.
func (c *Controller) Preview(w *Window) error {
	b, ok := c.budget.(twoPassBudget)
	if !ok {
		return nil
	}
	c.previewed, c.length = true, c.length+framesOf(w.Packets)
	c.analyse(w)
	return b.preview(w, c.Threads)
}

// Encode gives each packet of a window its bytes.
func (c *Controller) Encode(w *Window) error {
	err := c.encode(w)
	switch {
	case w.State == nil || errors.Is(err, ErrNotKept):
	case err != nil:
		w.State.Drop()
	default:
		p := w.Packets[0]
		w.State.Follow(&p.Packet, w.coder, p.Sign(w.State))
	}
	return err
}

func (c *Controller) encode(w *Window) error {
	if c.budget == nil { // then windows come at once, and must change nothing in c
		if err := c.attempt(w, w.Packets, false); err != nil {
			return err
		}
		return w.kept()
	}
	first := c.position == 0
	c.position += framesOf(w.Packets)
	if c.previewed && (c.position > c.length || w.Last && c.position < c.length) {
		return errors.New("the signal's length changed between the preview and the encoding")
	}
	c.analyse(w)
	allocations, err := c.budget.allocate(w)
	if err == nil && c.header.Coding.Preset == mode.Best && !c.header.Live && first && (w.Last || !c.previewed) {
		err = c.warmStart(allocations)
	}
	switch {
	case err != nil:
	case len(allocations) == 0:
		err = c.attempt(w, w.Packets, false)
	default:
		err = c.meet(allocations, func(stale []*packet.Outgoing) error { return c.attempt(w, stale, true) })
	}
	if err == nil {
		err = w.kept()
	}
	if err != nil {
		return err
	}
	return c.budget.spend(w, allocations)
}

// warmStart has the default preset find where the best one, whose every try is
// dear, should start. At one step, that has about three quarters of both the
// noise and the size.
func (c *Controller) warmStart(allocations []allocation) error {
	quick := slices.Clone(allocations)
	for i := range quick {
		a := &quick[i]
		aim := (a.Low + a.High) / 2 / 0.75
		a.Low, a.High, a.Blends = aim*0.98, aim*1.02, false
	}
	err := c.meet(quick, func(stale []*packet.Outgoing) error { return c.encodeBlocks(stale, newQuickCoder) })
	for i := range allocations {
		allocations[i].Start(quick[i].Level())
	}
	return err
}

func newQuickCoder(h *packet.Header) track.Coder {
	return h.ByRate(h.Coding.NewQuickCoder)
}

func (c *Controller) analyse(w *Window) {
	if w.State != nil { // a live packet was analysed as it was placed
		return
	}
	_ = packet.InJobs(c.Threads, w.Packets, func(job []*packet.Outgoing) error { // the work cannot fail
		for _, p := range job {
			p.Analyse()
		}
		return nil
	})
}

// attempt gives some of a window's packets their bytes, at their present steps.
// A trial leaves the state of a live stream fit for another attempt.
func (c *Controller) attempt(w *Window, packets []*packet.Outgoing, trial bool) (err error) {
	if w.State == nil {
		return c.encodeBlocks(packets, (*packet.Header).NewCoder)
	}
	p := packets[0]
	var coder track.Coder
	if trial || w.Keep != nil {
		coder = w.State.TrialCoderFor(&p.Packet)
	} else {
		coder = w.State.CoderFor(&p.Packet)
	}
	if w.coder, err = encodeTracks(coder, packets); err == nil {
		conclude(p, w.State)
	}
	return err
}

func (c *Controller) encodeBlocks(blocks []*packet.Outgoing, newCoder func(*packet.Header) track.Coder) error {
	return packet.InJobs(c.Threads, blocks, func(job []*packet.Outgoing) error {
		for _, p := range job {
			p.Analyse()
		}
		fresh := newCoder(c.header)
		defer track.Release(fresh)
		if c.Pipelined {
			track.Pipeline(fresh)
		}
		used, err := encodeTracks(fresh, job)
		if err != nil {
			return err
		}
		track.Release(used)
		for _, p := range job { // each while it is in the cache
			conclude(p, nil)
			p.Sign(nil)
		}
		return nil
	})
}

// conclude measures and marshals a packet whose tracks have been encoded.
func conclude(p *packet.Outgoing, s *packet.State) {
	if !p.Segmental() { // which is measured segment by segment
		p.MeasureAll()
	}
	p.Marshal(s)
}

// encodeTracks runs a coder over packets of one shape, and returns its new state,
// which under a segmental target is a different value.
func encodeTracks(coder track.Coder, packets []*packet.Outgoing) (track.Coder, error) {
	if packets[0].Segmental() {
		return encodeSegments(coder, packets)
	}
	return coder, packet.Encode(coder, packets)
}
