package glm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// point is the space.Point that keeps the scores, so that a sparse step costs its columns.
type point struct {
	offset
	pool    *kernel.Pool
	x       []float64
	z       []float64 // the scores without their free part
	updates int       // left before z is computed anew

	d        *space.Direction
	dz       []float64 // the change in z along d
	dScores  []float64 // and in the scores
	db       []float64
	known    bool // those three are up to date
	expanded []float64

	roots  []float64
	rooted bool
	parts  kernel.Matrix // a gradient for each chunk of rows
}

const (
	// chunkEntries is the least work worth a thread's attention.
	chunkEntries = 1 << 16
	// blockEntries of a dense matrix stay in cache while each output passes over them.
	blockEntries = 1 << 14
	// chunkDepth is the least work of a chunk, in lengths of its private gradient.
	chunkDepth = 32
)

func newPoint(m *Model, x []float64, pool *kernel.Pool) *point {
	p := &point{offset: newOffset(m), pool: pool, x: x, expanded: kernel.Vector(len(x))}
	for _, v := range []*[]float64{&p.z, &p.dz, &p.dScores, &p.roots} {
		*v = kernel.Vector(len(p.scores))
	}
	p.db = make([]float64, len(p.b))
	p.parts = kernel.NewMatrix(kernel.Chunks(m.a.Entries(), max(chunkEntries/m.Outputs, chunkDepth*m.cols)), len(x))
	return p
}

// sweep visits the rows in fixed chunks, and each block of them once for each output.
func (p *point) sweep(visit func(chunk, output, lo, hi int)) {
	rows := len(p.Y)
	block := kernel.RoundUp(1+blockEntries*rows/max(1, p.a.Entries()), 4)
	p.pool.Run(p.parts.Rows, func(chunk int) {
		for lo, end := kernel.Share(rows, chunk, p.parts.Rows); lo < end; lo += block {
			for k := range p.Outputs {
				visit(chunk, k, lo, min(lo+block, end))
			}
		}
	})
}

// multiply sets z = A·x for each output.
func (p *point) multiply(z, x []float64) {
	p.sweep(func(_, k, lo, hi int) { p.a.MulRows(p.Output(z, k)[lo:], x[k*p.cols:][:p.cols], lo, hi) })
	if p.center != nil {
		for k := range p.Outputs {
			floats.AddConst(-kernel.Dot(p.center, x[k*p.cols:]), p.Output(z, k))
		}
	}
}

func (p *point) evalLoss() float64 {
	if p.updates == 0 {
		p.multiply(p.z, p.x)
		p.updates = space.MaxUpdates
	}
	if copy(p.scores, p.z); p.Offset != nil {
		kernel.Axpy(p.scores, 1, p.Offset)
	}
	p.addFree(p.scores, p.b)
	p.rooted = p.rooted && p.Squared()
	return p.fit()
}

func (p *point) Eval(grad []float64) float64 {
	value := p.evalLoss()
	clear(p.parts.Data)
	p.sweep(func(chunk, k, lo, hi int) {
		p.a.AddTransRows(p.parts.Row(chunk)[k*p.cols:][:p.cols], p.Output(p.slope, k)[lo:], lo, hi)
	})
	clear(grad)
	for chunk := range p.parts.Rows {
		kernel.Axpy(grad, 1, p.parts.Row(chunk))
	}
	return p.finish(grad, 0, len(grad), value)
}

func (p *point) EvalPart(grad []float64, lo, hi int) float64 {
	if 8*(hi-lo) > len(grad) {
		return p.Eval(grad)
	}
	value := p.evalLoss()
	for i := lo; i < hi; i++ {
		grad[i] = p.a.DotColumn(p.Output(p.slope, i/p.cols), i%p.cols)
	}
	return p.finish(grad, lo, hi, value)
}

// finish takes the center into grad[lo:hi]. It returns the value, unless no certificate can rest on that.
func (p *point) finish(grad []float64, lo, hi int, value float64) float64 {
	for k := lo / p.cols; p.center != nil && k*p.cols < hi; k++ {
		total, first := linear.Sum(p.Output(p.slope, k)), max(lo, k*p.cols)
		kernel.Axpy(grad[first:min(hi, (k+1)*p.cols)], -total, p.center[first%p.cols:])
	}
	if !p.settled {
		return math.NaN()
	}
	return value
}

func (p *point) Forget()  { p.updates = 0 }
func (p *point) Refresh() { p.updates = 0 }

func (p *point) Aim(d *space.Direction) { p.d, p.known = d, false }

// fewColumns reports whether adding up d's columns beats a product with all of A.
func (p *point) fewColumns() bool {
	share := 4
	if _, isDense := p.a.(linear.Dense); isDense {
		share = 16
	}
	return p.d.Dense == nil && len(p.d.Index) <= max(2, len(p.x)/share)
}

func (p *point) project() {
	if p.known {
		return
	}
	p.known = true
	if d := p.d; p.fewColumns() {
		kernel.Scale(p.dz, d.Self, p.z)
		for at, i := range d.Index {
			part, j := p.Output(p.dz, i/p.cols), i%p.cols
			if p.a.AddColumn(part, d.Value[at], j); p.center != nil {
				floats.AddConst(-d.Value[at]*p.center[j], part)
			}
		}
	} else {
		p.multiply(p.dz, d.Expand(p.expanded, p.x))
	}
	copy(p.dScores, p.dz)
	p.absorb(p.dScores, p.db)
}

// Value is an upper bound on f along d, which agrees with it to the second order.
func (p *point) Value(eta float64) float64 {
	p.project()
	kernel.Axpby(p.trial, eta, p.dScores, 1, p.scores)
	return p.Loss.Eval(p.trialSlope, p.trial)
}

func (p *point) Slope(eta float64) float64 {
	p.Value(eta)
	return kernel.Dot(p.trialSlope, p.dScores)
}

func (p *point) Curvature() (float64, bool) {
	if !p.Squared() {
		return 0, false
	}
	p.project()
	kernel.Mul(p.trial, p.dScores, p.W)
	return kernel.Dot(p.trial, p.dScores), true
}

func (p *point) Hessian() space.Hessian {
	size := len(p.z)
	return space.Hessian{
		Size: size, Root: true, Constant: p.Squared(), Noise: kernel.Epsilon,
		GradientCost: p.Outputs*p.a.Entries() + 32*size, BendCost: (12 + 2*p.basis.Rows) * size,
	}
}

func (p *point) Bend(dst []float64) {
	p.project()
	if p.curve(); !p.rooted {
		p.rooted = true
		for i, c := range p.curvature {
			p.roots[i] = math.Sqrt(c)
		}
	}
	p.level(dst, p.dScores, p.curvature, p.room)
	kernel.Mul(dst, dst, p.roots)
}

func (p *point) Move(eta float64) {
	if !p.known && !p.fewColumns() {
		p.updates = 0
		return
	}
	p.project()
	p.updates = max(0, p.updates-1)
	kernel.Axpy(p.z, eta, p.dz)
	kernel.Axpy(p.b, eta, p.db)
}
