package truth

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/set"
)

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

// scale is 1, a power of ten, or any size from 1e-8 to 1e12.
func (d dice) scale() float64 {
	return []float64{1, math.Pow10(d.IntN(21) - 8), math.Pow(10, 20*d.Float64()-8)}[d.IntN(3)]
}

// number is often small and whole, so that there are ties.
func (d dice) number() float64 {
	if d.oneIn(2) {
		return float64(d.IntN(5) - 2)
	}
	return d.NormFloat64()
}

func vector(n int, entry func(j int) float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = entry(j)
	}
	return x
}

func constant(n int, x float64) []float64 { return slices.Repeat([]float64{x}, n) }

func (d dice) numbers(n int) []float64 { return vector(n, func(int) float64 { return d.number() }) }

// weights sum to 1, and often lie on a face of the simplex.
func (d dice) weights(n int) []float64 {
	w := vector(n, func(int) float64 { return math.Abs(d.number()) })
	w[d.IntN(n)]++
	floats.Scale(1/floats.Sum(w), w)
	return w
}

// place draws each coordinate's scale, and an offset of up to a million times that.
func (d dice) place(n int) (offset, scale []float64) {
	scale = vector(n, func(int) float64 { return d.scale() })
	return vector(n, func(j int) float64 {
		if !d.oneIn(3) {
			return 0
		}
		return scale[j] * d.number() * math.Pow10(d.IntN(7))
	}), scale
}

// A region is a set, with a description of its own. Its points are about offset ± scale.
type region struct {
	name          string
	set           frankwolfe.Set
	offset, scale []float64
	floor         []float64 // of each coordinate, where it has one
	ceiling       []float64 // of each coordinate of a box
	open          bool      // it may be unbounded
	// miss returns how far x is outside, as a share of the terms of the constraint that it breaks.
	miss   func(x []float64) float64
	sample func() []float64
}

var regions = []func(dice, int) region{
	box, box, polytope, polytope, polytope, simplex, unitSimplex, capped, ball, ball, weighted, groups, ordered,
	hull, ellipsoid, birkhoff, fantope, nuclear, semidefinite, own,
}

func (d dice) region() region {
	one := func() region { return regions[d.IntN(len(regions))](d, 1+d.IntN(6)) }
	if !d.oneIn(8) {
		return one()
	}
	a, b := one(), one()
	n := len(a.scale)
	return region{
		name: "product", set: set.Product(a.set, b.set), offset: slices.Concat(a.offset, b.offset), scale: slices.Concat(a.scale, b.scale),
		floor: slices.Concat(a.floor, b.floor), open: a.open || b.open,
		miss:   func(x []float64) float64 { return max(a.miss(x[:n]), b.miss(x[n:])) },
		sample: func() []float64 { return slices.Concat(a.sample(), b.sample()) },
	}
}

// bounds are offset ± scale, or equal, or far off, or none.
func (d dice) bounds(offset, scale []float64) (lower, upper []float64, open bool) {
	loose := d.oneIn(2)
	side := func(sign float64) []float64 {
		return vector(len(scale), func(j int) float64 {
			switch {
			case loose && d.oneIn(3):
				open = true
				return sign * []float64{math.Inf(1), 1e20, 1e6*scale[j] + math.Abs(offset[j])}[d.IntN(3)]
			case d.oneIn(4):
				return offset[j]
			}
			return offset[j] + sign*scale[j]
		})
	}
	lower, upper = side(-1), side(1)
	return lower, upper, open
}

func outsideBounds(x, lower, upper []float64) float64 {
	for j, v := range x {
		if !(lower[j] <= v && v <= upper[j]) {
			return math.Inf(1)
		}
	}
	return 0
}

func box(d dice, n int) region {
	offset, scale := d.place(n)
	lower, upper, open := d.bounds(offset, scale)
	return region{
		name: "box", set: set.Box(lower, upper), offset: offset, scale: scale, floor: lower, ceiling: upper, open: open,
		miss: func(x []float64) float64 { return outsideBounds(x, lower, upper) },
		sample: func() []float64 {
			return vector(n, func(j int) float64 { return min(max(offset[j]+scale[j]*d.number(), lower[j]), upper[j]) })
		},
	}
}

