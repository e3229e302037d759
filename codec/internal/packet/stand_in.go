package packet

// StandInFor makes h check packets as a header of other bytes would. It is for a
// stream whose own header is damaged.
func (h *Header) StandInFor(encoded []byte) { h.setBytes(encoded) }
