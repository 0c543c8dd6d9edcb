package ratings

import (
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/ridge"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// A user's regression is solved to the relative residual ExactResidual, and to roughResidual where it only has to rank the ridges.
const ExactResidual, roughResidual = 1e-11, 1e-2

// byUser is centered cells with the users as rows.
type byUser struct {
	*lowrank.Observed
	bias    []float64 // that was taken off each user
	damping float64
}

// byUser returns the cells of at least the users that need is true of.
func (c *Centered) byUser(flipped bool, need func(user int) bool) *byUser {
	bias, _ := grid.Orient(flipped, c.RowBias, c.ColBias)
	return &byUser{grid.UserRows(c.Observed, flipped, need), bias, c.Kind.Damping()}
}

// userSolver refits one user after another.
type userSolver struct {
	ridge.Solver
	cells *byUser
	y     []float64
}

func (b *byUser) solver(items kernel.Matrix, ridges []float64, tol float64) *userSolver {
	return &userSolver{Solver: ridge.Solver{Items: items, Damping: b.damping, Ridges: ridges, Tol: tol}, cells: b}
}

// solve fits the user's bias afresh, together with the row.
func (s *userSolver) solve(user int) {
	items, values := s.cells.Row(user)
	s.y = s.y[:0]
	for _, y := range values {
		s.y = append(s.y, y+s.cells.bias[user])
	}
	s.Solve(items, s.y)
}

// Refit returns each user's factors and bias, given the items' factors.
func (c *Centered) Refit(flipped bool, items kernel.Matrix, penalty float64) (users kernel.Matrix, bias []float64) {
	b, team := c.byUser(flipped, grid.Everyone), c.team
	users, bias = kernel.NewMatrix(b.Rows, items.Cols), make([]float64, b.Rows)
	chunks := kernel.Chunks(len(b.Y), 1<<12)
	team.Run(chunks, func(k int) {
		s := b.solver(items, []float64{penalty}, ExactResidual)
		for user, hi := kernel.Share(b.Rows, k, chunks); user < hi; user++ {
			s.solve(user)
			copy(users.Row(user), s.X.Row(0))
			bias[user] = s.Bias[0]
		}
	})
	return users, bias
}
