package ratings

import (
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// A fold holds out one cell in grid.HeldPeriod, or in fewPeriod of up to fewRatings.
	fewPeriod, fewRatings = 5, 1000
	minRatings            = 10
	// Folds are added, up to maxFolds, until minHeld cells are held out: fewer leave the choice to chance.
	minHeld, maxFolds = 10_000, 4
	// Beyond maxHeld, only a sample of the users has cells held out. More would add nothing but time.
	maxHeld = 100_000
)

// fold is one split of the cells into those to fit and those held out.
type fold struct {
	*Centered
	hidden []lowrank.Cell
	tests  [][]grid.Held // for each user that has any
	users  *byUser
}

// folds is a set of splits. One works in the memory of the cells, and on all the
// threads. Several are small, so each has a copy and a thread.
type folds struct {
	all  []*fold
	team *lowrank.Team
}

// split returns folds of o, which is not to be used again before they are closed.
func (f *Search) split(o *lowrank.Observed) *folds {
	period := grid.HeldPeriod
	if o.Count <= fewRatings {
		period = fewPeriod
	}
	count := 1
	for f.Late == nil && count < maxFolds && count*o.Count/period < minHeld {
		count *= 2
	}
	s, seed := &folds{make([]*fold, count), f.Team}, f.Problem.Seed
	tested := grid.Sample(seed+2, maxHeld*float64(period)/float64(o.Count))
	if f.Late != nil {
		tested = grid.Everyone
	}
	s.each(func(k int, _ *fold) {
		train, team := o, f.Team
		if count > 1 {
			train = o.Select(func(int) bool { return true })
		}
		if s.sideBySide() {
			team = lowrank.NewTeam(nil)
		}
		var hidden []lowrank.Cell
		if f.Late == nil {
			hidden = f.HoldOut(train, seed, period, k, func(user int, _ float64) bool { return tested(user) })
		} else {
			hidden = train.Hide(func(c lowrank.Cell) bool {
				user, item := grid.Orient(f.Flipped, c.Row, c.Col)
				return f.Late(int(user), item)
			})
		}
		fd := &fold{Centered: Subtract(train, f.Center, team), hidden: hidden, tests: grid.GroupByUser(grid.UserCells(train, f.Flipped, hidden))}
		fd.users = fd.byUser(f.Flipped, tested)
		s.all[k] = fd
	})
	return s
}

func (s *folds) close() {
	if only := s.all[0]; len(s.all) == 1 {
		only.shift(1)
		only.Restore(only.hidden)
	}
}

// sideBySide reports whether the folds have a thread each. Ranks can work together on only one at a time.
func (s *folds) sideBySide() bool { return len(s.all) > 1 && s.team.Ranks.Alone() }

// each runs job for each fold.
func (s *folds) each(job func(k int, fd *fold)) {
	var pool *kernel.Pool
	if s.sideBySide() {
		pool = s.team.Pool
	}
	pool.Run(len(s.all), func(k int) { job(k, s.all[k]) })
}

// scorer is what measuring a fold needs to know of the ratings.
type scorer struct {
	*Table
	clip func(item int32, value float64) float64
}

// squares returns the summed squared errors on the held-out cells: of z as it is,
// and after the refit at each of the ridges. The last entry counts the cells.
func (s scorer) squares(fd *fold, z lowrank.Factors, w *lowrank.Weights, ridges []float64) []float64 {
	users, weighted := s.Sides(z.Left(), z.Right())
	userWeights, _ := grid.Orient(s.Flipped, w.Row, w.Col)
	userBias, _ := grid.Orient(s.Flipped, fd.RowBias, fd.ColBias)
	itemBias, items := s.ByItem(fd.RowBias, fd.ColBias), lowrank.ScaleRows(weighted.Columns(0, z.Rank), s.ByItem(w.Row, w.Col))
	sums, parts := make([]float64, len(ridges)+2), kernel.Chunks(len(fd.tests), 64)
	lowrank.SumRows(fd.team, sums, parts, func(part int, sum []float64) {
		solver := fd.users.solver(items, ridges, roughResidual)
		lo, hi := kernel.Share(len(fd.tests), part, parts)
		for _, tests := range fd.tests[lo:hi] {
			user := int(tests[0].User)
			if len(ridges) > 0 {
				solver.solve(user)
			}
			for _, c := range tests {
				item, base := items.Row(int(c.Item)), fd.Mean+itemBias[c.Item]
				square := func(own float64) float64 {
					miss := s.clip(c.Item, base+own) - c.Y
					return miss * miss
				}
				sum[0] += square(userBias[user] + userWeights[user]*kernel.Dot(item, users.Row(user)))
				for r := range ridges {
					sum[1+r] += square(solver.Bias[r] + kernel.Dot(item, solver.X.Row(r)))
				}
			}
			sum[len(sum)-1] += float64(len(tests))
		}
	})
	return sums
}

// pooledErrors turns what squares gave for each fold into RMSEs over all of them.
func pooledErrors(squares [][]float64) []float64 {
	total := make([]float64, len(squares[0]))
	for _, sums := range squares {
		kernel.Axpy(total, 1, sums)
	}
	errors, count := total[:len(total)-1], total[len(total)-1]
	for k, sum := range errors {
		errors[k] = math.Sqrt(sum / max(count, 1))
	}
	return errors
}
