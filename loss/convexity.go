package loss

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/ldl"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// semidefiniteSlack is the negative eigenvalue, per row and relative to the
// largest entry, that rounding can give a semidefinite matrix.
const semidefiniteSlack = 1e-14

// measureCurvature sets roots and least, and refuses a Q that is not semidefinite.
func (f *quadratic) measureCurvature() error {
	n := f.Dim()
	diagonal, spare := make([]float64, n), make([]exact.Sum, n)
	f.roots = kernel.Vector(n)
	for i := range n {
		if f.listed == nil {
			diagonal[i] = f.q.Row(i)[i]
			for _, value := range f.q.Row(i) {
				spare[i].Add(-math.Abs(value))
			}
			spare[i].Add(math.Abs(diagonal[i]))
		} else {
			diagonal[i] = f.listed.Diagonal[i]
			index, values := f.listed.Below.Row(i)
			for k, j := range index {
				spare[i].Add(-math.Abs(values[k]))
				spare[j].Add(-math.Abs(values[k]))
			}
		}
		f.roots[i] = math.Sqrt(math.Abs(diagonal[i]))
		spare[i].Add(diagonal[i])
	}
	if slices.ContainsFunc(spare, func(s exact.Sum) bool { return s.Value() < 0 }) {
		return f.factorCurvature(diagonal)
	}
	// By Gershgorin's theorem, Q less what each entry of its diagonal has beyond the rest of its row is semidefinite.
	f.least = diagonal
	for j, sum := range spare {
		f.least[j] = sum.Value() * (1 - verify.Noise)
	}
	return nil
}

// factorCurvature tries to factor Q less a share of its diagonal D, and else Q plus what rounding may have taken.
//
// If Cholesky's factorization of M comes to its end, then M + n·(n+1)·ε·D is semidefinite (Demmel, 1989). So half of
// that share of D is below Q for certain.
func (f *quadratic) factorCurvature(diagonal []float64) error {
	const leastShare, tiny = 1e-7, 1e-300
	n := float64(len(diagonal))
	share := leastShare + 4*n*(n+1)*kernel.Epsilon
	factors := f.denseFactors
	if f.listed != nil {
		analysis, err := ldl.Analyze(f.listed.Below, nil, halt.Never)
		if err != nil {
			return err
		}
		factor := ldl.NewFactor(analysis, nil)
		factors = func(diagonal, floors []float64) bool {
			replaced, _ := factor.Compute(diagonal, f.listed.Below.Value, floors)
			return replaced == 0
		}
	}
	shifted, floors := make([]float64, len(diagonal)), make([]float64, len(diagonal))
	for j, entry := range diagonal {
		shifted[j], floors[j] = (1-share)*entry+tiny, tiny
	}
	if slices.Min(diagonal) >= 0 && factors(shifted, floors) {
		f.least = diagonal
		for j, entry := range diagonal {
			f.least[j] = max(0, share/2*entry-tiny)
		}
		return nil
	}
	// In a sparse matrix, each variable has the slack in its own unit.
	largest := kernel.AbsMax(f.q.Data) / 4
	for j, entry := range diagonal {
		floors[j] = max(semidefiniteSlack*n*cmp.Or(largest, math.Abs(entry)), tiny)
		shifted[j] = entry + 4*floors[j]
	}
	if !factors(shifted, floors) {
		return fmt.Errorf("%w: Q has a negative eigenvalue, so the objective is not convex", frankwolfe.ErrInvalid)
	}
	return nil
}

// denseFactors reports whether Q with another diagonal has a factor, whose pivots stay above half their equal floors.
func (f *quadratic) denseFactors(diagonal, floors []float64) bool {
	const band = 32
	var factor weights.Factor
	for lo := 0; lo < f.q.Rows; lo += band {
		block := f.q.Slice(lo, min(lo+band, f.q.Rows))
		block.Data = kernel.Clone(block.Data)
		for r := range block.Rows {
			block.Row(r)[lo+r] = diagonal[lo+r]
		}
		if !factor.Append(block, floors[0]/2) {
			return false
		}
	}
	return true
}
