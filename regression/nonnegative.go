package regression

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/project"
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

// Projector returns nil unless the ball has one.
func (s orthant) Projector() project.Projector {
	if whole, ok := project.Of(s.ball).(project.Smooth); ok {
		return project.Orthant(s.Dim(), whole)
	}
	return nil
}

func (s orthant) Check(x []float64) error {
	const rounding = 1e-9
	if least := slices.Min(x); least < -rounding*max(1, slices.Max(x)) {
		return fmt.Errorf("an entry is %v, below 0", least)
	}
	return s.ball.Check(x)
}

// groupOrthant is the orthant of a group ball, whose structure it passes on.
type groupOrthant struct{ orthant }

func (s groupOrthant) Groups() (members [][]int, radius float64, signed bool) {
	members, radius, _ = s.ball.(interface {
		Groups() ([][]int, float64, bool)
	}).Groups()
	return members, radius, false
}
