package codec

import (
	"runtime"

	"github.com/nutc/nutc/codec/internal/packet"
)

// A schedule says how a stream's work is cut up.
type schedule struct {
	blocks   int // in a window, at most
	opening  int // blocks at the stream's start that the header's choices rest on, at most
	inFlight int // windows that are worked on at once; 0 means in the caller's goroutine
	threads  int // for each window
}

// windowBytes bounds a window's samples. Three times that may be worked on at
// once, bytes included, while one more window is being filled or emptied.
const windowBytes = 8 << 20

// independent is the schedule for blocks that need nothing of each other. Its
// windows are as short as fills the lanes, so they stay in the cache.
func independent(h *packet.Header, threads int) schedule {
	s := schedule{blocks: h.BlocksAtOnce(), threads: 1}
	for s.blocks > 1 && s.blocks*blockBytes(h) > windowBytes {
		s.blocks /= 2
	}
	s.opening = min(s.blocks, (h.BlocksAtOnce()+1)/2)
	if threads > 1 { // one spare, so that a thread that finishes finds work waiting
		coded := h.BlockFrames * h.Signal.Channels * h.Signal.Bits / 4 // as tracks, and again as a packet
		s.inFlight = max(2, min(threads+1, 3*windowBytes/(s.blocks*(blockBytes(h)+coded))))
	}
	return s
}

// sequential is the schedule for rate control, where each window depends on the
// last and is all that is known of the future. So its length must not depend on
// the threads. It is a power of two.
func sequential(h *packet.Header, threads int) schedule {
	s := schedule{blocks: 128, inFlight: min(1, threads-1), threads: threads}
	for s.blocks > 1 && s.blocks*blockBytes(h) > windowBytes {
		s.blocks /= 2
	}
	s.opening = s.blocks
	return s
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
