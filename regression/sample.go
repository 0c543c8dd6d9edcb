package regression

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/memory"
)

// sample is checked Data.
type sample struct {
	Data
	a linear.Design
	// y has ±1 for the labels of a logistic target, and the places in classes for those of a multinomial one.
	y, weights []float64
	classes    []float64
}

// maxClasses is far above what a linear model is used for. A target with more values holds measurements or ids.
const maxClasses = 1000

func newSample(data Data, pl *plan) (*sample, error) {
	loss := pl.Loss
	a, err := linear.NewDesign(data.X)
	if err != nil {
		return nil, err
	}
	s := &sample{Data: data, a: a, y: slices.Clone(data.Y)}
	if s.weights, err = data.check(a); err != nil {
		return nil, err
	}
	if data.Offset != nil && loss == Multinomial {
		return nil, fitting.Invalid("an offset changes nothing under the multinomial loss, where it would be added to every class; leave it out")
	}
	switch loss {
	case Logistic, Multinomial:
		err = s.label(loss)
	case Poisson, Gamma, Tweedie:
		err = checkAmounts(s.y, loss, pl.Power)
		if err == nil && !s.anyCount(s.weights) {
			err = fitting.Invalid("the %s loss needs a count above 0, and the target has none", loss)
		}
	default:
		if data.Offset != nil {
			kernel.Axpy(s.y, -1, data.Offset)
		}
	}
	return s, err
}

// check reports a target or weights that do not fit the rows of a, and returns the weights.
func (d *Data) check(a linear.Design) ([]float64, error) {
	rows, _ := a.Dims()
	if err := linear.CheckColumn("target", d.Y, rows); err != nil {
		return nil, err
	}
	if d.Offset != nil {
		if err := linear.CheckColumn("offset", d.Offset, rows); err != nil {
			return nil, err
		}
	}
	if d.Weights == nil {
		return linear.Constant(rows, 1), nil
	}
	if err := linear.CheckColumn("weight", d.Weights, rows); err != nil {
		return nil, err
	}
	if least, most := slices.Min(d.Weights), slices.Max(d.Weights); least < 0 || most == 0 {
		return nil, fitting.Invalid("the weights run from %v to %v; none may be negative, and they cannot all be zero", least, most)
	}
	return d.Weights, nil
}

func (s *sample) label(loss Loss) error {
	s.classes = slices.Compact(slices.Sorted(slices.Values(s.y)))
	switch n := len(s.classes); {
	case n < 2:
		return fitting.Invalid("the %s loss needs a target with two values or more, and this one has only one class", loss)
	case loss == Logistic && n > 2:
		return fitting.Invalid("the logistic loss needs a target with two values, and this one has %d; the multinomial loss takes more", n)
	case n > maxClasses:
		return fitting.Invalid("the target has %d values, and the multinomial loss takes up to %d; use the squared loss for measurements", n, maxClasses)
	}
	for i, y := range s.y {
		class, _ := slices.BinarySearch(s.classes, y)
		if s.y[i] = float64(class); loss == Logistic {
			s.y[i] = float64(2*class - 1)
		}
	}
	if class := s.lacking(s.weights); class >= 0 {
		return fitting.Invalid("the %s loss needs weight on every class, and the class %v has none", loss, s.classes[class])
	}
	return nil
}

// balance gives each class the same weight, and keeps the total.
func (s *sample) balance() {
	totals := make([]float64, len(s.classes))
	for i, w := range s.weights {
		totals[s.class(i)] += w
	}
	each := linear.Sum(totals) / float64(len(totals))
	s.weights = slices.Clone(s.weights)
	for i := range s.weights {
		s.weights[i] *= each / totals[s.class(i)]
	}
}

// checkMemory refuses a fit that is too large, by the arrays that it is sure to make.
func (pl *plan) checkMemory(s *sample) error {
	// A fit keeps so many vectors as long as its scores, and as its coefficients. Each fold adds some, and so does each point of the path.
	const vectors, foldVectors, pathPoints = 16, 3, 10
	rows, cols := s.a.Dims()
	outputs, data := 1, 0.0
	if pl.Loss == Multinomial {
		outputs = len(s.classes)
	}
	if _, isSparse := s.a.(*linear.Sparse); isSparse {
		data = 2.5 * float64(s.a.Entries())
	} else if pl.standardize || pl.centered {
		data = float64(s.a.Entries())
	}
	each := float64(vectors * (rows + cols))
	if pl.validates() {
		each += float64(min(pl.Folds, rows)+1)*float64(foldVectors*(rows+cols)) + float64(pathPoints*cols)
	}
	free := float64(len(pl.Free))
	bytes := 8 * (data + each*float64(outputs) + free*(2*float64(rows)+2*free*float64(outputs*outputs)))
	job := fmt.Sprintf("a fit to %d rows and %d columns", rows, cols)
	return memory.Check(bytes, job, "use fewer rows, columns, free columns or classes")
}

// class returns the place in classes of row i's label.
func (s *sample) class(i int) int { return max(0, int(s.y[i])) }

// lacking returns a class that has no weight, or -1.
func (s *sample) lacking(weights []float64) int {
	if s.classes == nil {
		return -1
	}
	seen := make([]bool, len(s.classes))
	for i, w := range weights {
		if w > 0 {
			seen[s.class(i)] = true
		}
	}
	return slices.Index(seen, false)
}

// checkAmounts reports a target that a loss with a logarithmic link cannot take.
func checkAmounts(y []float64, loss Loss, power float64) error {
	if i := slices.IndexFunc(y, func(y float64) bool { return y < 0 || y == 0 && power == 2 }); i >= 0 {
		return fitting.Invalid("%s, and target %d is %v", fitting.Needs(string(loss), power == 2), i, y[i])
	}
	return nil
}

func (s *sample) anyCount(weights []float64) bool {
	for i, w := range weights {
		if w > 0 && s.y[i] > 0 {
			return true
		}
	}
	return false
}
