package rtp

import "slices"

// A grouping divides a stream's packets: so many of the signal, then so many of
// parity, and so on. Any of a group's packets, as many as it has of the signal,
// give back the others.
type grouping struct{ signal, parity int }

const (
	maxGroup = 32 // packets of either kind
	// usualGroup packets of 20 ms are the most that the default jitter buffer can
	// wait for.
	usualGroup = 4
)

// groupingFor returns a short group with at least the given share of parity.
func groupingFor(share float64) grouping {
	if share == 0 {
		return grouping{signal: 1}
	}
	const slack = 1e-9 // for shares such as 0.1, which binary cannot hold
	parity := max(1, int(usualGroup*share+slack))
	return grouping{signal: int(float64(parity)/share + slack), parity: parity}
}

func (g grouping) size() int64 { return int64(g.signal + g.parity) }

func (g grouping) signalShare() float64 { return float64(g.signal) / float64(g.size()) }

// locate returns the index at which a packet's group starts, and its place there.
func (g grouping) locate(index int64) (start int64, place int) {
	place = int((index%g.size() + g.size()) % g.size())
	return index - int64(place), place
}

func (g grouping) isParity(index int64) bool {
	_, place := g.locate(index)
	return place >= g.signal
}

// signalBetween counts the packets of the signal from one index up to another.
func (g grouping) signalBetween(from, to int64) int64 {
	before := func(index int64) int64 {
		start, place := g.locate(index)
		return start/g.size()*int64(g.signal) + int64(min(place, g.signal))
	}
	return max(0, before(to)-before(from))
}

// overhead is the most by which a parity payload outgrows those that it covers,
// when none has more than so many bytes and frames.
func (g grouping) overhead(bytes, frames int) int {
	if g.parity == 0 {
		return 0
	}
	return 1 + varintSize((g.signal-1)*frames) + varintSize(bytes)
}

// A packet is the payload of an RTP packet, in its place.
type packet struct {
	position
	payload []byte
}

// shard returns what the code covers of a packet, whose group starts at a frame.
func (p *packet) shard(groupFrame int64) []byte {
	return append(appendVarints(nil, p.frame-groupFrame, int64(len(p.payload))), p.payload...)
}

func padded(shard []byte, size int) []byte { return append(shard, make([]byte, size-len(shard))...) }

// protect returns the parity packets for a group's packets of the signal. Only a
// stream's last group may have fewer than the grouping says.
func (g grouping) protect(signal []packet) (parity []packet) {
	first, shards, size := signal[0].position, make([][]byte, len(signal)), 0
	for i, p := range signal {
		shards[i] = p.shard(first.frame)
		size = max(size, len(shards[i]))
	}
	for place := g.signal; place < g.signal+g.parity; place++ {
		payload := padded([]byte{byte(len(signal))}, 1+size)
		addSignal(payload[1:], place, shards)
		parity = append(parity, packet{position{first.index + int64(place), first.frame}, payload})
	}
	return parity
}

// rebuild returns the packets of the signal that a group lacks, or none if it has
// too few to tell. The group holds nil for each packet that has not come.
func (g grouping) rebuild(start int64, group []*packet) (rebuilt []packet) {
	found := slices.IndexFunc(group[g.signal:], func(p *packet) bool { return p != nil && len(p.payload) > 1 })
	if found < 0 {
		return nil
	}
	model := group[g.signal+found]
	count, size, shards := min(int(model.payload[0]), g.signal), len(model.payload)-1, make([][]byte, len(group))
	if !slices.Contains(group[:count], nil) {
		return nil
	}
	for i, p := range group {
		switch {
		case count <= i && i < g.signal:
			shards[i] = make([]byte, size)
		case p == nil:
		case i >= g.signal && len(p.payload) == size+1:
			shards[i] = p.payload[1:]
		case i < g.signal:
			if shard := p.shard(model.frame); len(shard) <= size {
				shards[i] = padded(shard, size)
			}
		}
	}
	if !g.restore(shards) {
		return nil
	}
	for i, p := range group[:count] {
		in := fieldReader{rest: shards[i]}
		at := position{start + int64(i), model.frame + in.varint(maxCount)}
		if payload := in.bytes(in.varint(maxDatagram)); p == nil && in.err == nil {
			rebuilt = append(rebuilt, packet{at, payload})
		}
	}
	return rebuilt
}

// A mender keeps the packets of recent groups, to rebuild the lost ones.
type mender struct {
	grouping
	groups map[int64][]*packet // by the index of their start
}

// add returns the packets that p makes it possible to rebuild.
func (m *mender) add(p packet) []packet {
	if m.parity == 0 {
		return nil
	}
	start, place := m.locate(p.index)
	if m.groups[start] == nil {
		m.groups[start] = make([]*packet, m.size())
	}
	group := m.groups[start]
	group[place] = &p
	rebuilt := m.rebuild(start, group)
	for i := range rebuilt {
		group[rebuilt[i].index-start] = &rebuilt[i]
	}
	return rebuilt
}

// forget drops the groups that end before an index.
func (m *mender) forget(index int64) {
	for start := range m.groups {
		if start+m.size() <= index {
			delete(m.groups, start)
		}
	}
}
