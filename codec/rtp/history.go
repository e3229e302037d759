package rtp

// A history remembers which of the latest packets have come.
type history struct {
	latest position           // of the packet with the highest index
	seen   [2 * window]uint32 // at each index modulo the length, its low bits, with the top one set
}

// add reports whether a packet is new. One that is too old to tell is not.
func (h *history) add(p position) bool {
	slot := &h.seen[uint64(p.index)%uint64(len(h.seen))]
	mark := uint32(p.index) | 1<<31
	if p.index <= h.latest.index-int64(len(h.seen)) || *slot == mark {
		return false
	}
	*slot = mark
	h.advance(p)
	return true
}

func (h *history) advance(p position) {
	if p.index > h.latest.index {
		h.latest = p
	}
}
