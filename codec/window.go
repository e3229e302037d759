package codec

import (
	"cmp"

	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/codec/internal/mode/residual"
)

// A window is a run of blocks that is coded as one piece of work.
type window struct {
	blocks []*packet // its capacity holds spare ones
	last   bool      // no block follows
	pauses bool      // the next block may be long in coming

	done chan struct{} // closed when work in the background has ended
	err  error
}

// A schedule says how a stream's work is cut up.
type schedule struct {
	blocks   int // in a window, at most
	inFlight int // windows that are worked on at once; 0 means in the caller's goroutine
	threads  int // for each window
}

// windowBytes bounds a window's samples. Three times that may be worked on at
// once, bytes included, while one more window is being filled or emptied.
const windowBytes = 8 << 20

// independent is the schedule for blocks that need nothing of each other. Its
// windows are as short as fills the lanes, so they stay in the cache.
func (h *header) independent(threads int) schedule {
	s := schedule{blocks: h.blocksAtOnce(), threads: 1}
	for s.blocks > 1 && s.blocks*h.blockBytes() > windowBytes {
		s.blocks /= 2
	}
	if threads > 1 { // one spare, so that a thread that finishes finds work waiting
		coded := h.blockFrames * h.format.Channels * h.format.Bits / 4 // as tracks, and again as a packet
		s.inFlight = max(2, min(threads+1, 3*windowBytes/(s.blocks*(h.blockBytes()+coded))))
	}
	return s
}

// sequential is the schedule for rate control, where each window depends on the
// last and is all that is known of the future. So its length must not depend on
// the threads. It is a power of two.
func (h *header) sequential(threads int) schedule {
	s := schedule{blocks: 128, inFlight: min(1, threads-1), threads: threads}
	for s.blocks > 1 && s.blocks*h.blockBytes() > windowBytes {
		s.blocks /= 2
	}
	return s
}

// blocksAtOnce returns how many blocks one coder takes.
func (h *header) blocksAtOnce() int {
	if h.inLanes() {
		return residual.BlocksAtOnce(h.tracks())
	}
	return 1
}

// blockBytes returns about how much memory a block takes.
func (h *header) blockBytes() int {
	perSample := 8 // input and output
	if h.format.Encoding != Integer {
		perSample += 17 // and the value, the mark and the literal
	}
	if h.segmental() {
		perSample += 40 / h.segmentFrames // and each segment's step and measures
	}
	perChannel := 1 << 10 // the coder's state
	if !h.inLanes() {
		perChannel = 16 << 10
	}
	return h.format.Channels * (h.blockFrames*perSample + perChannel)
}

// grow appends an empty block that starts at the given frame.
func (w *window) grow(h *header, start int64) *packet {
	if n := len(w.blocks); n < cap(w.blocks) && w.blocks[:n+1][n] != nil {
		w.blocks = w.blocks[:n+1]
	} else {
		w.blocks = append(w.blocks, newPacket(h))
	}
	p := w.blocks[len(w.blocks)-1]
	p.reset(start)
	return p
}

func framesOf(packets []*packet) (sum int64) {
	for _, p := range packets {
		sum += int64(p.frames)
	}
	return sum
}

// start does the work on a window. A goroutine that it starts ends by itself, so
// a stream can be abandoned.
func (w *window) start(background bool, work func() error) {
	w.done = make(chan struct{})
	run := func() {
		defer close(w.done)
		w.err = work()
	}
	if background {
		go run()
	} else {
		run()
	}
}

func (w *window) wait() error {
	<-w.done
	return w.err
}

// inJobs splits blocks into runs that one coder takes together, and calls work
// on those in parallel. It returns the earliest run's error.
func inJobs(threads int, blocks []*packet, work func(job []*packet) error) error {
	if len(blocks) == 0 {
		return nil
	}
	most := blocks[0].blocksAtOnce()
	var group errgroup.Group
	group.SetLimit(threads)
	errs := make([]error, len(blocks))
	for from, to := 0, 0; from < len(blocks); from = to {
		for to < len(blocks) && to-from < most && blocks[to].sameShape(blocks[from]) {
			to++
		}
		job, err := blocks[from:to], &errs[from]
		if threads == 1 {
			*err = work(job)
			continue
		}
		group.Go(func() error {
			*err = work(job)
			return nil
		})
	}
	return cmp.Or(group.Wait(), cmp.Or(errs...))
}
