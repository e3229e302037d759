//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out step_amd64.s

var vectorised = cpu.X86.HasAVX2

func (b *Bank) encodeVector(row, leader *Row) {
	if leader == nil {
		encodeLeading(b, row)
	} else {
		encodeFollowing(b, row, leader)
	}
}

func (b *Bank) decodeVector(row, leader *Row) {
	if leader == nil {
		decodeLeading(b, row)
	} else {
		decodeFollowing(b, row, leader)
	}
}

func (m *Beam) branchVector(c *choice, leader *Row) {
	if leader == nil {
		branchLeading(m, c)
	} else {
		branchFollowing(m, c, leader)
	}
}

//go:noescape
func branchLeading(m *Beam, c *choice)

//go:noescape
func branchFollowing(m *Beam, c *choice, leader *Row)

//go:noescape
func encodeLeading(b *Bank, row *Row)

//go:noescape
func encodeFollowing(b *Bank, row, leader *Row)

//go:noescape
func decodeLeading(b *Bank, row *Row)

//go:noescape
func decodeFollowing(b *Bank, row, leader *Row)

//go:noescape
func loadRows(rows *Row, count int, starts *[Width]*int32)

//go:noescape
func storeRows(rows *Row, count int, starts *[Width]*int32)
