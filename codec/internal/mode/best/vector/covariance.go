package vector

// A Fit is a [Filter] under recursive least squares. Its covariance matrix P is
// downdated late, as the weights are: in the pass that finds the next direction.
type Fit struct {
	Filter
	// The downdate that is due. With v = Scale·Direction, P becomes Keep·P − v·vᵀ.
	Scale, Keep float64
}

// MatrixSize returns the room for the matrix of n weights. Each row is [Padded], and
// one more at the end is scratch.
func MatrixSize(n int) int { return (n + 1) * Padded(n) }

// Project downdates the matrix `from` into `to`, which may be the same. It then sets the
// direction to P·x for the inputs x, and returns the [Dot] of the two. Both matrices
// are of [MatrixSize].
func (f *Fit) Project(from, to []float64) float64 { return project(f, from, to) }

func projectGo(f *Fit, from, to []float64) float64 {
	n := len(f.Weights)
	stride, keep, x := Padded(n), f.Keep, f.Inputs[:n]
	v := to[n*stride:][:n]
	for i, g := range f.Direction[:n] {
		v[i] = g * f.Scale
	}
	for j := 0; j < n; j += Quad { // four columns at a time, whose sums stay in registers
		var g0, g1, g2, g3 float64
		v0, v1, v2, v3, at := v[j], v[j+1], v[j+2], v[j+3], j
		for i, vi := range v {
			old, row := (*quad)(from[at:at+Quad]), (*quad)(to[at:at+Quad])
			p0, p1 := float64(keep*old[0])-float64(vi*v0), float64(keep*old[1])-float64(vi*v1)
			row[0], row[1], g0, g1 = p0, p1, g0+float64(x[i]*p0), g1+float64(x[i]*p1)
			p2, p3 := float64(keep*old[2])-float64(vi*v2), float64(keep*old[3])-float64(vi*v3)
			row[2], row[3], g2, g3 = p2, p3, g2+float64(x[i]*p2), g3+float64(x[i]*p3)
			at += stride
		}
		*(*quad)(f.Direction[j:]) = quad{g0, g1, g2, g3}
	}
	return Dot(f.Direction[:n], x)
}
