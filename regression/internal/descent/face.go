package descent

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// face is the variables that are in use, on which the norm is smooth. Its vectors have an entry for each.
type face struct {
	variables, start []int
	x, slope, normal []float64
	// sizes has the norm of each block, and groups the blocks that have several variables.
	sizes  []float64
	groups []int
	// The preconditioner is the diagonal inverse, plus the square of each group's part of radial. Yielding is its product with the normal.
	inverse, radial, yielding []float64
	// factor, unless it is empty, is that of the Hessian, and takes the preconditioner's place.
	factor weights.Factor

	step, trial, residual, direction, product, scaled []float64
	states                                            []float64
}

const (
	// A search takes at most maxProducts, and a step that crosses 0 is shortened in crossingRounds bisections.
	maxProducts, crossingRounds = 400, 12
	// A factor costs about as much as firstProducts, and one more for every variablesPerProduct.
	firstProducts, variablesPerProduct = 6, 40
	// A step that does not lower the objective is tried at halvings shorter lengths.
	halvings = 2
)

func (q *Problem) findFace() *face {
	f := &q.face
	f.factor.Reset()
	f.variables, f.start, f.sizes, f.groups = f.variables[:0], append(f.start[:0], 0), f.sizes[:0], f.groups[:0]
	for b, end := range q.Start[1:] {
		first, size := len(f.variables), length(q.X[q.Start[b]:end])
		if size == 0 {
			continue
		}
		for v := q.Start[b]; v < end; v++ {
			if q.X[v] != 0 || !q.Nonnegative {
				f.variables = append(f.variables, v)
			}
		}
		if len(f.variables) > first+1 {
			f.groups = append(f.groups, len(f.sizes))
		}
		f.start, f.sizes = append(f.start, len(f.variables)), append(f.sizes, size)
	}
	for _, s := range []*[]float64{&f.x, &f.slope, &f.normal, &f.inverse, &f.radial, &f.yielding, &f.step, &f.trial, &f.residual, &f.direction, &f.product, &f.scaled} {
		*s = Resize(*s, len(f.variables))
	}
	for b, size := range f.sizes {
		for k := f.start[b]; k < f.start[b+1]; k++ {
			v := f.variables[k]
			f.x[k], f.slope[k], f.normal[k] = q.X[v], q.slope(v), q.X[v]/size
			f.inverse[k] = 1 / q.Diagonal[v]
		}
	}
	// The norm bends a group across its direction, and not along it. Sherman and Morrison give the inverse with that.
	for _, b := range f.groups {
		bend, rest := q.Price/f.sizes[b], 0.0
		for k := f.start[b]; k < f.start[b+1]; k++ {
			d := q.Diagonal[f.variables[k]]
			f.inverse[k] = 1 / (d + bend)
			f.radial[k] = f.normal[k] * f.inverse[k]
			rest += f.normal[k] * f.radial[k] * d
		}
		radial := f.radial[f.start[b]:f.start[b+1]]
		kernel.Scale(radial, math.Sqrt(bend/rest), radial)
	}
	f.precondition(f.yielding, f.normal)
	return f
}

func (f *face) precondition(dst, r []float64) {
	if f.factor.Size() > 0 {
		copy(dst, r)
		f.factor.Solve(dst)
		return
	}
	kernel.Mul(dst, f.inverse, r)
	for _, b := range f.groups {
		lo, hi := f.start[b], f.start[b+1]
		kernel.Axpy(dst[lo:hi], kernel.Dot(f.radial[lo:hi], r[lo:]), f.radial[lo:])
	}
}

// factorize makes the preconditioner exact, unless rounding or a stop gets in the way.
func (q *Problem) factorize(f *face) {
	const band = 16 // rows stay in cache while the factor passes
	state, block := f.states[:len(q.state)], kernel.NewMatrix(band, len(f.variables))
	for lo, b := 0, 0; lo < len(f.variables); lo += band {
		rows := block.Slice(0, min(band, len(f.variables)-lo))
		for k := lo; k < lo+rows.Rows; k++ {
			clear(state)
			q.Push(state, f.variables[k], 1)
			row := rows.Row(k - lo)
			for i, v := range f.variables[:k+1] {
				row[i] = q.Pull(state, v)
			}
			for f.start[b+1] <= k {
				b++
			}
			bend := q.Price / f.sizes[b]
			kernel.Axpy(row[f.start[b]:k], -bend*f.normal[k], f.normal[f.start[b]:])
			row[k] += q.Extra[f.variables[k]] + bend*max(0, 1-f.normal[k]*f.normal[k])
		}
		if q.Stop() || !f.factor.Append(rows, math.SmallestNonzeroFloat64) {
			f.factor.Reset()
			break
		}
	}
	f.precondition(f.yielding, f.normal)
}

// multiply sets product to that of the Lagrangian's Hessian with d.
func (q *Problem) multiply(f *face, d []float64) {
	parts, size := max(1, q.Parts), len(q.state)
	f.states = Resize(f.states, parts*size)
	q.Pool.Run(parts, func(part int) {
		state := f.states[part*size:][:size]
		clear(state)
		for k, hi := kernel.Share(len(d), part, parts); k < hi; k++ {
			q.Push(state, f.variables[k], d[k])
		}
	})
	state := f.states[:size]
	for part := 1; part < parts; part++ {
		kernel.Axpy(state, 1, f.states[part*size:])
	}
	q.Pool.Run(parts, func(part int) {
		for k, hi := kernel.Share(len(d), part, parts); k < hi; k++ {
			f.product[k] = q.Pull(state, f.variables[k]) + q.Extra[f.variables[k]]*d[k]
		}
	})
	for _, b := range f.groups {
		lo, hi, bend := f.start[b], f.start[b+1], q.Price/f.sizes[b]
		kernel.Axpy(f.product[lo:hi], bend, d[lo:])
		kernel.Axpy(f.product[lo:hi], -bend*kernel.Dot(d[lo:hi], f.normal[lo:]), f.normal[lo:])
	}
}