// polytope draws a few points of a box, and constraints that the worst of them meets with nothing, or a little, to spare.
func polytope(d dice, n int) region {
	r := box(d, n)
	points := [][]float64{r.sample(), r.sample(), r.sample()}[:1+d.IntN(3)]
	c := set.Constraints{}
	c.Lower, c.Upper = r.floor, r.ceiling
	var rows, equations [][]float64
	for range 1 + d.IntN(2*n) {
		size := d.scale()
		row := vector(n, func(j int) float64 { return size * float64(d.IntN(2)) * d.number() / r.scale[j] })
		if len(rows) > 0 && d.oneIn(5) {
			row = floats.ScaleTo(row, d.number(), rows[d.IntN(len(rows))])
		}
		values := vector(len(points), func(k int) float64 { return floats.Dot(row, points[k]) })
		if floats.Min(values) == floats.Max(values) && d.oneIn(2) {
			equations, c.BEq = append(equations, row), append(c.BEq, values[0])
		} else {
			rows, c.B = append(rows, row), append(c.B, floats.Max(values)+size*float64(d.IntN(2)))
		}
	}
	if rows != nil {
		c.A = mat.NewDense(len(rows), n, slices.Concat(rows...))
	}
	if equations != nil {
		c.AEq = mat.NewDense(len(equations), n, slices.Concat(equations...))
	}
	excess := func(row, x []float64, b float64) float64 {
		terms := math.SmallestNonzeroFloat64
		for j, a := range row {
			terms += math.Abs(a) * (r.scale[j] + 1e-2*math.Abs(x[j]))
		}
		return (floats.Dot(row, x) - b) / terms
	}
	r.name, r.set, r.sample = "polytope", set.Polytope(n, c), d.mixtures(points)
	r.miss = func(x []float64) float64 {
		worst := outsideBounds(x, c.Lower, c.Upper)
		for i, row := range rows {
			worst = max(worst, excess(row, x, c.B[i]))
		}
		for i, row := range equations {
			worst = max(worst, math.Abs(excess(row, x, c.BEq[i])))
		}
		return worst
	}
	return r
}

func (d dice) mixtures(points [][]float64) func() []float64 {
	return func() []float64 {
		w := d.weights(len(points))
		return vector(len(points[0]), func(j int) float64 {
			column := vector(len(points), func(k int) float64 { return points[k][j] })
			return min(max(floats.Dot(w, column), floats.Min(column)), floats.Max(column))
		})
	}
}

// central describes a set of one scale, about the origin.
func central(name string, s frankwolfe.Set, scale, floor float64, miss func([]float64) float64, sample func() []float64) region {
	n := s.Dim()
	return region{name: name, set: s, offset: make([]float64, n), scale: constant(n, scale), floor: constant(n, floor), miss: miss, sample: sample}
}

func simplex(d dice, n int) region {
	total := d.scale()
	return central("simplex", set.Simplex(n, total), total, 0,
		func(x []float64) float64 {
			return max(math.Abs(floats.Sum(x)/total-1), outsideBounds(x, constant(n, 0), constant(n, math.Inf(1))))
		},
		func() []float64 { return floats.ScaleTo(make([]float64, n), total, d.weights(n)) })
}

func capped(d dice, n int) region {
	caps := vector(n, func(int) float64 { return d.scale() })
	total := floats.Sum(caps) * []float64{0.5, 0.001, 0.999, d.Float64()}[d.IntN(4)]
	r := central("capped simplex", set.CappedSimplex(caps, total), 0, 0,
		func(x []float64) float64 {
			return max(math.Abs(floats.Sum(x)/total-1), outsideBounds(x, constant(n, 0), caps))
		},
		func() []float64 {
			x, left := make([]float64, n), total
			for _, j := range d.Perm(n) {
				x[j] = min(caps[j], left)
				left -= x[j]
			}
			return x
		})
	r.scale = vector(n, func(j int) float64 { return min(caps[j], total) })
	return r
}

func largest(x []float64, k int) float64 {
	sizes := vector(len(x), func(j int) float64 { return math.Abs(x[j]) })
	slices.Sort(sizes)
	return floats.Sum(sizes[len(x)-k:])
}

