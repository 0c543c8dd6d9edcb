package project

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Plans projects onto the transport plans with given margins, in either of two geometries. The nearest plan to Y is
// max(0, Y − u − v) in the Euclidean one, and exp(Y − u − v) in that of the entropy, for a price u of each row and v of each
// column. Damped Newton steps find the prices, each by conjugate gradients, starting from those of the last projection.
type Plans struct {
	rows, cols int
	total      float64
	margins    []float64 // of the rows and then the columns, scaled to sum to 1 between them
	pool       *kernel.Pool
	// These are the margins as given. No cell may be above either of its own.
	supply, demand []float64

	entropic     bool
	prices, last []float64
	size         float64 // of the Y that the last prices belong to: 0 if there are none

	// evaluate sets these: how far each sum is above its margin, and the derivative of that by the prices.
	// Off its diagonal, that has the entries of the plan in the entropy's geometry, and else 1 in each cell that is used.
	excess, diagonal []float64
	plan             kernel.Matrix
	used             [][]int32
	room             []float64
}

// NewPlans returns the Projector for margins that have the same total.
func NewPlans(supply, demand []float64) *Plans {
	n := len(supply) + len(demand)
	p := &Plans{
		rows: len(supply), cols: len(demand), total: 2 * kernel.LpNorm(supply, 1), margins: slices.Concat(supply, demand),
		prices: make([]float64, n), last: make([]float64, n), excess: make([]float64, n), diagonal: make([]float64, n),
		supply: supply, demand: demand, used: make([][]int32, len(supply)), room: kernel.Vector(len(demand)),
	}
	kernel.Scale(p.margins, 1/max(p.total, tiny), p.margins)
	return p
}

// Use has a long search end early if the pool is stopped. The answer is a plan all the same.
func (p *Plans) Use(pool *kernel.Pool) { p.pool = pool }

func (p *Plans) matrix(x []float64) kernel.Matrix {
	return kernel.Matrix{Rows: p.rows, Cols: p.cols, Stride: p.cols, Data: x}
}

// Center stores the plan in which every row is shared out as the demand is.
func (p *Plans) Center(x []float64) {
	for i, have := range p.margins[:p.rows] {
		kernel.Scale(p.matrix(x).Row(i), 2*have*p.total, p.margins[p.rows:])
	}
}

// Project implements Projector.
func (p *Plans) Project(x []float64) {
	y := p.matrix(x)
	kernel.Scale(x, 1/max(p.total, tiny), x)
	p.solve(y, false)
	for i := range p.rows {
		row, kept := y.Row(i), p.room[:0]
		for _, j := range p.used[i] {
			kept = append(kept, max(0, row[j]-p.prices[p.rows+int(j)]-p.prices[i]))
		}
		clear(row)
		for k, j := range p.used[i] {
			row[j] = kept[k]
		}
	}
	p.mend(y)
	p.cap(y)
}

// Balance replaces the logarithms of a matrix by the plan that scaling its rows and columns makes of it (Sinkhorn, 1964).
func (p *Plans) Balance(x []float64) {
	if p.plan.Data == nil {
		p.plan = kernel.NewMatrix(p.rows, p.cols)
	}
	p.solve(p.matrix(x), true)
	copy(x, p.plan.Data)
	p.mend(p.matrix(x))
	p.cap(p.matrix(x))
}

// cap takes back the rounding by which a cell that holds a whole row or column can pass its margin.
func (p *Plans) cap(plan kernel.Matrix) {
	least := slices.Min(p.demand)
	for i, have := range p.supply {
		row := plan.Row(i)
		for j := kernel.FirstAbove(row, min(have, least)); j < p.cols; j++ {
			row[j] = min(row[j], have, p.demand[j])
			j += kernel.FirstAbove(row[j+1:], min(have, least))
		}
	}
}

