//go:build (amd64 || arm64) && !purego

package lanes

import (
	"github.com/nutc/nutc/internal/entropy"
	"github.com/nutc/nutc/internal/isa"
)

//go:generate go run ./gen

// Vectorised reports whether this CPU runs the vector code.
var Vectorised = isa.Vectors

var hasAVX512 = isa.AVX512 // the assembly reads it

//go:noescape
func encodeLone(l *Lattice, s *Sample)

//go:noescape
func decodeLone(l *Lattice, s *Sample)

//go:noescape
func encodeLoneFollowing(l *Lattice, s, leader *Sample)

//go:noescape
func decodeLoneFollowing(l *Lattice, s, leader *Sample)

//go:noescape
func encodeBank(b *Bank, row *Row, indexes *entropy.Row)

//go:noescape
func decodeBank(b *Bank, row *Row, indexes *entropy.Row)

//go:noescape
func encodeBankFollowing(b *Bank, row *Row, indexes *entropy.Row, leader *Row)

//go:noescape
func decodeBankFollowing(b *Bank, row *Row, indexes *entropy.Row, leader *Row)

//go:noescape
func raiseBank(b *Bank)

//go:noescape
func loadRows(rows []Row, starts *[Width]*int32)

//go:noescape
func storeRows(rows []Row, starts *[Width]*int32)

//go:noescape
func branch(m *Beam, c *choice)

//go:noescape
func branchFollowing(m *Beam, c *choice, leader *Row)