func ball(d dice, n int) region {
	radius, k, p := d.scale(), 1+d.IntN(n), []float64{1, 1.5, 2, 5, math.Inf(1)}[d.IntN(5)]
	name, s, norm := "ℓp ball", set.LpBall(n, p, radius), func(x []float64) float64 { return floats.Norm(x, p) }
	switch d.IntN(4) {
	case 0:
		name, s, norm = "K-norm ball", set.KNormBall(n, k, radius), func(x []float64) float64 { return largest(x, k) }
	case 1:
		name, s, norm = "K-sparse", set.KSparse(n, k, radius), func(x []float64) float64 { return max(largest(x, 1), largest(x, n)/float64(k)) }
	}
	return d.normBall(name, s, radius, norm)
}

func (d dice) normBall(name string, s frankwolfe.Set, radius float64, norm func([]float64) float64) region {
	return central(name, s, radius, math.Inf(-1), func(x []float64) float64 { return norm(x)/radius - 1 }, func() []float64 {
		x := d.numbers(s.Dim())
		floats.Scale(radius/max(norm(x), 0.5), x)
		return x
	})
}

func unitSimplex(d dice, n int) region {
	total := d.scale()
	return central("unit simplex", set.UnitSimplex(n, total), total, 0,
		func(x []float64) float64 {
			return max(floats.Sum(x)/total-1, outsideBounds(x, constant(n, 0), constant(n, math.Inf(1))))
		},
		func() []float64 { return floats.ScaleTo(make([]float64, n), total, d.weights(n + 1)[:n]) })
}

func weighted(d dice, n int) region {
	offset, scale := d.place(n)
	center := offset
	if d.oneIn(2) {
		offset, center = make([]float64, n), nil
	}
	return region{
		name: "weighted ℓ1", set: set.WeightedL1(vector(n, func(j int) float64 { return 1 / scale[j] }), center, 1),
		offset: offset, scale: scale, floor: constant(n, math.Inf(-1)),
		miss: func(x []float64) float64 {
			return (floats.Norm(vector(n, func(j int) float64 { return (x[j] - offset[j]) / scale[j] }), 1) - 1) / offsetShare(offset, scale)
		},
		sample: func() []float64 {
			u := d.numbers(n)
			length := max(floats.Norm(u, 1), 0.5)
			return vector(n, func(j int) float64 { return offset[j] + scale[j]*u[j]/length })
		},
	}
}

func groups(d dice, n int) region {
	radius, labels := d.scale(), make([]int, 2*n)
	for j := range labels {
		labels[j] = d.IntN(n + 1)
	}
	return d.normBall("group ℓ1", set.GroupL1(labels, radius), radius, func(x []float64) float64 {
		norms := make([]float64, n+1)
		for j, label := range labels {
			norms[label] = math.Hypot(norms[label], x[j])
		}
		return floats.Sum(norms)
	})
}

func ordered(d dice, n int) region {
	radius, weights := d.scale(), vector(n, func(int) float64 { return math.Abs(d.number()) })
	slices.Sort(weights)
	slices.Reverse(weights)
	weights[0]++
	return d.normBall("ordered ℓ1", set.OrderedL1(weights, radius), radius, func(x []float64) float64 {
		return floats.Dot(weights, vector(n, func(k int) float64 { return -slices.Sorted(slices.Values(negatedSizes(x)))[k] }))
	})
}

func negatedSizes(x []float64) []float64 {
	return vector(len(x), func(j int) float64 { return -math.Abs(x[j]) })
}

func nuclear(d dice, n int) region {
	radius, rows, cols := d.scale(), 1+n/2, 1+d.IntN(4)
	return d.normBall("nuclear ball", set.NuclearBall(rows, cols, radius), radius, func(x []float64) float64 {
		return floats.Sum(testkit.SingularValues(mat.NewDense(rows, cols, x)))
	})
}

// eigenvalues returns those of x in rising order, or NaNs if it is not symmetric to within a share of size.
func eigenvalues(x []float64, n int, size float64) []float64 {
	var eigen mat.EigenSym
	var skew mat.Dense
	m := mat.NewDense(n, n, x)
	if skew.Sub(m, m.T()); !eigen.Factorize(mat.NewSymDense(n, x), false) || mat.Norm(&skew, 1) > 1e-12*size {
		return constant(n, math.NaN())
	}
	return eigen.Values(nil)
}

// rotated returns a matrix with the given eigenvalues.
func (d dice) rotated(values []float64) []float64 {
	var qr mat.QR
	var q, x mat.Dense
	n := len(values)
	qr.Factorize(mat.NewDense(n, n, vector(n*n, func(int) float64 { return d.NormFloat64() })))
	qr.QTo(&q)
	x.Product(&q, mat.NewDiagDense(n, values), q.T())
	return x.RawMatrix().Data
}

