package completion

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/step"
)

// validation chooses what the options leave open: the weighting, the radius and the refit.
type validation struct {
	*fit
	scorer scorer
	ctx    context.Context
}

// choice is the outcome of a walk along one path.
type choice struct {
	path
	weighting float64
	// left and right are the factors of X at the best trial, in the first fold.
	left, right kernel.Matrix
	noise       float64 // the noiseLevel of that fold
	rows        int     // and its rows
}

// noiseLevel is in proportion to the top singular value of noise on the cells.
func noiseLevel(o *lowrank.Observed) float64 {
	return math.Sqrt(float64(o.Count)/float64(o.AllRows)) + math.Sqrt(float64(o.Count)/float64(o.Cols))
}

func (c *choice) chosen() trial { return c.path[c.best()] }

func (f *fit) validate(ctx context.Context) (*choice, error) {
	if f.Count < minRatings {
		return nil, fitting.Invalid("%d ratings are too few for validation; give a radius, and a number for any refit", f.Count)
	}
	ctx, cancel := f.validationContext(ctx)
	defer cancel()
	v := &validation{f, scorer{f.matrix, f.clipper()}, ctx}
	c, err := v.choose()
	if err == nil && f.choosing && f.openCenter && f.Center == Biases && c.chosen().RMSE < lowNoise*c.path[0].RMSE && !f.ended(ctx) {
		c, err = v.withoutBiases(c)
	}
	f.noteLimit(f.ended(ctx))
	return c, err
}

// Noise is low if the model leaves less than the share lowNoise of the biases' error.
const lowNoise = 0.5

// withoutBiases returns c, or the choice with only the mean taken off if that is better.
// Where noise is low, the errors of the biases are a large part of what X has to fit.
func (v *validation) withoutBiases(c *choice) (*choice, error) {
	v.Center = Mean
	other, err := v.choose()
	if err != nil || other.chosen().RMSE < c.chosen().RMSE {
		return other, err
	}
	v.Center = Biases
	return c, nil
}

// Validation takes a sample of the users if that halves its work. The sample has sampleCells
// ratings, or sampleDepth for each item if that is more: items with fewer would call for another model.
var sampleCells, sampleDepth = 12e6, 120.0

// cells returns those to validate on.
func (v *validation) cells() *lowrank.Observed {
	share := max(sampleCells, sampleDepth*float64(v.Cols)) / float64(v.Count)
	if share > 0.5 || v.flipped || !v.choosing {
		return v.Observed
	}
	return v.Select(sample(v.settings.Seed+3, share))
}

func (v *validation) choose() (*choice, error) {
	weightings := v.weightings()
	s := v.split(v.cells())
	defer s.close()
	if !v.choosing {
		return v.atRadius(s)
	}
	var best *choice
	for _, weighting := range weightings {
		w, err := v.newWalk(s, weighting, math.Inf(1), nil)
		if err != nil {
			return nil, err
		}
		w.run()
		if best != nil && !(w.chosen().RMSE < best.chosen().RMSE) {
			break
		}
		if best = w.choice; v.ended(v.ctx) {
			break
		}
		if v.Count > probedCells && weighting != weightings[len(weightings)-1] {
			promising, err := v.probe(s, best, weighting-weightingStep)
			if !promising {
				return best, err
			}
		}
	}
	return best, nil
}

// Above probedCells, another weighting gets a path of its own only if a probe speaks for it.
var probedCells = 1 << 20

// probe reports whether the chosen fit predicts better when it is moved to another
// weighting, with the same rank and the same mean shrinking.
func (v *validation) probe(s *folds, c *choice, weighting float64) (bool, error) {
	if c.chosen().Rank == 0 {
		return true, nil
	}
	w, err := v.newWalk(s, weighting, math.Inf(1), c)
	if err != nil {
		return false, err
	}
	price := w.methods[0].MeanGain()
	if !(price > 0) {
		return true, nil
	}
	w.methods[0].Polish(price, pathEffort)
	t := w.score(price, w.ridges(price))
	return t.RMSE < c.chosen().RMSE*(1-minGain), nil
}

// Weightings are tried from 1 down, by weightingStep, while they get better.
const weightingStep = 0.5

// evenCounts is the deviation of the counts' logarithms below which weighting makes no difference.
const evenCounts = 0.25

// weightings returns those to try, in order.
func (v *validation) weightings() []float64 {
	if v.Weighting != nil {
		return []float64{*v.Weighting}
	}
	rows, cols := v.Tally(v.team)
	if max(logDeviation(v.Ranks, rows), logDeviation(ranks.Ranks{}, cols)) < evenCounts {
		return []float64{0}
	}
	return []float64{1, 1 - weightingStep, 0}
}

func logDeviation(r ranks.Ranks, counts []float64) float64 {
	var sum, squares float64
	for _, count := range counts {
		x := math.Log(count + 1)
		sum, squares = sum+x, squares+x*x
	}
	sum, squares = r.Total(sum), r.Total(squares)
	n := float64(r.Count(len(counts)))
	return math.Sqrt(max(0, squares/n-sum*sum/(n*n)))
}

// walk is the folds' fits under one weighting.
type walk struct {
	*validation
	*choice
	folds    *folds
	problems []*lowrank.Problem
	methods  []*lowrank.Corrective
}

// Time and memory grow with the rank, so without a cap validation keeps below
// rankWork divided by the number of ratings, within these limits.
const minRankBudget, maxRankBudget, rankWork = 128, 512, 4e9

