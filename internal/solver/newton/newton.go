// Package newton takes Newton steps on the weights of an active set.
package newton

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// Model holds the quadratic model of f in the weights of an active set:
//
//	K[i,j] = ⟨vᵢ − c, H·(vⱼ − c)⟩ + lift, with ridge added on the diagonal
//
// Weights change by a δ with Σδ = 0, so the center c and the lift have no
// effect, but they make K well scaled and definite. The ridge keeps it definite
// when vertices are dependent. It damps the step and does not move its target,
// since each iteration starts from the true gradient.
type Model struct {
	*vertex.Mixture
	Hessian   space.Hessian
	x         []float64
	bendAlong Bender
	pool      *kernel.Pool
	factor    weights.Factor

	center, bentCenter []float64
	lift, ridge        float64
	block, bents       []float64
	offset             vertex.Vertex
}

// Bender stores in dst the Hessian's action on to − from, where a nil from is the iterate.
type Bender func(dst []float64, from, to *vertex.Vertex)

// New returns the model at the iterate x, which the mixture sums to.
func New(mixture *vertex.Mixture, x []float64, hessian space.Hessian, bend Bender, pool *kernel.Pool) *Model {
	return &Model{Mixture: mixture, Hessian: hessian, x: x, bendAlong: bend, pool: pool}
}

const (
	// maxBent float64s, 256 MB, and maxNewton members bound the model's memory.
	maxBent, maxNewton = 1 << 25, 4000
	// band members are added to the factor at a time, and stay in cache meanwhile.
	band = 32
	// ridgeNoise is the ridge, in units of the error in an entry of K.
	ridgeNoise = 100
	// blockedSpeed is how much quicker a multiplication is in cache than in a gradient.
	blockedSpeed = 4
)

// Forget drops the factor, after the weights have changed by another step.
func (m *Model) Forget() { m.factor.Reset() }

// Cost returns the work of a step with members like v, in the units of Hessian.GradientCost.
func (m *Model) Cost(v *vertex.Vertex) float64 {
	h, k := m.Hessian, float64(len(m.Members))
	if k > maxNewton || k*float64(h.Size) > maxBent {
		return math.Inf(1)
	}
	if h.Constant {
		return 0 // the factor is kept, and pays for itself
	}
	bend := h.BendCost
	if _, _, isSparse := v.Sparse(); !isSparse {
		bend = max(bend, h.GradientCost/2)
	}
	return k*float64(bend) + k*k*(float64(h.Size)/2+k/3)/blockedSpeed
}

// Descend stores the model's step in delta, and reports whether there is one: there is none once the pool has been
// stopped.
// The Scores must be relative to that of x, and gap is the Frank-Wolfe gap.
func (m *Model) Descend(delta []float64, gap float64) bool {
	if !m.Hessian.Constant || m.factor.Size() != m.modelled() {
		m.Forget()
	}
	fresh := m.factor.Size() == 0
	if fresh {
		m.recenter()
	}
	for _, member := range m.Members[m.factor.Size():] {
		if m.pool.Stopped() {
			return false
		}
		m.bend(member)
	}
	if fresh {
		m.lift = gap * kernel.Epsilon
		for _, member := range m.Members {
			m.lift += math.Abs(m.entry(member, member.Bent)) / float64(len(m.Members))
		}
		m.ridge = ridgeNoise * m.Hessian.Noise * m.lift
	}
	for !m.extend() {
		m.Forget()
		m.ridge *= 100
		// A ridge that has underflowed to 0 would never grow.
		if !(0 < m.ridge && m.ridge < m.lift) || m.pool.Stopped() {
			return false
		}
	}
	m.factor.Stop = m.pool.Stopped
	m.factor.Descend(delta, m.Weights, m.Scores)
	return true
}

// modelled counts the members that had weight before this iteration's were admitted.
func (m *Model) modelled() int {
	k := len(m.Weights)
	for k > 0 && m.Weights[k-1] == 0 {
		k--
	}
	return k
}

// recenter puts the center at x.
func (m *Model) recenter() {
	m.center = append(m.center[:0], m.x...)
	if m.Hessian.Constant {
		if m.bentCenter == nil {
			m.bentCenter = kernel.Vector(m.Hessian.Size)
		}
		copy(m.offset.SetDense(len(m.x)), m.x)
		m.bendAlong(m.bentCenter, &vertex.Vertex{}, &m.offset)
	}
}

// bend sets the Hessian's action on member − center.
func (m *Model) bend(member *vertex.Member) {
	if member.Bent == nil {
		member.Bent = kernel.Vector(m.Hessian.Size)
	}
	if m.Hessian.Constant {
		m.bendAlong(member.Bent, &vertex.Vertex{}, &member.Vertex)
		kernel.Axpy(member.Bent, -1, m.bentCenter)
	} else {
		m.bendAlong(member.Bent, nil, &member.Vertex)
	}
}

// entry returns the model's product of member with the vertex that bent belongs to.
func (m *Model) entry(member *vertex.Member, bent []float64) float64 {
	if m.Hessian.Root {
		return kernel.Dot(member.Bent, bent)
	}
	return member.Dot(bent) - kernel.Dot(m.center, bent)
}

func reuse(room *[]float64, rows, cols int) kernel.Matrix {
	if len(*room) < rows*cols {
		*room = kernel.Vector(rows * cols * 3 / 2)
	}
	return kernel.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: *room}
}

// extend adds the members that the factor lacks, and reports whether K stayed definite.
func (m *Model) extend() bool {
	for lo := m.factor.Size(); lo < len(m.Members); lo += band {
		hi := min(lo+band, len(m.Members))
		block := reuse(&m.block, hi-lo, hi)
		m.fill(block, lo)
		for r := range block.Rows {
			row := block.Row(r)
			for j := range row {
				row[j] += m.lift
			}
			row[lo+r] += m.ridge
		}
		if m.pool.Stopped() || !m.factor.Append(block, m.ridge/2) {
			return false
		}
	}
	return true
}

// fill sets the rows of block to the products of the members from lo on with all before them.
func (m *Model) fill(block kernel.Matrix, lo int) {
	members := m.Members[:block.Cols]
	if !m.Hessian.Root {
		for r, added := range members[lo:] {
			atCenter := kernel.Dot(m.center, added.Bent)
			for j, member := range members[:lo+r+1] {
				block.Row(r)[j] = member.Dot(added.Bent) - atCenter
			}
		}
		return
	}
	bents := reuse(&m.bents, block.Rows, m.Hessian.Size)
	for r, added := range members[lo:] {
		copy(bents.Row(r), added.Bent)
	}
	chunks := kernel.Chunks(block.Rows*block.Cols*bents.Cols, 1<<18)
	m.pool.Run(chunks, func(chunk int) {
		column := make([]float64, block.Rows)
		first, end := kernel.Share(len(members), chunk, chunks)
		for j := first; j < end; j++ {
			bents.MulVec(column, members[j].Bent)
			for r, v := range column {
				block.Row(r)[j] = v
			}
		}
	})
}