func semidefinite(d dice, n int) region {
	n = 1 + n/2
	trace, atMost := d.scale(), d.oneIn(2)
	name, s := "spectraplex", set.Spectraplex(n, trace)
	if atMost {
		name, s = "spectrahedron", set.Spectrahedron(n, trace)
	}
	return central(name, s, trace, math.Inf(-1), func(x []float64) float64 {
		values := eigenvalues(x, n, trace)
		excess := floats.Sum(values)/trace - 1
		if !atMost {
			excess = math.Abs(excess)
		}
		return max(-values[0]/trace, excess)
	}, func() []float64 { return d.rotated(floats.ScaleTo(make([]float64, n), trace, d.weights(n))) })
}

// own hides all of a bounded set but its oracle.
func own(d dice, n int) region {
	r := []func(dice, int) region{simplex, ball, groups}[d.IntN(3)](d, n)
	r.name, r.set = "a user's "+r.name, set.New(r.set.Dim(), testkit.Must(r.set.Oracle()))
	return r
}

// hull takes its points, some of them twice, from the corners of a simplex, so that membership is plain.
func hull(d dice, n int) region {
	offset, scale := d.place(n)
	points := [][]float64{offset}
	for j := range n {
		corner := slices.Clone(offset)
		corner[j] += scale[j]
		points = append(points, corner, corner)[:len(points)+1+d.IntN(2)]
	}
	return region{
		name: "hull", set: set.Hull(mat.NewDense(len(points), n, slices.Concat(points...))), offset: offset, scale: scale, floor: offset, sample: d.mixtures(points),
		miss: func(x []float64) float64 {
			u := vector(n, func(j int) float64 { return (x[j] - offset[j]) / scale[j] })
			return max(-floats.Min(u), floats.Sum(u)-1) / offsetShare(offset, scale)
		},
	}
}

// offsetShare is by how much the offsets coarsen the coordinates.
func offsetShare(offset, scale []float64) float64 {
	return 1 + 1e-3*floats.Norm(floats.DivTo(make([]float64, len(scale)), offset, scale), 1)
}

func ellipsoid(d dice, n int) region {
	offset, scale := d.place(n)
	q := mat.NewDiagDense(n, vector(n, func(j int) float64 { return 1 / (scale[j] * scale[j]) }))
	return region{
		name: "ellipsoid", set: set.Ellipsoid(q, offset, 1), offset: offset, scale: scale, floor: constant(n, math.Inf(-1)),
		miss: func(x []float64) float64 {
			return (floats.Norm(vector(n, func(j int) float64 { return (x[j] - offset[j]) / scale[j] }), 2) - 1) / offsetShare(offset, scale)
		},
		sample: func() []float64 {
			u := d.numbers(n)
			length := max(floats.Norm(u, 2), 0.5)
			return vector(n, func(j int) float64 { return offset[j] + scale[j]*u[j]/length })
		},
	}
}

func birkhoff(d dice, n int) region {
	n = 1 + n/2
	permutation := func() []float64 {
		to := d.Perm(n)
		x := make([]float64, n*n)
		for i, j := range to {
			x[i*n+j] = 1
		}
		return x
	}
	return central("Birkhoff", set.Birkhoff(n), 1, 0, func(x []float64) float64 {
		m, worst := mat.NewDense(n, n, x), outsideBounds(x, constant(n*n, 0), constant(n*n, 1))
		for i := range n {
			worst = max(worst, math.Abs(mat.Sum(m.RowView(i))-1), math.Abs(mat.Sum(m.ColView(i))-1))
		}
		return worst
	}, func() []float64 { return d.mixtures([][]float64{permutation(), permutation(), permutation()})() })
}

func fantope(d dice, n int) region {
	n = 1 + n/2
	k := 1 + d.IntN(n)
	return central("Fantope", set.Fantope(n, k), 1, math.Inf(-1), func(x []float64) float64 {
		values := eigenvalues(x, n, 1)
		return max(-values[0], values[n-1]-1, math.Abs(floats.Sum(values)-float64(k)))
	}, func() []float64 { return d.rotated(append(constant(k, 1), constant(n-k, 0)...)) })
}
