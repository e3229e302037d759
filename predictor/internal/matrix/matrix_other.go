//go:build !amd64 || purego

package matrix

func mul(m *Symmetric, product, x *Vector, rows Rows, n int) { mulGo(m, product, x, rows, n) }

func downdate(m *Symmetric, g *Vector, scale float64, rows Rows, n, shift int) {
	downdateGo(m, g, scale, rows, n, shift)
}