// newWalk starts at 0, or if there is one fold at the given choice.
func (v *validation) newWalk(s *folds, weighting, radius float64, from *choice) (*walk, error) {
	w := &walk{validation: v, choice: &choice{weighting: weighting, noise: noiseLevel(s.all[0].Observed), rows: s.all[0].AllRows}, folds: s}
	for _, fd := range s.all {
		p := v.problem(v.ctx, fd.centered, weighting, radius)
		p.Rule, p.OracleTol = step.LineSearch(), 0
		p.MaxRank = cmp.Or(v.MaxRank, int(min(max(rankWork/float64(v.Count), minRankBudget), maxRankBudget)))
		var start *lowrank.Factors
		if from != nil {
			start = new(p.Weights.Weighted(from.left, from.right))
		}
		m, err := lowrank.NewCorrective(p, start)
		if err != nil {
			return nil, err
		}
		w.problems, w.methods = append(w.problems, p), append(w.methods, m)
	}
	return w, nil
}

// A fit on the path only has to rank the prices. The one to all the ratings should leave little for the certified steps to do.
var pathEffort, finalEffort = lowrank.Effort{Steps: 12, Gain: 2e-5}, lowrank.Effort{Steps: 100, Gain: 1e-7}

func (w *walk) run() {
	lead := w.methods[0]
	top := kernel.AbsMax(lead.Outside().Values)
	w.record(w.score(top, nil))
	fewest := lowRank
	if w.Count <= probedCells {
		fewest /= 2 // there is time for shorter steps
	}
	for top > 0 && !w.fit.ended(w.ctx) && !w.path.ended() {
		price := w.next(lead.Outside(), fewest)
		if price == 0 {
			break
		}
		w.try(price)
	}
	if price := w.between(); price > 0 && !w.fit.ended(w.ctx) {
		w.try(price)
	}
}

// try fits every fold at the price, from where it stands.
func (w *walk) try(price float64) {
	w.folds.each(func(k int, _ *fold) { w.methods[k].Relax(price, pathEffort) })
	// A fit that the limit has cut short is a model all the same, and may be the best so far.
	t := w.score(price, w.ridges(price))
	t.OverBudget = w.MaxRank == 0 && t.Rank >= w.problems[0].MaxRank && t.Rank < w.Cols
	w.record(t)
	if w.OnPath != nil {
		w.OnPath(t.PathPoint)
	}
}

// record adds the trial at which the folds stand.
func (w *walk) record(t trial) {
	w.path = w.with(t)
	if w.chosen() != t {
		return
	}
	z := w.methods[0].Factors()
	w.left, w.right = w.problems[0].Weights.Plain(z)
	if sampled := w.rows < w.AllRows; z.Rank > 0 && !sampled {
		w.checkpoint(func() *Model { return w.snapshot(w.folds.all[0], w.problems[0], z, t) })
	}
}

// ridges returns those to try at a price. The best is of the order of the price
// where the noise is high, and lower where it is not.
func (w *walk) ridges(price float64) (ridges []float64) {
	if w.Refit == RefitAuto {
		for power := -6; power <= 2; power++ {
			ridges = append(ridges, math.Ldexp(price, power))
		}
	} else if w.Ridge > 0 {
		ridges = append(ridges, w.Ridge)
	}
	return ridges
}

// score measures the folds' fits, and picks among no refit and the given ridges.
func (w *walk) score(price float64, ridges []float64) trial {
	squares := make([][]float64, len(w.methods))
	w.folds.each(func(k int, fd *fold) {
		squares[k] = w.scorer.squares(fd, w.methods[k].Factors(), w.problems[k].Weights, ridges)
	})
	errors := pooledErrors(squares)
	t := trial{PathPoint: PathPoint{Radius: w.methods[0].Norm(), Rank: w.methods[0].Rank(), RMSE: errors[0]}, price: price}
	if len(ridges) > 0 {
		ridge, rmse := bestRidge(ridges, errors[1:])
		if rmse < t.RMSE || w.Refit != RefitAuto {
			t.ridge, t.RMSE = ridge, rmse
		}
	}
	return t
}

// bestRidge returns the least error, and a ridge near its own.
func bestRidge(ridges, errors []float64) (ridge, rmse float64) {
	k := 0
	for at, e := range errors {
		if e < errors[k] {
			k = at
		}
	}
	if len(ridges) == 1 {
		return ridges[0], errors[0]
	}
	ridge = ridges[k]
	if k > 0 && k < len(ridges)-1 {
		at := func(k int) [2]float64 { return [2]float64{math.Log(ridges[k]), errors[k]} }
		x, _ := vertex(at(k-1), at(k), at(k+1))
		ridge = math.Exp(x)
	}
	return typable(ridge), errors[k]
}

// typable rounds x to three digits.
func typable(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return x
}

// A fit at a given radius only has to rank the ridges, as those on the path do.
const refitTolerance, refitIterations = 0.02, 12

// atRadius chooses the refit alone.
func (v *validation) atRadius(s *folds) (*choice, error) {
	w, err := v.newWalk(s, *v.Weighting, v.Radius, nil)
	if err != nil {
		return nil, err
	}
	// A ball that does not bind has no price, so a share of the highest stands in.
	price := 1e-3 * kernel.AbsMax(w.methods[0].Outside().Values)
	for _, m := range w.methods {
		if _, err := runTogether(v.ctx, v.Ranks, m, frankwolfe.Settings{RelTol: refitTolerance, Iterations: refitIterations}); err != nil {
			return nil, err
		}
	}
	price = max(price, w.methods[0].Price(), math.SmallestNonzeroFloat64*1e10)
	w.path = path{w.score(price, w.ridges(price))}
	return w.choice, nil
}