// solve finds the prices. Rounding in Y − u − v would keep the sums from their
// margins, so when they are near, it takes the prices off Y and finds the rest anew.
func (p *Plans) solve(y kernel.Matrix, entropic bool) {
	const near = 1e-6
	size := kernel.Norm(y.Data)
	if p.entropic = entropic; p.size > 0 && !entropic {
		// Y is mostly a gradient times a step length, and so are the prices.
		kernel.Scale(p.prices, size/p.size, p.last)
	} else {
		p.cover(y)
	}
	p.newton(y, near)
	if copy(p.last, p.prices); !entropic {
		p.size = size
	}
	for i := range p.rows {
		row := y.Row(i)
		for j, price := range p.prices[p.rows:] {
			row[j] = row[j] - price - p.prices[i]
		}
	}
	clear(p.prices)
	p.newton(y, exact)
}

// exact is the sum of the excesses that rounding leaves.
const exact = 8 * kernel.Epsilon

// cover sets prices at which each column has its best cell in use, and no cell has more than its margins.
func (p *Plans) cover(y kernel.Matrix) {
	share := func(k int) float64 {
		if p.entropic {
			return math.Log(max(p.margins[k], tiny))
		}
		return p.margins[k]
	}
	cols := p.prices[p.rows:]
	for j := range cols {
		cols[j] = math.Inf(-1)
	}
	for i := range p.rows {
		p.prices[i] = slices.Max(y.Row(i)) - share(i)
		for j, entry := range y.Row(i) {
			cols[j] = max(cols[j], entry-p.prices[i])
		}
	}
	for j := range cols {
		cols[j] -= share(p.rows + j)
	}
}

// evaluate describes the plan of the present prices, and returns the value of the dual problem, which they minimize.
func (p *Plans) evaluate(y kernel.Matrix) (value float64) {
	clear(p.excess)
	clear(p.diagonal)
	sums, counts := p.excess[p.rows:], p.diagonal[p.rows:]
	for i, price := range p.prices[:p.rows] {
		if p.entropic {
			row := p.plan.Row(i)
			kernel.Axpby(row, 1, y.Row(i), -1, p.prices[p.rows:])
			if kernel.FirstAbove(row, price) < p.cols {
				return math.Inf(1) // a cell holds more than the whole plan
			}
			for j, entry := range row {
				row[j] = max(entry-price, leastLog)
			}
			kernel.Exp(row)
			kernel.Axpy(sums, 1, row)
			p.excess[i] = floats.Sum(row)
			value += p.excess[i]
			continue
		}
		kernel.Axpby(p.room, 1, y.Row(i), -1, p.prices[p.rows:])
		used := p.used[i][:0]
		for j := kernel.FirstAbove(p.room, price); j < p.cols; j++ {
			if x := p.room[j] - price; x > 0 {
				used, value = append(used, int32(j)), value+x*x/2
				p.excess[i], sums[j], counts[j] = p.excess[i]+x, sums[j]+x, counts[j]+1
			} else {
				j += kernel.FirstAbove(p.room[j:], price) - 1
			}
		}
		p.used[i], p.diagonal[i] = used, float64(len(used))
	}
	if p.entropic {
		copy(p.diagonal, p.excess)
	}
	kernel.Axpy(p.excess, -1, p.margins)
	return value + kernel.Dot(p.margins, p.prices)
}

// leastLog keeps every cell of a plan above 0, and its products clear of the subnormal numbers.
const leastLog = -500

// newton moves the prices until the excesses sum to enough, or rounding has won.
func (p *Plans) newton(y kernel.Matrix, enough float64) {
	const maxSteps, maxTrials, patience = 400, 40, 3
	step, from := make([]float64, len(p.prices)), make([]float64, len(p.prices))
	value, damping, best, idle := p.evaluate(y), 1.0, math.Inf(1), 0
	halted := halt.Each(16*len(y.Data), p.pool.Stopped)
	for range maxSteps {
		miss := kernel.LpNorm(p.excess, 1)
		if idle++; miss < best/2 || miss > 1e3*exact {
			best, idle = miss, 0
		}
		if miss <= enough || idle == patience || halted() {
			return
		}
		p.direction(step, damping*min(miss, 1), min(0.1, math.Sqrt(miss)))
		copy(from, p.prices)
		before, slope, share := value, kernel.Dot(p.excess, step), 1.0
		for trial := 0; ; trial++ {
			kernel.Axpby(p.prices, 1, from, share, step)
			// Where values are lost in rounding, a slope that has not turned shows a fall.
			value = p.evaluate(y)
			if value <= before-1e-4*share*slope || kernel.Finite(value) && (kernel.Dot(p.excess, step) >= 0 || kernel.LpNorm(p.excess, 1) <= miss/2) {
				break
			}
			if share /= 3; trial == maxTrials {
				copy(p.prices, from)
				p.evaluate(y)
				return
			}
		}
		if damping /= share; share == 1 {
			damping /= 4
		}
	}
}

