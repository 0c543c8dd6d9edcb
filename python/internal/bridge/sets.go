package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/set"
)

// shape describes a set of package set, by the name of its function. Each kind uses some of the fields.
type shape struct {
	Kind   string
	N      int    `json:"n"`
	K      int    `json:"k"`
	Rows   int    `json:"rows"`
	Cols   int    `json:"cols"`
	P      number `json:"p"`
	Radius number `json:"radius"`
	Total  number `json:"total"`

	Lower, Upper, Weights, Center, Groups, B, BEq    array
	Supply, Demand, Links, Trips, Amounts, Terminals array
	A, AEq                                           *matrix
	Parts                                            []shape
	// These are the numbers of the caller's functions. Project may be 0.
	Oracle, Project int
	// Inexact says that the oracle leaves its slack in the first scalar.
	Inexact bool
}

// Larger sets would ask for more memory than a machine has, and that ends the process.
const maxVariables = 1 << 27

var errTooLarge = errors.New("too large")

func (c *call) set(s *shape, x *exchange) (frankwolfe.Set, error) {
	a, errA := c.matrix(s.A)
	aEq, errEq := c.matrix(s.AEq)
	if err := cmp.Or(errA, errEq, s.checkSize()); err != nil {
		return nil, err
	}
	radius, total, weights, center := float64(s.Radius), float64(s.Total), c.floats(s.Weights), c.floats(s.Center)
	switch s.Kind {
	case "LpBall":
		return set.LpBall(s.N, float64(s.P), radius), nil
	case "Simplex":
		return set.Simplex(s.N, total), nil
	case "UnitSimplex":
		return set.UnitSimplex(s.N, total), nil
	case "CappedSimplex":
		return set.CappedSimplex(c.floats(s.Upper), total), nil
	case "Box":
		return set.Box(c.floats(s.Lower), c.floats(s.Upper)), nil
	case "WeightedL1":
		return set.WeightedL1(weights, center, radius), nil
	case "GroupL1":
		return set.GroupL1(view[int](c, s.Groups), radius), nil
	case "OrderedL1":
		return set.OrderedL1(weights, radius), nil
	case "KSparse":
		return set.KSparse(s.N, s.K, radius), nil
	case "KNormBall":
		return set.KNormBall(s.N, s.K, radius), nil
	case "Ellipsoid":
		if !mat.EqualApprox(a, a.T(), 1e-12) && kernel.FirstNonFinite(c.floats(s.A.Values)) < 0 ||
			s.A.Rows != s.A.Cols {
			return nil, fitting.Invalid("the matrix of an ellipsoid must be square and symmetric")
		}
		return set.Ellipsoid(mat.NewSymDense(s.A.Rows, c.floats(s.A.Values)), center, radius), nil
	case "Hull":
		return set.Hull(a), nil
	case "Birkhoff":
		return set.Birkhoff(s.N), nil
	case "Transport":
		return set.Transport(c.floats(s.Supply), c.floats(s.Demand)), nil
	case "Flows":
		return set.Flows(c.network(s)), nil
	case "NuclearBall":
		return set.NuclearBall(s.Rows, s.Cols, radius), nil
	case "Spectraplex":
		return set.Spectraplex(s.N, total), nil
	case "Spectrahedron":
		return set.Spectrahedron(s.N, total), nil
	case "Fantope":
		return set.Fantope(s.N, s.K), nil
	case "Polytope":
		return set.Polytope(s.N, set.Constraints{
			A: a, B: c.floats(s.B), AEq: aEq, BEq: c.floats(s.BEq), Lower: c.floats(s.Lower), Upper: c.floats(s.Upper),
		}), nil
	case "Product", "Intersection":
		return c.combine(s, x)
	}
	var project func([]float64)
	if s.Project != 0 {
		project = func(point []float64) { copy(point, x.at(s.Project, point)) }
	}
	return set.NewProjected(s.N, func(v *frankwolfe.Vertex, grad []float64) error {
		copy(v.SetDense(len(grad)), x.at(s.Oracle, grad))
		if s.Inexact {
			v.Slack = x.scalars[0]
		}
		return nil
	}, project), nil
}

func (s *shape) checkSize() error {
	size := max(float64(s.N), float64(s.Rows), float64(s.Cols), float64(s.Rows)*float64(s.Cols))
	if slices.Contains([]string{"Birkhoff", "Spectraplex", "Spectrahedron", "Fantope"}, s.Kind) {
		size *= size
	}
	if size > maxVariables {
		return fmt.Errorf("%w: a set may have %d variables; this one has %.0f", errTooLarge, maxVariables, size)
	}
	return nil
}

func (c *call) combine(s *shape, x *exchange) (_ frankwolfe.Set, err error) {
	parts := make([]frankwolfe.Set, len(s.Parts))
	for k := range parts {
		if parts[k], err = c.set(&s.Parts[k], x); err != nil {
			return nil, err
		}
	}
	if s.Kind == "Intersection" {
		return set.Intersection(parts[0], parts[1]), nil
	}
	whole := set.Product(parts...)
	return whole, (&shape{N: whole.Dim()}).checkSize()
}

func (c *call) dim(r *struct{ Set shape }) (fields, error) {
	s, err := c.set(&r.Set, nil)
	if err != nil {
		return nil, err
	}
	// The oracle checks the parameters. A set that may be unbounded has none until a run opens it.
	if !slices.Contains([]string{
		"Box", "Polytope", "Product", "Intersection",
	}, r.Set.Kind) && !problem.SetOf(s, nil).Endless {
		_, err = s.Oracle()
	}
	return fields{"dim": max(0, s.Dim())}, err
}
