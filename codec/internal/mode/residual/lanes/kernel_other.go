//go:build !(amd64 || arm64) || purego

package lanes

import "github.com/nutc/nutc/internal/entropy"

// Vectorised reports whether this CPU runs the vector code.
const Vectorised = false

// Without vector code, these are never used.
var (
	hasAVX512 bool

	encodeLone, decodeLone                   func(*Lattice, *Sample)
	encodeLoneFollowing, decodeLoneFollowing func(*Lattice, *Sample, *Sample)
	encodeBank, decodeBank                   func(*Bank, *Row, *entropy.Row)
	encodeBankFollowing, decodeBankFollowing func(*Bank, *Row, *entropy.Row, *Row)
	raiseBank                                func(*Bank)
	loadRows, storeRows                      func([]Row, *[Width]*int32)
	branch                                   func(*Beam, *choice)
	branchFollowing                          func(*Beam, *choice, *Row)
)
