package regression

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/linear"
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

func newSample(data Data, loss Loss) (*sample, error) {
	a, err := linear.NewDesign(data.X)
	if err != nil {
		return nil, err
	}
	s := &sample{Data: data, a: a, y: slices.Clone(data.Y)}
	if s.weights, err = data.check(a); err != nil {
		return nil, err
	}
	switch loss {
	case Logistic, Multinomial:
		err = s.label(loss)
	case Poisson:
		err = s.checkCounts()
	}
	return s, err
}

// check reports a target or weights that do not fit the rows of a, and returns the weights.
func (d *Data) check(a linear.Design) ([]float64, error) {
	rows, _ := a.Dims()
	if err := linear.CheckColumn("target", d.Y, rows); err != nil {
		return nil, err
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

// checkNoneNegative reports a target that the poisson loss cannot take.
func checkNoneNegative(y []float64) error {
	if i := slices.IndexFunc(y, func(y float64) bool { return y < 0 }); i >= 0 {
		return fitting.Invalid("the poisson loss needs counts, and target %d is %v", i, y[i])
	}
	return nil
}

func (s *sample) checkCounts() error {
	if err := checkNoneNegative(s.y); err != nil {
		return err
	}
	if !s.anyCount(s.weights) {
		return fitting.Invalid("the poisson loss needs a count above 0, and the target has none")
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
