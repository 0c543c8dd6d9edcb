package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// A slope must be the share sure of its terms to count. Below the share cancelled, a sum is their rounding.
const sure, cancelled = 1e-9, 1e-12

// Empty proves that no point meets the rows.
type Empty struct {
	// Multipliers are those of the program's rows. Within the bounds, that mixture of the rows is everywhere higher by
	// Margin than their own bounds allow.
	Multipliers []float64
	Margin      float64
}

func (*Empty) Error() string { return failure.ErrEmpty.Error() }

// diagnose returns an error if the last step shows that there is no optimum to find, or none that the method can.
func (s *Solver) diagnose() error {
	if excess := s.f.Concavity(); excess > 0 && excess > s.scale().Noise() || !s.limitsAreConvex() {
		return ErrUnsuited
	}
	if s.at.Rows.Share > s.Tolerances.ForRows() && s.last.primal < 1 || s.steps%5 == 0 {
		if err := s.proveEmpty(); err != nil {
			return err
		}
	}
	return s.proveUnbounded()
}

// proveEmpty tries the multipliers, and their last change, as the mixture of Farkas's lemma. Where no point meets the
// rows, they grow without end in its direction.
func (s *Solver) proveEmpty() error {
	for _, suspect := range [][]float64{s.last.solution[s.n:], s.at.y} {
		if proof := s.farkas(suspect); proof != nil {
			return proof
		}
	}
	return nil
}

func (s *Solver) farkas(suspect []float64) *Empty {
	bounds, y := s.rowBounds(), s.kkt.residual[:s.m]
	top := 0.0
	for i, weight := range suspect {
		top = max(top, math.Abs(weight)*s.unit[s.n+i])
	}
	// What is small beside the rest is left from the rows that have no part in the contradiction.
	const negligible = 1e-7
	for i, weight := range suspect {
		y[i] = weight
		endless := weight > 0 && math.IsInf(bounds.Upper[i], 1) || weight < 0 && math.IsInf(bounds.Lower[i], -1)
		if _, isPriced := s.price(i); endless || isPriced || math.Abs(weight)*s.unit[s.n+i] < negligible*top {
			y[i] = 0
		}
	}
	allowed, size := bounds.Support(y)
	if !(kernel.Dot(y, s.at.values) > allowed) {
		return nil
	}
	cost, terms := make([]float64, s.n), make([]float64, s.n)
	s.a.Each(func(i, j int32, value float64) {
		cost[j] += y[i] * value
		terms[j] += math.Abs(y[i] * value)
	})
	least := 0.0
	for j, c := range cost {
		bound := s.Lower[j]
		if c < 0 {
			bound = s.Upper[j]
		}
		if math.Abs(c) <= cancelled*terms[j] && math.Abs(bound) > nearBound*s.unit[j] {
			// Along a direction with no end in sight, the rows cancel but for rounding, which counts against the
			// margin.
			cost[j] = 0
			size += terms[j] * s.wall(j) * (cancelled / problem.Drift)
		} else if c != 0 {
			least += c * bound
			size += terms[j] * math.Abs(bound)
		}
	}
	if !(least > allowed) {
		return nil
	}
	// A bound that stands for a row has the rounding of that row.
	all := s.restore(y, cost)
	_, ofRows := s.program.RowBounds.Infinite().Support(all)
	size = max(size, ofRows)
	margin := least - allowed - problem.Drift*size
	if !(margin > problem.Drift*size) {
		return nil
	}
	top = kernel.AbsMax(all)
	kernel.Scale(all, 1/top, all)
	return &Empty{Multipliers: all, Margin: margin / top}
}

// proveUnbounded follows the last step to a great distance, if it has been a long one, and if no bound and no row
// stands in its way.
func (s *Solver) proveUnbounded() error {
	const long, endless = 1e4, 1e9
	if s.at.Rows.Share > s.Tolerances.ForRows() {
		return nil
	}
	top, furthest := 0.0, 0
	for j, change := range s.last.dt[:s.n] {
		if length := math.Abs(change) / s.unit[j]; length > top {
			top = length
			if j < s.program.N {
				furthest = j
			}
		}
	}
	if top < long {
		return nil
	}
	ray := make([]float64, s.n)
	for j, change := range s.last.dt[:s.n] {
		isOpen := change > 0 && math.IsInf(s.Upper[j], 1) || change < 0 && math.IsInf(s.Lower[j], -1)
		if isOpen && math.Abs(change)/s.unit[j] > top/long {
			ray[j] = change * endless * float64(s.steps)
		}
	}
	for _, j := range s.f.vast {
		if room := (s.f.given.Nearest(j, s.t[j]+2*ray[j]) - s.t[j]) / 2; math.Abs(room) < math.Abs(ray[j]) {
			kernel.Scale(ray, room/ray[j], ray)
		}
	}
	rates, terms := make([]float64, s.m), make([]float64, s.m)
	s.a.Multiply(rates, ray)
	s.a.AbsMultiply(terms, ray)
	for i, rate := range rates {
		allowed := problem.Tolerance / 10 * terms[i]
		if rate > allowed && !math.IsInf(s.Upper[s.n+i], 1) || rate < -allowed && !math.IsInf(s.Lower[s.n+i], -1) {
			return nil
		}
	}
	far, grad := make([]float64, s.n), make([]float64, s.n)
	kernel.Axpby(far, 1, s.x(), 1, ray)
	// A slope that has not risen by half in all that way is taken never to.
	slope := kernel.Dot(s.grad, ray)
	if !(slope < -sure*kernel.AbsDot(s.grad, ray) &&
		slope < -long*long*max(s.fUnit, math.Abs(s.value), kernel.AbsDot(s.grad, s.x()))) {
		return nil
	}
	if !s.holdsLimits(far) {
		return nil
	}
	if value, defined := s.f.eval(grad, far); defined && max(kernel.Dot(grad, ray), value-s.value) < slope/2 {
		return failure.UnboundedError{Entry: furthest, Value: far[furthest]}
	}
	return nil
}

// escaped reports an x that has gone further than any optimum could lie.
func (s *Solver) escaped() error {
	const endless = 1e25
	for j, x := range s.x() {
		if math.Abs(x) > endless*max(s.unit[j], 1) {
			return failure.UnboundedError{Entry: j, Value: x}
		}
	}
	return nil
}
