package codec

import (
	"cmp"

	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/codec/internal/residual"
)

// A window is the run of blocks that an [Encoder] or a [Decoder] works on at a
// time. It feeds the threads and the vector lanes, and it is all that rate
// control sees of the future. Its size depends on the stream alone, so the
// output does not depend on the machine.
type window struct {
	blocks []*packet // its capacity holds spare ones
	last   bool      // no block follows

	done chan struct{} // closed when work in the background has ended
	err  error
}

// windowBlocks returns the most blocks in a window, a power of two.
func (h *header) windowBlocks() int {
	const maxBlocks, maxBytes = 128, 16 << 20
	perSample := 8 // input and output
	if h.format.Encoding != Integer {
		perSample += 17 // and the value, the mark and the literal
	}
	if h.segmental() {
		perSample += 40 / h.segmentFrames() // and each segment's step and measures
	}
	blocks := maxBlocks
	for blocks > 1 && blocks*h.blockFrames*h.format.Channels > maxBytes/perSample {
		blocks /= 2
	}
	return blocks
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

// start does the work on a window, in the background if there are threads to
// spare. That goroutine ends by itself, so a stream can be abandoned.
func (w *window) start(threads int, work func() error) {
	w.done = make(chan struct{})
	run := func() {
		defer close(w.done)
		w.err = work()
	}
	if threads > 1 {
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
	most := 1
	if h := blocks[0].header; h.inLanes() {
		most = residual.BlocksAtOnce(h.tracks())
	}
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
