package truth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
)

// An objective is f, with a formula of its own. Each has a minimum over any region.
type objective struct {
	name   string
	f      frankwolfe.Objective
	target []float64 // about where it is least
	// value returns f(x), and the size of the terms whose rounding it has.
	value func(x []float64) (value, terms float64)
}

var objectives = []func(dice, region, []float64) objective{separable, separable, leastSquares, quadratic, logistic, power}

// objective aims at a point of r, which is then the optimum, or at one near r.
func (d dice) objective(r region) objective {
	target := r.sample()
	if !d.oneIn(3) {
		target = vector(len(target), func(j int) float64 { return target[j] + r.scale[j]*d.number() })
	}
	o := objectives[d.IntN(len(objectives))](d, r, target)
	o.target = target
	return o
}

// separable is a user's sum of squares, or of hyperbolas, with weights of any scale, some of them 0.
func separable(d dice, r region, target []float64) objective {
	size, mixed, hyperbola := d.scale(), d.oneIn(3), d.oneIn(2)
	base := size * float64(d.IntN(2)) * d.number() * math.Pow10(d.IntN(5))
	w := vector(len(target), func(int) float64 {
		if mixed {
			return d.scale()
		}
		return size * math.Abs(d.number())
	})
	term := func(j int, x float64) (value, slope float64) {
		u := (x - target[j]) / r.scale[j]
		if hyperbola {
			return w[j] * u * u / (1 + math.Hypot(1, u)), w[j] * u / math.Hypot(1, u) / r.scale[j]
		}
		return w[j] * u * u / 2, w[j] * u / r.scale[j]
	}
	return sumOf("separable", base, term)
}

// power has terms u^2.5 of the height u above a coordinate's floor, and is NaN below that.
func power(d dice, r region, target []float64) objective {
	size := d.scale()
	return sumOf("power", 0, func(j int, x float64) (value, slope float64) {
		if !(r.floor[j] >= r.offset[j]-2*r.scale[j]) {
			u := (x - target[j]) / r.scale[j]
			return size * u * u, 2 * size * u / r.scale[j]
		}
		u, pull := (x-r.floor[j])/r.scale[j], (target[j]-r.floor[j])/r.scale[j]
		return size * (math.Pow(u, 2.5) - pull*u), size * (2.5*math.Pow(u, 1.5) - pull) / r.scale[j]
	})
}

func sumOf(name string, base float64, term func(j int, x float64) (value, slope float64)) objective {
	value := func(x []float64) (sum, terms float64) {
		sum, terms = base, math.Abs(base)
		for j, v := range x {
			value, slope := term(j, v)
			sum, terms = sum+value, terms+math.Abs(value)+math.Abs(slope*v)
		}
		return sum, terms
	}
	return objective{name: name, value: value, f: loss.New(func(x []float64) float64 {
		sum, _ := value(x)
		return sum
	}, func(grad, x []float64) {
		for j, v := range x {
			_, grad[j] = term(j, v)
		}
	})}
}

// design draws rows, some of them twice, that weigh each coordinate by its scale.
func (d dice) design(r region, size float64) (rows [][]float64, a *mat.Dense) {
	n := len(r.scale)
	for range 1 + d.IntN(2*n) {
		rows = append(rows, vector(n, func(j int) float64 { return size * d.number() / r.scale[j] }))
		if d.oneIn(5) {
			rows = append(rows, rows[d.IntN(len(rows))])
		}
	}
	return rows, mat.NewDense(len(rows), n, slices.Concat(rows...))
}

func dot(a, x []float64) (sum, terms float64) {
	for j, v := range x {
		sum, terms = sum+a[j]*v, terms+math.Abs(a[j]*v)
	}
	return sum, terms
}

func must(f loss.Function, err error) frankwolfe.Objective {
	if err != nil {
		panic(err)
	}
	return f
}

func leastSquares(d dice, r region, target []float64) objective {
	size := math.Sqrt(d.scale())
	noise := size * float64(d.IntN(2))
	rows, a := d.design(r, size)
	y := vector(len(rows), func(i int) float64 { return floats.Dot(rows[i], target) + noise*d.number() })
	return objective{name: "least squares", f: must(loss.LeastSquares(a, y)), value: func(x []float64) (sum, terms float64) {
		for i, row := range rows {
			fit, size := dot(row, x)
			size += math.Abs(y[i])
			sum, terms = sum+(fit-y[i])*(fit-y[i])/2, terms+size*(math.Abs(fit-y[i])+1e-15*size)
		}
		return sum, terms
	}}
}

// quadratic is diagonal. Over a bounded region some of its terms are linear.
func quadratic(d dice, r region, target []float64) objective {
	n, size := len(target), d.scale()
	q, c, base := make([]float64, n), make([]float64, n), size*d.number()
	for j, scale := range r.scale {
		q[j] = size * math.Abs(d.number()) / (scale * scale)
		if c[j] = -q[j] * target[j]; q[j] == 0 && !r.open {
			c[j] = size * d.number() / scale
		}
	}
	return objective{name: "quadratic", f: must(loss.QuadraticPlus(mat.NewDiagDense(n, q), c, base)), value: func(x []float64) (sum, terms float64) {
		sum, terms = base, math.Abs(base)
		for j, v := range x {
			sum, terms = sum+v*(q[j]*v/2+c[j]), terms+q[j]*v*v+math.Abs(c[j]*v)
		}
		return sum, terms
	}}
}

// logistic has each row under both labels if the region is open, or it might fall for ever.
func logistic(d dice, r region, _ []float64) objective {
	rows, _ := d.design(r, 1)
	y := vector(len(rows), func(int) float64 { return float64(2*d.IntN(2) - 1) })
	if r.open {
		rows, y = slices.Concat(rows, rows, rows), slices.Concat(y, y, floats.ScaleTo(slices.Clone(y), -1, y))
	}
	a := mat.NewDense(len(rows), len(r.scale), slices.Concat(rows...))
	return objective{name: "logistic", f: must(loss.Logistic(a, y)), value: func(x []float64) (sum, terms float64) {
		for i, row := range rows {
			margin, size := dot(row, x)
			term := max(-y[i]*margin, 0) + math.Log1p(math.Exp(-math.Abs(margin)))
			sum, terms = sum+term/float64(len(rows)), terms+(term+min(term, 1)*size)/float64(len(rows))
		}
		return sum, terms
	}}
}
