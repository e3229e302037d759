package codec

import (
	"runtime"

	"github.com/nutc/nutc/codec/internal/packet"
)

// A schedule says how a stream's work is cut up.
type schedule struct {
	blocks   int // in a window, at most
	settling int // how many of a stream's first blocks settle its header
	// ahead is how many windows may be at work while the caller fills or empties one
	// more. With 0, the caller's goroutine does all the work.
	ahead   int
	threads int // for each window
}

const (
	// windowBytes bounds the samples that the encoder's choices rest on, so a change
	// to it changes what is written.
	windowBytes = 8 << 20
	// allWindowsBytes bounds all of a stream's windows, with their coded bytes.
	allWindowsBytes = 32 << 20
)

// independent is the schedule for blocks that need nothing of each other. Its
// windows are as short as fills the lanes, so they stay in the cache.
func independent(h *packet.Header, threads int) schedule {
	s := schedule{
		blocks:   fitting(h, h.BlocksAtOnce(), windowBytes*9/8), // which is enough for stereo at any rate
		settling: fitting(h, (h.BlocksAtOnce()+1)/2, windowBytes),
		threads:  1,
	}
	coded := h.BlockFrames * h.Signal.Channels * h.Signal.Bits / 4 // as tracks, and again as a packet
	windows := func() int { return max(2, allWindowsBytes/(s.blocks*(blockBytes(h)+coded))) }
	if windows() < threads { // half-empty lanes cost less than idle threads
		s.blocks = s.settling
	}
	// The caller takes its turn on the thread that has just finished a window. Many threads
	// often finish out of order, and spare windows keep them busy then.
	s.ahead = min(threads+threads/4, windows()) - 1
	return s
}

// sequential is the schedule for rate control, where each window depends on the
// last and is all that is known of the future. So its length must not depend on
// the threads.
func sequential(h *packet.Header, threads int) schedule {
	blocks := fitting(h, 128, windowBytes)
	return schedule{blocks: blocks, settling: blocks, ahead: min(1, threads-1), threads: threads}
}

// fitting halves a number of blocks until they fit in so many bytes, or one is left.
func fitting(h *packet.Header, blocks, bytes int) int {
	for blocks > 1 && blocks*blockBytes(h) > bytes {
		blocks /= 2
	}
	return blocks
}

// blockBytes returns about how much memory a block takes.
func blockBytes(h *packet.Header) int {
	perSample := 8 // input and output
	if h.Signal.Encoding != packet.Integer {
		perSample += 17 // and the value, the mark and the literal
	}
	if h.Segmental() {
		perSample += 40 / h.SegmentFrames() // and each segment's step and measures
	}
	perChannel := 1 << 10 // the coder's state
	if !h.InLanes() {
		perChannel = 16 << 10
	}
	return h.Signal.Channels * (h.BlockFrames*perSample + perChannel)
}

func threadsOrDefault(threads int) int {
	if threads > 0 {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}

// extend lengthens a window's blocks by one, which is a spare one from their
// capacity if there is any.
func extend[P packet.Either](blocks []P, h *packet.Header, fresh func(*packet.Header) P) []P {
	if n := len(blocks); n < cap(blocks) && blocks[:n+1][n] != nil {
		return blocks[:n+1]
	}
	return append(blocks, fresh(h))
}

// A task is the work on one window.
type task struct {
	done chan struct{} // closed when the work has ended
	err  error
}

// start does the work. A goroutine that it starts ends by itself, so a stream can
// be abandoned.
func (t *task) start(background bool, work func() error) {
	t.done = make(chan struct{})
	run := func() {
		defer close(t.done)
		t.err = work()
	}
	if background {
		go run()
	} else {
		run()
	}
}

func (t *task) wait() error {
	<-t.done
	return t.err
}
