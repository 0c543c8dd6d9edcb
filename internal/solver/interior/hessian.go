package interior

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/curvature"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// hessian is what the steps know of the Lagrangian's. Those that its parts give are taken as they are, and a model
// stands for the rest.
type hessian struct {
	*curvature.Model
	// modelled says that there is such a rest. If not, the model just holds the whole.
	modelled bool
	whole    *symmetric.Matrix
	asksF    bool // for its Hessian
	// suspect says that a step had to be cut, and moved that x has changed since the model was last brought to it.
	suspect, moved bool
	room           []float64
	rng            *rand.Rand
}

// inexact reports whether a step needs conjugate gradients.
func (h *hessian) inexact() bool { return h.modelled && h.Inexact() }

// along returns dᵀH·d.
func (h *hessian) along(d []float64) float64 { return h.Along(h.whole, d) }

// site returns the iterate as the model sees it.
func (s *Solver) site() *curvature.Site {
	return &curvature.Site{
		X: s.actual, Grad: s.grad, Unit: s.unit, Stop: s.Pool.Stopped,
		Random: func() (curvature.Pair, error) { return s.difference(s.randomDirection()) },
		Along:  func(j int) (curvature.Pair, error) { return s.difference(s.coordinateDirection(j)) },
	}
}

// firstCurvature sets up the Hessian at the first point, and the units with it. A large dense one that f has is put off
// until conjugate gradients have failed.
func (s *Solver) firstCurvature() error {
	own := s.Program.N
	s.hessian = hessian{Model: curvature.New(own), room: make([]float64, own), rng: rand.New(rand.NewPCG(1, 4))}
	h := &s.hessian
	h.asksF, h.modelled = s.asksF(), s.needsDifferences()
	if !h.asksF || s.limits != nil {
		s.findUnits(s.grad, nil)
	}
	if s.resumed == nil {
		s.seatLimits()
	}
	if h.modelled && (s.resumed == nil || !h.Recall(s.Memory)) {
		if err := h.Probe(s.site(), s.resumed == nil); err != nil {
			return err
		}
	}
	h.Trusted = h.Trusted && !s.modelsLimits()
	if err := s.assemble(); err != nil {
		return err
	}
	s.findUnits(s.grad, h.whole.Diagonal)
	h.moved = s.limits != nil // their weights are yet to be found
	return nil
}

func (s *Solver) asksF() bool {
	return s.f.Hessian != nil && (!s.f.DenseHessian || s.Program.N <= curvature.MaxDense)
}

// needsDifferences reports whether a part of the Lagrangian has no Hessian.
func (s *Solver) needsDifferences() bool { return !s.asksF() || s.modelsLimits() }

func (s *Solver) modelsLimits() bool {
	return slices.ContainsFunc(s.limits, func(l limit) bool { return l.G.Hessian == nil })
}

// assemble asks for the Hessians that are given, and hands the system their sum with the model.
func (s *Solver) assemble() (err error) {
	h, x := &s.hessian, s.actual
	var sum *symmetric.Matrix
	if h.asksF {
		sum, err = s.f.hessianAt(x, s.Pool)
	}
	for k, l := range s.limits {
		if l.G.Hessian != nil && err == nil {
			var own *symmetric.Matrix
			own, err = l.G.Hessian(x, s.Pool)
			if err == nil && !s.Pool.Stopped() {
				sum = sum.Plus(s.weight(k), own)
			}
		}
	}
	switch {
	case s.Pool.Stopped():
		return halt.ErrStopped
	case err != nil:
		return err
	case !h.modelled:
		h.Hessian, h.whole = sum, sum
	case sum == nil:
		h.whole = h.Hessian
	default:
		h.whole = sum.Plus(1, h.Hessian)
	}
	return s.kkt.SetHessian(h.whole)
}

// updateCurvature brings the Hessian to the present point.
func (s *Solver) updateCurvature() error {
	const recheck = 8 // steps after which a function is tested again for being separable
	h := &s.hessian
	var err error
	switch {
	case !h.moved:
		return nil
	case !h.modelled:
	case !h.Separable:
		h.Learn()
	case h.Trusted:
	case h.suspect || s.steps%recheck == 0:
		err = h.Probe(s.site(), s.resumed == nil)
	default:
		_, err = h.ProbeDiagonal(s.site())
	}
	h.suspect, h.moved = false, false
	if err != nil {
		return err
	}
	return s.assemble()
}

