package frankwolfe

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// newton holds the quadratic model of f in the weights of an active set:
//
//	K[i,j] = ⟨vᵢ − c, H·(vⱼ − c)⟩ + lift, with ridge added on the diagonal
//
// Weights change by a δ with Σδ = 0, so the center c and the lift have no
// effect, but they make K well scaled and definite. The ridge keeps it definite
// when vertices are dependent. It damps the step and does not move its target,
// since each iteration starts from the true gradient.
type newton struct {
	*active
	hessian space.Hessian
	factor  weights.Factor

	center, bentCenter []float64
	lift, ridge        float64
	block, bents       []float64
	offset             Vertex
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

func (m *newton) forget() { m.factor.Reset() }

// cost returns the work of a step, in the units of Hessian.GradientCost.
func (m *newton) cost() float64 {
	h, k := m.hessian, float64(len(m.members))
	if k > maxNewton || k*float64(h.Size) > maxBent {
		return math.Inf(1)
	}
	if h.Constant {
		return 0 // the factor is kept, and pays for itself
	}
	bend := h.BendCost
	if m.vertex.shape != sparse {
		bend = max(bend, h.GradientCost/2)
	}
	return k*float64(bend) + k*k*(float64(h.Size)/2+k/3)/blockedSpeed
}

// descend stores the model's step in delta, and reports whether there is one.
func (m *newton) descend(delta []float64) bool {
	if !m.hessian.Constant || m.factor.Size() != m.modelled() {
		m.forget()
	}
	fresh := m.factor.Size() == 0
	if fresh {
		m.recenter()
	}
	for _, member := range m.members[m.factor.Size():] {
		m.bend(member)
	}
	if fresh {
		m.lift = m.descent * kernel.Epsilon
		for _, member := range m.members {
			m.lift += math.Abs(m.entry(member, member.bent)) / float64(len(m.members))
		}
		m.ridge = ridgeNoise * m.hessian.Noise * m.lift
	}
	for !m.extend() {
		m.forget()
		if m.ridge *= 100; !(m.ridge < m.lift) {
			return false
		}
	}
	m.factor.Descend(delta, m.weights, m.scores)
	return true
}

// modelled counts the members that had weight before this iteration's were admitted.
func (m *newton) modelled() int {
	k := len(m.weights)
	for k > 0 && m.weights[k-1] == 0 {
		k--
	}
	return k
}

// recenter puts the center at x.
func (m *newton) recenter() {
	m.center = append(m.center[:0], m.x...)
	if m.hessian.Constant {
		if m.bentCenter == nil {
			m.bentCenter = kernel.Vector(m.hessian.Size)
		}
		copy(m.offset.SetDense(len(m.x)), m.x)
		m.bendAlong(m.bentCenter, &m.ray.origin, &m.offset)
	}
}

func (m *newton) bendAlong(dst []float64, from, to *Vertex) {
	m.ray.between(from, to, 0, 1)
	m.ray.aim()
	if m.ray.inside(space.DifferenceStep) {
		m.point.Bend(dst)
	} else {
		clear(dst)
	}
}

// bend sets the Hessian's action on member − center.
func (m *newton) bend(member *member) {
	if member.bent == nil {
		member.bent = kernel.Vector(m.hessian.Size)
	}
	if m.hessian.Constant {
		m.bendAlong(member.bent, &m.ray.origin, &member.Vertex)
		kernel.Axpy(member.bent, -1, m.bentCenter)
	} else {
		m.bendAlong(member.bent, nil, &member.Vertex)
	}
}

// entry returns the model's product of member with the vertex that bent belongs to.
func (m *newton) entry(member *member, bent []float64) float64 {
	if m.hessian.Root {
		return kernel.Dot(member.bent, bent)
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
func (m *newton) extend() bool {
	for lo := m.factor.Size(); lo < len(m.members); lo += band {
		hi := min(lo+band, len(m.members))
		block := reuse(&m.block, hi-lo, hi)
		m.fill(block, lo)
		for r := range block.Rows {
			row := block.Row(r)
			for j := range row {
				row[j] += m.lift
			}
			row[lo+r] += m.ridge
		}
		if !m.factor.Append(block, m.ridge/2) {
			return false
		}
	}
	return true
}

// fill sets the rows of block to the products of the members from lo on with all before them.
func (m *newton) fill(block kernel.Matrix, lo int) {
	members := m.members[:block.Cols]
	if !m.hessian.Root {
		for r, added := range members[lo:] {
			atCenter := kernel.Dot(m.center, added.bent)
			for j, member := range members[:lo+r+1] {
				block.Row(r)[j] = member.Dot(added.bent) - atCenter
			}
		}
		return
	}
	bents := reuse(&m.bents, block.Rows, m.hessian.Size)
	for r, added := range members[lo:] {
		copy(bents.Row(r), added.bent)
	}
	chunks := kernel.Chunks(block.Rows*block.Cols*bents.Cols, 1<<18)
	m.pool.Run(chunks, func(chunk int) {
		column := make([]float64, block.Rows)
		first, end := kernel.Share(len(members), chunk, chunks)
		for j := first; j < end; j++ {
			bents.MulVec(column, members[j].bent)
			for r, v := range column {
				block.Row(r)[j] = v
			}
		}
	})
}
