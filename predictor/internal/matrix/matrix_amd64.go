//go:build !purego

package matrix

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out avx2_amd64.s -stubs avx2_amd64.go -pkg matrix

func mul(m *Symmetric, product, x *Vector, rows Rows, n int) {
	if cpu.X86.HasAVX2 {
		mulAVX2(&m[0][0], &product[0], &x[0], uint32(rows), n)
	} else {
		mulGo(m, product, x, rows, n)
	}
}

func downdate(m *Symmetric, g *Vector, scale float64, rows Rows, n, shift int) {
	if cpu.X86.HasAVX2 {
		downdateAVX2(&m[shift][shift], &m[0][0], &g[0], scale, uint32(rows), n)
	} else {
		downdateGo(m, g, scale, rows, n, shift)
	}
}
