package residual

import "github.com/nutc/nutc/codec/internal/mode/residual/lanes"

// encode and decode take a pair on its own, sample by sample.

func (p pair) encode() {
	var leader, follower lanes.Sample
	for i := range p[0].Output {
		if p[0].encode(i, &leader, nil); p[1].Track != nil {
			p[1].encode(i, &follower, &leader)
		}
	}
}

func (p pair) decode() {
	var leader, follower lanes.Sample
	for i := range p[0].Output {
		if p[0].decode(i, &leader, nil); p[1].Track != nil {
			p[1].decode(i, &follower, &leader)
		}
	}
}

func (m member) encode(i int, s, leader *lanes.Sample) {
	s.Input, s.Absent = m.Input[i], m.absent(i)
	scale := m.lattice.Scale(s)
	m.lattice.Encode(s, leader)
	m.send(i, s, scale)
}

func (m member) send(i int, s *lanes.Sample, scale int32) {
	m.encoder().EncodeScaled(scale, s.Index)
	m.Output[i] = s.Output
	m.Sent += int(min(abs(s.Index), 1))
}

func (m member) decode(i int, s, leader *lanes.Sample) {
	s.Absent = m.absent(i)
	s.Index = m.decoder().DecodeScaled(m.lattice.Scale(s))
	m.lattice.Decode(s, leader)
	m.Output[i] = s.Output
}
