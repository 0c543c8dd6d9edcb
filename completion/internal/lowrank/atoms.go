package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

const (
	// lossless is the share of the radius that a compression may drop.
	lossless = 1e-13
	// firstCompression is the least number of atoms worth compressing.
	firstCompression = 64
	// maxDecomposed is the highest rank at which a final compression pays for an eigendecomposition.
	maxDecomposed = 200
)

// atoms is X = Σ weight·u·vᵀ with unit v: what the plain method builds, one
// term a step. Compression keeps the count near the numerical rank.
type atoms struct {
	rows, cols int
	floor      float64
	maxRank    int // 0 for no limit
	team       *Team

	weights []float64
	u, v    [][]float64
	due     int  // count at which to compress next
	dense   bool // the last compression found too little to drop
}

func (a *atoms) add(eta float64, u, v []float64) {
	kernel.Scale(a.weights, 1-eta, a.weights)
	a.weights, a.u, a.v = append(a.weights, eta), append(a.u, kernel.Clone(u)), append(a.v, kernel.Clone(v))
}

// load replaces the atoms by the columns of z.
func (a *atoms) load(z Factors) {
	a.weights, a.u, a.v = nil, nil, nil
	columns := z.all.Columns(0, z.Rank).Transpose()
	for c := range z.Rank {
		u, v := columns.Row(c)[:a.rows], columns.Row(c)[a.rows:][:a.cols]
		a.weights, a.u, a.v = append(a.weights, spectral.Normalize(v)), append(a.u, u), append(a.v, v)
	}
	a.due, a.dense = max(firstCompression, 2*z.Rank), false
}

// factors returns the atoms as they stand.
func (a *atoms) factors() Factors {
	const block = 16
	z := NewFactors(a.rows, a.cols, len(a.weights))
	for lo := 0; lo < z.Rank; lo += block {
		hi := min(lo+block, z.Rank)
		for i := range a.rows + a.cols {
			row := z.all.Row(i)
			for c := lo; c < hi; c++ {
				if i < a.rows {
					row[c] = a.weights[c] * a.u[c][i]
				} else {
					row[c] = a.v[c][i-a.rows]
				}
			}
		}
	}
	return z
}

// compress returns X with fewer factors, and loads it. It gives up if too little
// can be dropped, unless maxRank forces it on. A final one looks harder.
func (a *atoms) compress(final bool) (Factors, bool) {
	count, limit := len(a.weights), a.maxRank
	forced := limit > 0 && count > limit
	if limit == 0 {
		limit = math.MaxInt
	}
	basis := a.span()
	if !forced && count > firstCompression/2 && 4*basis.Rows > 3*count {
		if a.due, a.dense = 4*count, true; count > a.cols/4 {
			a.due = max(2*a.cols, count+1)
		}
		return Factors{}, false
	}
	z := a.project(basis)
	if forced || final && z.Rank <= maxDecomposed {
		z, _ = z.Balanced(a.team, a.floor/float64(max(z.Rank, 1)), limit)
	}
	a.load(z)
	a.dense = z.Rank > maxDecomposed
	return z, true
}

// span returns orthonormal rows that span every v, short of what its weight makes negligible.
func (a *atoms) span() kernel.Matrix {
	count := len(a.weights)
	basis := kernel.NewMatrix(min(count, a.cols), a.cols)
	if count >= 2*a.cols {
		for j := range a.cols {
			basis.Row(j)[j] = 1
		}
		return basis
	}
	rank, overlap := 0, kernel.Vector(basis.Rows)
	// The newest atoms weigh most, and leave least of the others.
	for c := count - 1; c >= 0 && rank < basis.Rows; c-- {
		rest, known := basis.Row(rank), basis.Slice(0, rank)
		copy(rest, a.v[c])
		noise := max(8*kernel.Epsilon, a.floor/float64(count)/(a.weights[c]*a.team.rowNorm(a.u[c])))
		for pass := 0; pass < 2 && kernel.Norm(rest) > noise; pass++ {
			known.MulVec(overlap, rest)
			kernel.Scale(overlap, -1, overlap)
			known.AddMulTrans(rest, overlap)
		}
		if spectral.Normalize(rest) > noise {
			rank++
		}
	}
	return basis.Slice(0, rank)
}

// project returns X·Q and Q, where the columns of Q are the rows of basis.
func (a *atoms) project(basis kernel.Matrix) Factors {
	const block = 64
	z := NewFactors(a.rows, a.cols, basis.Rows)
	q := basis.Transpose()
	for j := range a.cols {
		copy(z.Right().Row(j), q.Row(j))
	}
	u, v := kernel.NewMatrix(min(block, len(a.weights)), a.rows), kernel.NewMatrix(block, a.cols)
	for lo := 0; lo < len(a.weights); lo += block {
		count := min(block, len(a.weights)-lo)
		for c := range count {
			copy(u.Row(c), a.u[lo+c])
			kernel.Scale(v.Row(c), a.weights[lo+c], a.v[lo+c])
		}
		coordinates := kernel.NewMatrix(count, z.Rank)
		coordinates.AddMul(v.Slice(0, count), q)
		z.Left().Columns(0, z.Rank).AddTransMul(u.Slice(0, count), coordinates)
	}
	return z
}
