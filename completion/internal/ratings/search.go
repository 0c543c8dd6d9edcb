package ratings

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/step"
)

// Search chooses what is left open, by the error on held-out ratings: the weighting, the radius, the refit and the baseline.
type Search struct {
	*Table
	// Problem has what the fits share, and Context ends the search.
	Problem lowrank.Problem
	Context context.Context
	Center  Center
	// A nil Weighting and a Radius of 0 are open. The Ridge is fixed if it is positive.
	Weighting             *float64
	Radius, Ridge         float64
	OpenRefit, OpenCenter bool
	// OnPath, if not nil, is told of each trial, and OnBest of each that is the best so far.
	OnPath func(grid.Point)
	OnBest func(Best)

	// Late, if not nil, is true of the cells to hold out.
	Late func(user int, item int32) bool

	scorer scorer
}

// Best is a fit to all the cells but the hidden ones. It lasts only for the call that is given it.
type Best struct {
	Cells                *Centered
	Hidden               []lowrank.Cell
	Problem              *lowrank.Problem
	Factors              lowrank.Factors
	Radius, Price, Ridge float64
}

// Choice is the outcome of a walk along one path.
type Choice struct {
	path
	Weighting float64
	// left and right are the factors of X at the best trial, in the first fold.
	left, right kernel.Matrix
	noise       float64 // the noiseLevel of that fold
	rows        int     // and its rows
}

// noiseLevel is in proportion to the top singular value of noise on the cells.
func noiseLevel(o *lowrank.Observed) float64 {
	return math.Sqrt(float64(o.Count)/float64(o.AllRows)) + math.Sqrt(float64(o.Count)/float64(o.Cols))
}

func (c *Choice) chosen() trial { return c.path[c.best()] }

// ErrTooFew says that there is nothing to hold out.
var ErrTooFew = errors.New("too few for validation")

// Run returns what validation chooses. It may change the Center.
func (v *Search) Run() (*Choice, error) {
	if v.Count < minRatings {
		return nil, fmt.Errorf("%w: %d ratings are %w; give a radius, and a number for any refit", frankwolfe.ErrInvalid, v.Count, ErrTooFew)
	}
	v.scorer = scorer{v.Table, v.clipper()}
	c, err := v.choose()
	if err == nil && v.Radius == 0 && v.OpenCenter && v.Center == Biases && c.chosen().RMSE < lowNoise*c.path[0].RMSE && !v.ended() {
		c, err = v.withoutBiases(c)
	}
	return c, err
}

func (v *Search) ended() bool { return v.Ranks.Any(v.Context.Err() != nil) }

// Ridge returns the chosen penalty of the refit, or 0.
func (c *Choice) Ridge() float64 { return c.chosen().ridge }

// CarryOver fits all the ratings at the chosen price, from the chosen factors, and sets the radius
// of p to the norm of that fit. It also returns how much larger its singular values are than validation's.
func (c *Choice) CarryOver(p *lowrank.Problem) (_ *lowrank.Corrective, growth float64, err error) {
	price := c.chosen().price * noiseLevel(p.Observed) / c.noise
	// With more users the singular values are larger, by the root of their number. Each factor has the root of that.
	growth = math.Sqrt(float64(p.AllRows) / float64(c.rows))
	if growth > 1 {
		c.left = kernel.NewMatrix(p.Rows, c.right.Cols)
	}
	z := p.Weights.Weighted(c.left, c.right)
	c.left, c.right = kernel.Matrix{}, kernel.Matrix{}
	if growth > 1 && z.Rank > 0 {
		z.Scale(growth)
		p.SolveLeft(z, price)
	}
	relaxed := *p
	relaxed.Radius = math.Inf(1)
	m, err := lowrank.NewCorrective(&relaxed, nil)
	if err != nil {
		return nil, 0, err
	}
	if z.Rank > 0 {
		m.Finish(z, price, c.path[0].price, pathEffort, finalEffort)
	}
	// If nothing beats the biases, the radius is all but 0.
	p.Radius = max(m.Norm(), 1e-6*math.Sqrt(p.EmptyLoss(p.Team, p.Rho)), 1e-100)
	m.Enclose(p.Radius)
	return m, growth, nil
}

// Noise is low if the model leaves less than the share lowNoise of the biases' error.
const lowNoise = 0.5

// withoutBiases returns c, or the choice with only the mean taken off if that is better.
// Where noise is low, the errors of the biases are a large part of what X has to fit.
func (v *Search) withoutBiases(c *Choice) (*Choice, error) {
	v.Center = Mean
	other, err := v.choose()
	if err != nil || other.chosen().RMSE < c.chosen().RMSE {
		return other, err
	}
	v.Center = Biases
	return c, nil
}

// Validation takes a sample of the users if that halves its work. The sample has SampleCells
// ratings, or sampleDepth for each item if that is more: items with fewer would call for another model.
var SampleCells, sampleDepth = 12e6, 120.0

// cells returns those to validate on.
func (v *Search) cells() *lowrank.Observed {
	if v.Late != nil {
		return v.Observed
	}
	share := max(SampleCells, sampleDepth*float64(v.Cols)) / float64(v.Count)
	if share > 0.5 || v.Flipped || v.Radius > 0 {
		return v.Observed
	}
	return v.Select(grid.Sample(v.Problem.Seed+3, share))
}

