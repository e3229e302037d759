package best

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/best/vector"
)

// An arena hands out consecutive parts of one slice, each at the start of a cache line.
type arena struct {
	memory []float64
	used   int
}

// take makes up a part if the memory is too short, so that a first round can count.
func (a *arena) take(n int) []float64 {
	from := a.used
	if a.used += vector.Padded(n); a.used > len(a.memory) {
		return nowhere[:n]
	}
	return a.memory[from : from+n]
}

// nowhere is longer than any part, and is never written.
var nowhere [1 << 12]float64

// fill calls layOut, which takes parts from an arena, until the memory has been enough.
// It returns what was used of it, all zero.
func fill(memory []float64, layOut func(*arena)) []float64 {
	for {
		a := arena{memory: memory[:cap(memory)]}
		if layOut(&a); a.used <= len(a.memory) {
			clear(a.memory[:a.used])
			return a.memory[:a.used]
		}
		memory = slices.Grow(memory[:0], a.used)
	}
}

// slack is how many values a history takes before it has to be moved.
const slack = 32

// A history is a signal's latest values. It slides down a buffer, so that adding one
// seldom moves the others.
type history struct {
	buffer []float64
	newest int
}

func (h *history) layOut(a *arena, n int) { h.buffer = a.take(n + slack) }

// values returns at least n, newest first, and after a push one more.
func (h *history) values() []float64 { return h.buffer[h.newest:] }

func (h *history) push(v float64) {
	if h.newest == 0 {
		copy(h.buffer[slack:], h.buffer)
		h.newest = slack
	}
	h.newest--
	h.buffer[h.newest] = v
}

// push puts v at the front of a short vector, and drops the last value.
func push(values []float64, v float64) {
	copy(values[1:], values)
	values[0] = v
}

// covariances are the matrices of a model's least-squares fits, and most of its memory.
// They do not depend on the latest index until the next one is known. So when a path of
// the search forks, its children share them, and most children die without ever
// needing their own.
type covariances struct {
	memory   []float64
	matrices [maxFits][]float64
	users    int
	next     *covariances // in a ring that has one for each path
}

func (c *covariances) layOut(fits []*rls) {
	c.memory = fill(c.memory, func(a *arena) {
		for k, fit := range fits {
			c.matrices[k] = a.take(vector.MatrixSize(len(fit.Weights)))
		}
	})
}

// writable returns c if it has one user. If not, that user moves to a free one.
func (c *covariances) writable() *covariances {
	if c.users == 1 {
		return c
	}
	c.users--
	for c.users > 0 {
		c = c.next
	}
	c.users = 1
	return c
}
