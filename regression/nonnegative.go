package regression

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/project"
	solver "github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// ball is a set of package set whose norm does not depend on the signs.
type ball interface {
	frankwolfe.Set
	Check(x []float64) error
}

// orthant is the part of a ball that has no negative entry.
type orthant struct{ ball }

// Oracle is the ball's, shown only the coordinates along which the objective falls.
func (s orthant) Oracle() (frankwolfe.Oracle, error) {
	whole, err := s.ball.Oracle()
	falling := make([]float64, s.Dim())
	return func(v *frankwolfe.Vertex, grad []float64) error {
		for i, g := range grad {
			falling[i] = min(g, 0)
		}
		if slices.Min(falling) == 0 {
			v.SetZero()
			return nil
		}
		return whole(v, falling)
	}, err
}

// Describe passes on the ball's groups, and its projection.
func (s orthant) Describe(d *solver.Set) {
	whole := solver.SetOf(s.ball, nil)
	if groups := whole.Groups; groups != nil {
		d.Groups = &solver.Groups{Members: groups.Members, Radius: groups.Radius}
	}
	if whole.Projector != nil {
		d.Projector = func() project.Projector { return project.Orthant(s.Dim(), whole.Projector().(project.Smooth)) }
	}
}

func (s orthant) Check(x []float64) error {
	const rounding = 1e-9
	if least := slices.Min(x); least < -rounding*max(1, slices.Max(x)) {
		return fmt.Errorf("an entry is %v, below 0", least)
	}
	return s.ball.Check(x)
}
