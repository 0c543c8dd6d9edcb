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
	s.team.Run(count, func(k int) {
		train, team := o, f.team
		if count > 1 {
			train, team = o.Select(func(int) bool { return true }), lowrank.NewTeam(nil)
		}
		next := onePerRun(seed+1, period, k)
		hidden := train.Hide(func(c lowrank.Cell) bool {
			user, _ := orient(f.flipped, c.Row, c.Col)
			return tested(int(user)) && next()
		})
		fd := &fold{centered: center(train, f.Center, team), hidden: hidden, tests: groupByUser(hidden, f.flipped)}
		fd.users = fd.byUser(f.flipped, f.Center, tested)
		s.all[k] = fd
	})
	return s
}

// onePerRun returns a function that is true once in each run of period calls, and at other calls for each fold.
func onePerRun(seed uint64, period, fold int) func() bool {
	seed = mix(seed)
	calls := -1
	return func() bool {
		calls++
		chosen := mix(seed+uint64(calls/period))%uint64(period) + uint64(fold)
		return calls%period == int(chosen)%period
	}
}

func groupByUser(cells []lowrank.Cell, flipped bool) (groups [][]heldRating) {
	held := make([]heldRating, len(cells))
	for k, c := range cells {
		user, item := orient(flipped, c.Row, c.Col)
		held[k] = heldRating{user, item, c.Y}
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

// each runs job for each fold.
func (s *folds) each(job func(k int, fd *fold)) {
	s.team.Run(len(s.all), func(k int) { job(k, s.all[k]) })
}

// scorer is what measuring a fold needs to know of the ratings.
type scorer struct {
	flipped bool
	clip    func(item int32, value float64) float64
}

// squares returns the summed squared errors on the held-out cells: of z as it is,
// and after the refit at each of the ridges. The last entry counts the cells.
func (s scorer) squares(fd *fold, z lowrank.Factors, w *lowrank.Weights, ridges []float64) []float64 {
	users, weighted := orient(s.flipped, z.Left(), z.Right())
	userWeights, itemWeights := orient(s.flipped, w.Row, w.Col)
	userBias, itemBias := orient(s.flipped, fd.rowBias, fd.colBias)
	items := lowrank.ScaleRows(weighted.Columns(0, z.Rank), itemWeights)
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
