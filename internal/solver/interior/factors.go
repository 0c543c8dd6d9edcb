package interior

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// factorTerm is the part V·Vᵀ of a system K + V·Vᵀ, for a Hessian with a few dense factors. It stays out of the sparse
// factorization, by Woodbury's identity:
//
//	(K + V·Vᵀ)⁻¹ = K⁻¹ − Z·(I + VᵀZ)⁻¹·Zᵀ,   Z = K⁻¹V.
type factorTerm struct {
	v, z  kernel.Matrix // by rows
	small weights.Factor
	room  []float64
}

// prepareFactors follows each factorization.
func (k *system) prepareFactors() {
	given, t := k.hessian.Factors, &k.factors
	if given.Rows != t.v.Rows {
		t.v, t.z = kernel.NewMatrix(given.Rows, given.Cols), kernel.NewMatrix(given.Rows, k.n+k.m)
		t.room = make([]float64, given.Rows)
	}
	small := kernel.NewMatrix(given.Rows, given.Rows)
	for r := range given.Rows {
		v, z := t.v.Row(r), t.z.Row(r)
		for j, entry := range given.Row(r) {
			v[j] = entry
			if k.held(int32(j)) {
				v[j] = 0
			}
		}
		clear(z[copy(z, v):])
		k.factor.Solve(z)
		t.v.Slice(0, r+1).MulVec(small.Row(r), z[:len(v)])
		small.Row(r)[r]++
	}
	t.small.Reset()
	if !t.small.Append(small, 0.5) {
		t.small.Reset() // rounding has ruined K's factor, and refinement will show that
	}
}

// applyInverse replaces b by the solution of the regularized system.
func (k *system) applyInverse(b []float64) {
	k.factor.Solve(b)
	if t := &k.factors; t.small.Size() > 0 {
		t.v.MulVec(t.room, b[:t.v.Cols])
		t.small.Solve(t.room)
		kernel.Scale(t.room, -1, t.room)
		t.z.AddMulTrans(b, t.room)
	}
}

// multiply sets dst to the product of x with the system, without its regularization.
func (k *system) multiply(dst, x []float64) {
	k.matrix.Multiply(dst, x)
	if t := &k.factors; t.v.Rows > 0 {
		t.v.MulVec(t.room, x[:t.v.Cols])
		t.v.AddMulTrans(dst[:t.v.Cols], t.room)
	}
}
