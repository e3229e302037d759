package matrix

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// The kernels in use, vector or not, must match both the Go twins and the
// formulas, bit for bit.
func TestKernelsMatchTheirTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= Size; n++ {
		for _, rows := range []Rows{0, FirstRows(n), Rows(random.Uint32()) & FirstRows(n)} {
			var m Symmetric
			var x, fast, twin Vector
			for j := range x {
				x[j] = random.NormFloat64()
				for i := range m {
					m[i][j] = random.NormFloat64()
				}
			}
			m.Mul(&fast, &x, rows, n)
			mulGo(&m, &twin, &x, rows, n)
			require.Equal(t, twin[:n], fast[:n])

			for shift := range 2 {
				after, afterTwin := m, m
				after.Downdate(&x, 1.01, rows, n, shift)
				downdateGo(&afterTwin, &x, 1.01, rows, n, shift)
				for i := range n {
					require.Equal(t, afterTwin[i+shift][:n+shift], after[i+shift][:n+shift])
					if rows&(1<<i) != 0 {
						require.Equal(t, (m[i][n-1]-float64(x[i]*x[n-1]))*1.01, after[i+shift][n-1+shift])
					}
				}
			}
		}
	}
}
