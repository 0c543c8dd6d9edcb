package nearest

import (
	"cmp"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Shortlist stands in for the oracle of a hull of given points. Since that is a simplex in their weights, it can keep a
// working set of the points that are likely to matter, and offer many of them at a time.
type Shortlist struct {
	points kernel.Matrix
	listed []ranked
	found  []vertex.Vertex
}

// NewShortlist returns an empty one for the rows of a matrix.
func NewShortlist(points kernel.Matrix) *Shortlist { return &Shortlist{points: points} }

// Review draws up the list anew if it lacks v, the best of all the points for the gradient. It leaves room beside the
// given number of members.
func (s *Shortlist) Review(grad []float64, v *vertex.Vertex, members int) {
	const spare = 64
	if slices.ContainsFunc(s.listed, func(r ranked) bool { return slices.Equal(s.points.Row(r.place), v.Dense()) }) {
		return
	}
	s.listed = s.listed[:0]
	for place := range s.points.Rows {
		s.listed = append(s.listed, ranked{place: place})
	}
	s.rank(grad)
	s.listed = s.listed[:min(len(s.listed), 2*members+spare)]
}

func (s *Shortlist) rank(cost []float64) {
	for k, r := range s.listed {
		s.listed[k].score = kernel.Dot(s.points.Row(r.place), cost)
	}
	slices.SortFunc(s.listed, func(a, b ranked) int { return cmp.Compare(a.score, b.score) })
}

// Best returns up to so many of the listed points, from the one of least cost on.
func (s *Shortlist) Best(cost []float64, most int) []vertex.Vertex {
	s.rank(cost)
	most = min(most, len(s.listed))
	s.found = slices.Grow(s.found[:0], most)[:most]
	for k := range s.found {
		copy(s.found[k].SetDense(s.points.Cols), s.points.Row(s.listed[k].place))
	}
	return s.found
}
