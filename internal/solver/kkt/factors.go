package kkt

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// factorTerm is the part V·Vᵀ of a system K + V·Vᵀ, for a Hessian with a few dense factors. It stays out of the sparse
// factorization K = L·D·Lᵀ. With Y = L⁻¹V, the system is L·(D + Y·Yᵀ)·Lᵀ, and by Woodbury's identity
//
//	(D + Y·Yᵀ)⁻¹ = D⁻¹·(I − Y·(I + ZᵀY)⁻¹·Zᵀ),   Z = D⁻¹Y.
type factorTerm struct {
	// These are by rows. Y and Z have only the entries in reach, which are those that L⁻¹ leads to from V's.
	v, y, z kernel.Matrix
	reach   []int
	small   weights.Factor

	whole, reached, room []float64
}

// layOutFactors makes room for so many, and finds their reach: it is where a NaN in their entries spreads.
func (k *System) layOutFactors(count, length int) {
	t := factorTerm{v: kernel.NewMatrix(count, length), whole: make([]float64, k.n+k.m), room: make([]float64, count)}
	for j := range length {
		t.whole[j] = math.NaN()
	}
	k.factor.Forward(t.whole)
	for j, entry := range t.whole {
		if math.IsNaN(entry) {
			t.reach = append(t.reach, j)
		}
	}
	t.y, t.z = kernel.NewMatrix(count, len(t.reach)), kernel.NewMatrix(count, len(t.reach))
	t.reached = make([]float64, len(t.reach))
	k.factors = t
}

func (t *factorTerm) gather(dst, whole []float64) {
	for at, j := range t.reach {
		dst[at] = whole[j]
	}
}

// prepareFactors follows each factorization.
func (k *System) prepareFactors() {
	given, t := k.hessian.Factors, &k.factors
	if k.flat {
		given = kernel.Matrix{}
	}
	if given.Rows != t.v.Rows {
		k.layOutFactors(given.Rows, given.Cols)
	}
	t.gather(t.reached, k.factor.Inverses())
	small := kernel.NewMatrix(given.Rows, given.Rows)
	for r := range given.Rows {
		v := t.v.Row(r)
		for j, entry := range given.Row(r) {
			v[j] = entry
			if k.Held(int32(j)) {
				v[j] = 0
			}
		}
		clear(t.whole[copy(t.whole, v):])
		k.factor.Forward(t.whole)
		t.gather(t.y.Row(r), t.whole)
		kernel.Mul(t.z.Row(r), t.y.Row(r), t.reached)
		t.y.Slice(0, r+1).MulVec(small.Row(r), t.z.Row(r))
		small.Row(r)[r]++
	}
	t.small.Reset()
	if !t.small.Append(small, 0.5) {
		t.small.Reset() // rounding has ruined K's factor, and refinement will show that
	}
}

// applyInverse replaces b by the solution of the regularized system.
func (k *System) applyInverse(b []float64) {
	k.factor.Forward(b)
	if t := &k.factors; t.small.Size() > 0 {
		t.gather(t.reached, b)
		t.z.MulVec(t.room, t.reached)
		t.small.Solve(t.room)
		kernel.Scale(t.room, -1, t.room)
		t.y.AddMulTrans(t.reached, t.room)
		for at, j := range t.reach {
			b[j] = t.reached[at]
		}
	}
	k.factor.Backward(b)
}

// multiply sets dst to the product of x with the system, without its regularization.
func (k *System) multiply(dst, x []float64) {
	k.matrix.Multiply(dst, x)
	if t := &k.factors; t.v.Rows > 0 {
		t.v.MulVec(t.room, x[:t.v.Cols])
		t.v.AddMulTrans(dst[:t.v.Cols], t.room)
	}
}