// direction solves (H + damping)·step = excess by conjugate gradients, to the given share of its residual.
func (p *Plans) direction(step []float64, damping, share float64) {
	n := len(step)
	room := make([]float64, 6*n)
	diagonal, inverse, residual, scaled, along, image := room[:n], room[n:2*n], room[2*n:3*n], room[3*n:4*n], room[4*n:5*n], room[5*n:]
	for k, d := range p.diagonal {
		unit := 1.0
		if p.entropic {
			unit = max(p.margins[k], tiny)
		}
		diagonal[k] = d + max(damping, 1e-10)*unit
		inverse[k] = 1 / diagonal[k]
	}
	clear(step)
	copy(residual, p.excess)
	kernel.Mul(along, residual, inverse)
	first := kernel.Dot(residual, along)
	halted := halt.Each(p.rows*p.cols, p.pool.Stopped)
	for k, size := 0, first; k < 2*n && size > share*share*first && !halted(); k++ {
		kernel.Mul(image, along, diagonal)
		p.addCoupling(image, along)
		length := size / kernel.Dot(along, image)
		if !(length > 0) || !kernel.Finite(length) {
			return
		}
		kernel.Axpy(step, length, along)
		kernel.Axpy(residual, -length, image)
		kernel.Mul(scaled, residual, inverse)
		before := size
		size = kernel.Dot(residual, scaled)
		kernel.Axpby(along, 1, scaled, size/before, along)
	}
}

// addCoupling adds to dst the product of v with H off its diagonal.
func (p *Plans) addCoupling(dst, v []float64) {
	toCols, fromCols := dst[p.rows:], v[p.rows:]
	if p.entropic {
		// A few rows stay in cache between the two products.
		var sums [4]float64
		for lo := 0; lo < p.rows; lo += len(sums) {
			band := p.plan.Slice(lo, min(lo+len(sums), p.rows))
			band.MulVec(sums[:], fromCols)
			band.AddMulTrans(toCols, v[lo:])
			kernel.Axpy(dst[lo:][:band.Rows], 1, sums[:])
		}
		return
	}
	for i, used := range p.used {
		sum, own := 0.0, v[i]
		for _, j := range used {
			sum += fromCols[j]
			toCols[j] += own
		}
		dst[i] += sum
	}
}

// mend scales X back to the caller's total. If the search has left it further from the margins than rounding,
// it first shrinks the rows and columns that have too much, and shares out what is then lacking (Altschuler, Weed and Rigollet, 2017).
func (p *Plans) mend(x kernel.Matrix) {
	if !(kernel.LpNorm(p.excess, 1) <= 64*exact) {
		lack, cols := slices.Clone(p.margins), p.room
		clear(cols)
		for i, have := range p.margins[:p.rows] {
			kernel.Scale(x.Row(i), min(1, have/max(floats.Sum(x.Row(i)), tiny)), x.Row(i))
			kernel.Axpy(cols, 1, x.Row(i))
		}
		for j, want := range p.margins[p.rows:] {
			lack[p.rows+j], cols[j] = max(0, want-cols[j]), min(1, want/max(cols[j], tiny))
		}
		total := max(floats.Sum(lack[p.rows:]), tiny)
		for i, have := range p.margins[:p.rows] {
			kernel.Mul(x.Row(i), x.Row(i), cols)
			kernel.Axpy(x.Row(i), max(0, have-floats.Sum(x.Row(i)))/total, lack[p.rows:])
		}
	}
	kernel.Scale(x.Data, p.total, x.Data)
}
