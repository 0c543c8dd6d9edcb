package iterate

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Decompose returns x as a convex combination: of vertices where those are
// known or easily found, and otherwise of x alone.
func (s *State) Decompose() []vertex.Atom {
	if s.Atoms != nil {
		return s.Atoms
	}
	if s.Set.Groups != nil {
		return splitByGroup(s.X, s.Set.Groups)
	}
	if s.Set.Axis == nil {
		whole := vertex.Atom{Weight: 1}
		copy(whole.Vertex.SetDense(len(s.X)), s.X)
		return []vertex.Atom{whole}
	}
	var index []int
	for i, x := range s.X {
		if x != 0 {
			index = append(index, i)
		}
	}
	atoms, ends, rest := make([]vertex.Atom, 0, len(index)+1), make([]float64, len(index)), 1.0
	for k, i := range index {
		low, end := s.Set.Axis(i)
		if s.X[i] < 0 {
			end = low
		}
		ends[k] = end
		if end != 0 {
			atoms = append(atoms, vertex.Atom{
				Vertex: vertex.Listed(index[k:k+1:k+1], ends[k:k+1:k+1]), Weight: s.X[i] / end,
			})
			rest -= s.X[i] / end
		}
	}
	return WithOrigin(atoms, rest)
}

func splitByGroup(x []float64, ball *problem.Groups) (atoms []vertex.Atom) {
	groups, radius := ball.Members, ball.Radius
	rest := 1.0
	for _, members := range groups {
		norm := 0.0
		for _, i := range members {
			norm = math.Hypot(norm, x[i])
		}
		if norm > 0 && radius > 0 {
			a := vertex.Atom{Weight: norm / radius}
			for _, i := range members {
				a.Vertex.Append(i, radius*(x[i]/norm))
			}
			atoms, rest = append(atoms, a), rest-a.Weight
		}
	}
	return WithOrigin(atoms, rest)
}

// WithOrigin adds the origin to the atoms, if they leave it a weight.
func WithOrigin(atoms []vertex.Atom, rest float64) []vertex.Atom {
	// A start on a simplex can leave no more than its tolerance, so the origin is never wrongly taken in.
	if rest > 2*weightTolerance {
		atoms = append(atoms, vertex.Atom{Weight: rest})
	}
	return atoms
}