func (v *Search) choose() (*Choice, error) {
	weightings := v.weightings()
	s := v.split(v.cells())
	defer s.close()
	if v.Radius > 0 {
		return v.atRadius(s)
	}
	var best *Choice
	for _, weighting := range weightings {
		w, err := v.newWalk(s, weighting, math.Inf(1), nil)
		if err != nil {
			return nil, err
		}
		w.run()
		if best != nil && !(w.chosen().RMSE < best.chosen().RMSE) {
			break
		}
		if best = w.Choice; v.ended() {
			break
		}
		if v.Count > ProbedCells && weighting != weightings[len(weightings)-1] {
			promising, err := v.probe(s, best, weighting-weightingStep)
			if !promising {
				return best, err
			}
		}
	}
	return best, nil
}

// Above ProbedCells, another weighting gets a path of its own only if a probe speaks for it.
var ProbedCells = 1 << 20

// probe reports whether the chosen fit predicts better when it is moved to another
// weighting, with the same rank and the same mean shrinking.
func (v *Search) probe(s *folds, c *Choice, weighting float64) (bool, error) {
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
func (v *Search) weightings() []float64 {
	if v.Weighting != nil {
		return []float64{*v.Weighting}
	}
	rows, cols := v.Tally(v.Team)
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
	*Search
	*Choice
	folds    *folds
	problems []*lowrank.Problem
	methods  []*lowrank.Corrective
}

// Time and memory grow with the rank, so without a cap validation keeps below
// rankWork divided by the number of ratings, within these limits.
const minRankBudget, maxRankBudget, rankWork = 128, 512, 4e9

// newWalk starts at 0, or if there is one fold at the given choice.
func (v *Search) newWalk(s *folds, weighting, radius float64, from *Choice) (*walk, error) {
	w := &walk{Search: v, Choice: &Choice{Weighting: weighting, noise: noiseLevel(s.all[0].Observed), rows: s.all[0].AllRows}, folds: s}
	for _, fd := range s.all {
		p := fd.Problem(v.Problem, weighting, radius)
		p.Rule, p.OracleTol = step.LineSearch(), 0
		p.MaxRank = cmp.Or(v.Problem.MaxRank, int(min(max(rankWork/float64(v.Count), minRankBudget), maxRankBudget)))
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
	if w.Count <= ProbedCells {
		fewest /= 2 // there is time for shorter steps
	}
	for top > 0 && !w.ended() && !w.path.ended() {
		price := w.next(lead.Outside(), fewest)
		if price == 0 {
			break
		}
		w.try(price)
	}
	if price := w.between(); price > 0 && !w.ended() {
		w.try(price)
	}
}

// try fits every fold at the price, from where it stands.
func (w *walk) try(price float64) {
	w.folds.each(func(k int, _ *fold) { w.methods[k].Relax(price, pathEffort) })
	// A fit that the limit has cut short is a model all the same, and may be the best so far.
	t := w.score(price, w.ridges(price))
	t.OverBudget = w.Problem.MaxRank == 0 && t.Rank >= w.problems[0].MaxRank && t.Rank < w.Cols
	w.record(t)
	if w.OnPath != nil {
		w.OnPath(t.Point)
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
		first := w.folds.all[0]
		w.OnBest(Best{first.Centered, first.hidden, w.problems[0], z, t.Radius, t.price, t.ridge})
	}
}

// ridges returns those to try at a price. The best is of the order of the price
// where the noise is high, and lower where it is not.
func (w *walk) ridges(price float64) (ridges []float64) {
	if w.OpenRefit {
		for power := -6; power <= 2; power++ {
			ridges = append(ridges, math.Ldexp(price, power))
		}
	} else if w.Search.Ridge > 0 {
		ridges = append(ridges, w.Search.Ridge)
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
	t := trial{Point: grid.Point{Radius: w.methods[0].Norm(), Rank: w.methods[0].Rank(), RMSE: errors[0]}, price: price}
	if len(ridges) > 0 {
		ridge, rmse := bestRidge(ridges, errors[1:])
		if rmse < t.RMSE || !w.OpenRefit {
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
	return grid.Typable(ridge), errors[k]
}

// A fit at a given radius only has to rank the ridges, as those on the path do.
const refitTolerance, refitIterations = 0.02, 12

// atRadius chooses the refit alone.
func (v *Search) atRadius(s *folds) (*Choice, error) {
	w, err := v.newWalk(s, *v.Weighting, v.Radius, nil)
	if err != nil {
		return nil, err
	}
	// A ball that does not bind has no price, so a share of the highest stands in.
	price := 1e-3 * kernel.AbsMax(w.methods[0].Outside().Values)
	for _, m := range w.methods {
		if _, err := grid.RunTogether(v.Context, v.Ranks, m, frankwolfe.Settings{RelTol: refitTolerance, Iterations: refitIterations}); err != nil {
			return nil, err
		}
	}
	price = max(price, w.methods[0].Price(), math.SmallestNonzeroFloat64*1e10)
	w.path = path{w.score(price, w.ridges(price))}
	return w.Choice, nil
}