// newton takes a step on the face by preconditioned conjugate gradients, which keep the norm at the radius if that has a price.
func (q *Problem) newton(bar float64) {
	f := q.findFace()
	bound, price, yield := q.rho > 0 && q.Price > 0, q.Price, kernel.Dot(f.yielding, f.normal)
	if len(f.variables) == 0 {
		return
	}
	kernel.Axpby(f.residual, -1, f.slope, -price, f.normal)
	if clear(f.step); bound {
		kernel.Scale(f.step, (q.Radius-q.norm)/yield, f.yielding)
		q.multiply(f, f.step)
		kernel.Axpy(f.residual, -1, f.product)
	}
	clear(f.direction)
	gain, before := 0.0, 1.0
	for products := range min(maxProducts, 10+2*len(f.variables)) {
		if q.Explicit && products == firstProducts+len(f.variables)/variablesPerProduct {
			q.factorize(f)
			yield = kernel.Dot(f.yielding, f.normal)
			clear(f.direction)
		}
		if bound {
			rise := kernel.Dot(f.yielding, f.residual) / yield
			kernel.Axpy(f.residual, -rise, f.normal)
			price += rise
		}
		if kernel.AbsMax(f.residual) <= bar/2 || q.Stop() {
			break
		}
		f.precondition(f.scaled, f.residual)
		size := kernel.Dot(f.scaled, f.residual)
		kernel.Axpby(f.direction, 1, f.scaled, size/before, f.direction)
		q.multiply(f, f.direction)
		whole := size / kernel.Dot(f.direction, f.product)
		if !(whole > 0 && kernel.Finite(whole)) {
			break
		}
		share := q.affordable(f, whole, gain, whole*size/2, bound)
		if kernel.Axpy(f.step, share*whole, f.direction); share < 1 {
			break
		}
		kernel.Axpy(f.residual, -whole, f.product)
		gain, before = gain+whole*size/2, size
	}
	q.take(f, max(0, price))
}

// affordable returns the share of a step along the direction at which putting back what has crossed 0 costs at most half of the gain.
func (q *Problem) affordable(f *face, whole, gained, further float64, bound bool) float64 {
	affords := func(share float64) bool {
		kernel.Axpby(f.trial, 1, f.step, share*whole, f.direction)
		cost := 0.0
		if !bound {
			if price := q.priceAt(q.norm+kernel.Dot(f.normal, f.trial)) - q.Price; price > 0 {
				cost = price * price / q.rho
			}
		}
		kernel.Axpy(f.trial, 1, f.x)
		q.crossed(f, func(k int) { cost += q.Diagonal[f.variables[k]] * f.trial[k] * f.trial[k] })
		return cost <= gained+further*share*(2-share)
	}
	if affords(1) {
		return 1
	}
	// Where the face is singular, the whole step is far too long for bisection.
	hi := 1.0
	for hi > 1e-30 && !affords(hi/16) {
		hi /= 16
	}
	lo := hi / 16
	for range crossingRounds {
		if mid := (lo + hi) / 2; affords(mid) {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// crossed visits the entries of trial that have gone past 0.
func (q *Problem) crossed(f *face, visit func(k int)) {
	for b, hi := range f.start[1:] {
		along := 0.0
		for k := f.start[b]; k < hi; k++ {
			along += f.normal[k] * f.trial[k]
		}
		for k := f.start[b]; k < hi && (along < 0 || q.Nonnegative); k++ {
			if along < 0 || f.trial[k] < 0 {
				visit(k)
			}
		}
	}
}

// take moves by the step, or a part of it, if that lowers the augmented Lagrangian at the new price.
func (q *Problem) take(f *face, price float64) {
	old := q.Price
	for try, share := 0, 1.0; try <= halvings; try, share = try+1, share/2 {
		kernel.Axpby(f.trial, 1, f.x, share, f.step)
		q.crossed(f, func(k int) { f.trial[k] = 0 })
		for k, v := range f.variables {
			q.set(v, f.trial[k])
		}
		// Both are summed from small terms, which keep their digits near the optimum.
		var rise, growth float64
		for b, hi := range f.start[1:] {
			squares := 0.0
			for k := f.start[b]; k < hi; k++ {
				delta := f.trial[k] - f.x[k]
				rise, squares = rise+delta*(f.slope[k]+q.slope(f.variables[k]))/2, squares+delta*(f.trial[k]+f.x[k])
			}
			growth += squares / (f.sizes[b] + length(f.trial[f.start[b]:hi]))
		}
		q.Price = old + share*(price-old)
		if rise+q.cost(growth) <= 0 {
			q.norm += growth
			return
		}
	}
	q.Price = old
	for k, v := range f.variables {
		q.set(v, f.x[k])
	}
}

// cost returns what a growth of the norm adds to the augmented Lagrangian.
func (q *Problem) cost(growth float64) float64 {
	from, to := q.priceAt(q.norm), q.priceAt(q.norm+growth)
	if min(from, to) >= 0 {
		return growth * (from + to) / 2
	}
	return (math.Pow(max(0, to), 2) - math.Pow(max(0, from), 2)) / (2 * q.rho)
}