// pairTo returns the way to a sample, and the change along it in the gradient of the parts that the model is of.
func (s *Solver) pairTo(end sample) curvature.Pair {
	h, own := &s.hessian, s.Program.N
	p := curvature.Pair{D: make([]float64, own), H: make([]float64, own)}
	kernel.Axpby(p.D, 1, end.actual, -1, s.actual)
	if !h.modelled || !h.asksF {
		kernel.Axpby(p.H, 1, end.grad, -1, s.grad)
	}
	for k, l := range s.limits {
		if !h.modelled || l.G.Hessian == nil {
			kernel.Axpby(h.room, 1, end.tangents[k].Grad, -1, s.tangents[k].Grad)
			kernel.Axpy(p.H, s.weight(k), h.room)
		}
	}
	return p
}

// learnFromStep holds the model against a step to x.
func (s *Solver) learnFromStep(x []float64, end sample) {
	h := &s.hessian
	h.moved = !s.isQuadratic() || h.modelled || h.Hessian != s.f.constant
	if !h.modelled && s.f.User == nil && s.limits == nil {
		return
	}
	p := s.pairTo(end)
	before, _ := kernel.Gap(s.grad, x, s.t)
	after, _ := kernel.Gap(end.grad, x, s.t)
	s.f.agreed = s.f.agreed || iterate.Agrees(end.value-s.value, (before+after)/2, end.value)
	const visible = 1e-2 * probeShare // a shorter step shows only the gradient's rounding
	if s.stride(p.D) < visible {
		return
	}
	// The weight of a limit changes with every step.
	h.Trusted = h.Foretells(s.site(), p) && !s.modelsLimits()
	if h.inexact() {
		h.Note(p, true)
	}
}

// correctForCurvature turns a solution of the system with the model B into one with f's own Hessian H, until the
// error's energy is the share forcing of the step's. It returns (H − B)·dx.
func (s *Solver) correctForCurvature(solution []float64, forcing float64) ([]float64, error) {
	h, change := &s.hessian, make([]float64, len(solution))
	unmodelled, quick, err := curvature.Correct(curvature.Correction{
		N: s.N, IsEquation: s.kkt.Held,
		Solve: func(x, b []float64) { s.kkt.Solve(x, b, s.accuracy(math.Inf(1))) },
		Excess: func(dst, d []float64) error {
			err := s.product(dst, d)
			h.Hessian.Multiply(h.room, d)
			kernel.Axpy(dst[:len(h.room)], -1, h.room)
			return err
		},
		Enough: func(energy float64, solution []float64, unmodelled float64) bool {
			copy(change, solution[:s.N])
			s.A.Multiply(change[s.N:], solution)
			return !(energy > forcing*s.energy(change, unmodelled)) || s.Pool.Stopped()
		},
	}, solution)
	if !quick && err == nil && s.f.Hessian != nil && s.limits == nil {
		h.modelled, h.asksF, h.moved = false, true, true
	}
	return unmodelled, err
}

// findUnits sets them. The gradient and the diagonal of the Hessian may be nil.
func (s *Solver) findUnits(grad, diagonal []float64) {
	units, recalled := s.recallUnits()
	if !recalled {
		p := scaling.Problem{Reduced: s.Reduced, Implied: s.implied, Slopes: s.tellingSlopes(grad, diagonal), Bends: diagonal}
		for _, l := range s.limits {
			p.Tangents = append(p.Tangents, l.row)
		}
		units = scaling.Find(p)
		// The tangent of a limit may be level.
		for k, t := range s.tangents {
			j := s.N + s.limits[k].row
			units.Of[j] = max(units.Of[j], s.limits[k].Upper-t.Value)
		}
	}
	s.unit, s.fUnit, s.kkt.Units = units.Of, units.F, units
}

// tellingSlopes returns the sizes of the gradient's entries, where they say something of a unit. One that vanishes with
// the margin of the start does not. Near an optimum they all cancel, and their terms Hⱼⱼ·xⱼ tell more.
func (s *Solver) tellingSlopes(grad, diagonal []float64) []float64 {
	slopes := make([]float64, len(grad))
	for j, slope := range grad {
		if s.vanishing == nil || !s.vanishing[j] {
			slopes[j] = math.Abs(slope)
		}
		if j < len(diagonal) && s.start != nil {
			slopes[j] = max(slopes[j], diagonal[j]*math.Abs(s.start[j]))
		}
	}
	return slopes
}
