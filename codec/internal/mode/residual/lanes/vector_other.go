//go:build !amd64 || purego

package lanes

const vectorised = false

func (b *Bank) encodeVector(row, leader *Row) { b.encodeScalar(row, leader) }
func (b *Bank) decodeVector(row, leader *Row) { b.decodeScalar(row, leader) }

// Without vector code, these are never called.
var loadRows, storeRows func(rows *Row, count int, starts *[Width]*int32)

func (m *Beam) branchVector(c *choice, leader *Row) { m.branchScalar(c, leader) }
