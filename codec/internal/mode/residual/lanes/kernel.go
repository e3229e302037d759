//go:build (amd64 || arm64) && !purego

package lanes

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/nutc/nutc/internal/entropy"
)

//go:generate go run ./gen

// Vectorised reports whether this CPU runs the vector code.
var Vectorised = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2

var hasAVX512 = cpu.X86.HasAVX512VBMI2 // earlier CPUs with AVX-512 slow their clock for it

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
