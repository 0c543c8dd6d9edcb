package completion

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// A fold holds out one cell in heldPeriod, or in fewPeriod of up to fewRatings.
	heldPeriod, fewPeriod, fewRatings = 10, 5, 1000
	minRatings                        = 10
	// Folds are added, up to maxFolds, until minHeld cells are held out: fewer leave the choice to chance.
	minHeld, maxFolds = 10_000, 4
	// Beyond maxHeld, only a sample of the users has cells held out. More would add nothing but time.
	maxHeld = 100_000
)

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// sample returns a test that is true of about the given share of all numbers.
func sample(seed uint64, share float64) func(int) bool {
	seed = mix(seed)
	return func(k int) bool { return float64(mix(seed+uint64(k))>>11) < share*(1<<53) }
}

// fold is one split of the cells into those to fit and those held out.
type fold struct {
	*centered
	hidden []lowrank.Cell
	tests  [][]heldRating // for each user that has any
	users  *byUser
}

type heldRating struct {
	user, item int32
	y          float64
}

// folds is a set of splits. One works in the memory of the cells, and on all the
// threads. Several are small, so each has a copy and a thread.
type folds struct {
	all  []*fold
	team *lowrank.Team
}

// split returns folds of o, which is not to be used again before they are closed.
func (f *fit) split(o *lowrank.Observed) *folds {
	period := heldPeriod
	if o.Count <= fewRatings {
		period = fewPeriod
	}
	count := 1
	for count < maxFolds && count*o.Count/period < minHeld {
		count *= 2
	}
	s, seed := &folds{make([]*fold, count), f.team}, f.settings.Seed
	tested := sample(seed+2, maxHeld*float64(period)/float64(o.Count))
	s.each(func(k int, _ *fold) {
		train, team := o, f.team
		if count > 1 {
			train = o.Select(func(int) bool { return true })
		}
		if s.sideBySide() {
			team = lowrank.NewTeam(nil)
		}
		hidden := f.holdOut(train, period, k, func(user int, _ float64) bool { return tested(user) })
		fd := &fold{centered: center(train, f.Center, team), hidden: hidden, tests: groupByUser(userCells(train, f.flipped, hidden))}
		fd.users = fd.byUser(f.flipped, f.Center, tested)
		s.all[k] = fd
	})
	return s
}

// holdOut hides one in each run of period cells that are eligible, and another one for each fold.
func (f *fit) holdOut(o *lowrank.Observed, period, fold int, eligible func(user int, y float64) bool) []lowrank.Cell {
	seed, place := mix(f.settings.Seed+1), 0
	counts := func(c lowrank.Cell) bool {
		user, _ := orient(f.flipped, o.First+int(c.Row), int(c.Col))
		return eligible(user, c.Y)
	}
	// The runs go on from one rank to the next, so that the same cells are hidden however many there are.
	for i := 0; i < o.Rows && o.Ranks.Rank()+1 < o.Ranks.Size(); i++ {
		cols, values := o.Row(i)
		for k, j := range cols {
			if counts(lowrank.Cell{Row: int32(i), Col: j, Y: values[k]}) {
				place++
			}
		}
	}
	place = o.Ranks.Before(place) - 1
	return o.Hide(func(c lowrank.Cell) bool {
		if !counts(c) {
			return false
		}
		place++
		chosen := mix(seed+uint64(place/period))%uint64(period) + uint64(fold)
		return place%period == int(chosen)%period
	})
}

// groupByUser takes cells whose rows are users.
func groupByUser(cells []lowrank.Cell) (groups [][]heldRating) {
	held := make([]heldRating, len(cells))
	for k, c := range cells {
		held[k] = heldRating{c.Row, c.Col, c.Y}
	}
	slices.SortStableFunc(held, func(a, b heldRating) int { return cmp.Compare(a.user, b.user) })
	for len(held) > 0 {
		n := 1
		for n < len(held) && held[n].user == held[0].user {
			n++
		}
		groups, held = append(groups, held[:n]), held[n:]
	}
	return groups
}

// close gives the cells back as they were, up to rounding.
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
	*matrix
	clip func(item int32, value float64) float64
}

// squares returns the summed squared errors on the held-out cells: of z as it is,
// and after the refit at each of the ridges. The last entry counts the cells.
func (s scorer) squares(fd *fold, z lowrank.Factors, w *lowrank.Weights, ridges []float64) []float64 {
	users, weighted := s.sides(z.Left(), z.Right())
	userWeights, _ := orient(s.flipped, w.Row, w.Col)
	userBias, _ := orient(s.flipped, fd.rowBias, fd.colBias)
	itemBias, items := s.byItem(fd.rowBias, fd.colBias), lowrank.ScaleRows(weighted.Columns(0, z.Rank), s.byItem(w.Row, w.Col))
	sums, parts := make([]float64, len(ridges)+2), kernel.Chunks(len(fd.tests), 64)
	lowrank.SumRows(fd.team, sums, parts, func(part int, sum []float64) {
		solver := fd.users.solver(items, ridges, roughResidual)
		lo, hi := kernel.Share(len(fd.tests), part, parts)
		for _, tests := range fd.tests[lo:hi] {
			user := int(tests[0].user)
			if len(ridges) > 0 {
				solver.solve(user)
			}
			for _, c := range tests {
				item, base := items.Row(int(c.item)), fd.mean+itemBias[c.item]
				square := func(own float64) float64 {
					miss := s.clip(c.item, base+own) - c.y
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
