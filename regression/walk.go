package regression

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
	"github.com/frankwolfe/frankwolfe/regression/internal/lasso"
)

const (
	// A fit on the path only has to rank the radii.
	pathTolerance, pathIterations = 1e-3, 2000
	// A point whose norm is below insideShare of the radius is not held back by it.
	insideShare = 0.9
)

// walker is one fit's way along the path.
type walker struct {
	f      glm.Objective
	own    *lasso.Path               // if not nil, it takes the steps on f
	score  func(x []float64) float64 // the mean error on the held-out rows
	x      []float64
	radius float64 // that x was fitted at
	error  float64
}

// party is the fits of all the folds, and last the fit to all the rows.
type party struct {
	*problem
	dealing
	pool    *kernel.Pool
	walkers []walker
	// together, if not nil, moves all the fits at once.
	together *lasso.Path
}

func (p *problem) newParty(pool *kernel.Pool, d dealing) *party {
	t := &party{problem: p, dealing: d, pool: pool, walkers: make([]walker, len(d.folds)+1)}
	dense, isDense := p.scaled.(linear.Dense)
	switch {
	case isDense && len(p.Free) == 0 && p.Loss == Squared && compressible(dense.Matrix, len(d.cells)):
		t.compress(dense.Matrix)
	case p.selects():
		var fits []lasso.Fit
		for _, f := range d.folds {
			fits = append(fits, p.fitUnder(f.seen))
		}
		t.together = lasso.New(pool, p.selection(pool.Stopped), append(fits, p.fitUnder(p.loss.W)))
	default:
		t.walkApart()
	}
	return t
}

// walkApart gives each fold an objective of its own.
func (t *party) walkApart() {
	for k, f := range t.folds {
		o := t.objective(f.seen)
		t.walkers[k].f = o.Objective
		t.walkers[k].score = func(x []float64) float64 { return t.heldError(f, o.general.Complete(x).Scores) }
	}
	t.walkers[len(t.folds)].f = t.whole.Objective
}

// moveTo fits every walker at the radius.
func (t *party) moveTo(ctx context.Context, radius float64) error {
	if t.together != nil {
		if radius > 0 {
			t.move(t.together, radius)
		}
		t.pool.Run(len(t.walkers), func(k int) {
			w := &t.walkers[k]
			if w.x, w.radius = t.together.Point(k), radius; k < len(t.folds) {
				w.error = t.heldError(t.folds[k], t.together.Scores(k))
			}
		})
		return nil
	}
	errs := make([]error, len(t.walkers))
	t.pool.Run(len(t.walkers), func(k int) { errs[k] = t.advance(ctx, &t.walkers[k], radius) })
	return errors.Join(errs[:slices.IndexFunc(errs, func(err error) bool { return err != nil })+1]...)
}

func (t *party) advance(ctx context.Context, w *walker, radius float64) (err error) {
	switch {
	case radius == 0:
		w.x = make([]float64, t.whole.Dim())
	case w.own != nil:
		t.move(w.own, radius)
		w.x = w.own.Point(0)
	default:
		w.x, err = t.minimize(ctx, w, radius)
	}
	if w.radius = radius; err == nil && w.score != nil {
		w.error = w.score(w.x)
	}
	return err
}

// minimize returns the walker's fit at a radius, on any ball.
func (t *party) minimize(ctx context.Context, w *walker, radius float64) ([]float64, error) {
	norm := t.norm(w.x)
	if w.x != nil && norm < insideShare*min(w.radius, radius) {
		return w.x, nil
	}
	threads := runtime.GOMAXPROCS(0)
	if t.settings.Threads > 0 {
		threads = t.settings.Threads
	}
	settings := frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: pathTolerance, Iterations: pathIterations, Threads: max(1, threads/len(t.walkers))}
	if norm > 0 {
		settings.Start = make([]float64, len(w.x))
		kernel.Scale(settings.Start, radius/max(norm, min(w.radius, radius)), w.x)
	}
	result, err := t.solve(ctx, w.f, radius, settings)
	if err == nil && result.Gap > 0 && t.norm(result.X) == 0 {
		// In a small ball the origin is within the tolerance, and would pass for a fit that the ball does not hold back.
		settings.RelTol, settings.Tol = 0, result.Gap/10
		result, err = t.solve(ctx, w.f, radius, settings)
	}
	if err != nil {
		return nil, err
	}
	return result.X, nil
}

// freePart returns the free coefficients of the fit to all the rows.
func (t *party) freePart() kernel.Matrix {
	if t.together != nil {
		return t.together.Free(len(t.folds))
	}
	return t.complete(t.walkers[len(t.folds)].x).Free
}

// value returns that fit's objective.
func (t *party) value() float64 {
	if t.together != nil {
		return t.together.Value(len(t.folds))
	}
	return t.whole.Func(t.walkers[len(t.folds)].x)
}

// inside reports whether a larger radius would change none of the fits.
func (t *party) inside() bool {
	if t.net != nil {
		return t.walkers[0].radius > deepestNet
	}
	return !slices.ContainsFunc(t.walkers, func(w walker) bool { return t.norm(w.x) >= insideShare*w.radius })
}

// heldError returns the mean error of the scores on a fold's held-out rows, in the units of the data and before any root.
func (p *problem) heldError(f fold, scores []float64) float64 {
	held := glm.Loss{Kind: p.loss.Kind, Y: pick(p.loss.Y, f.test), W: pick(p.weights, f.test), Rho: math.Inf(1), Power: p.loss.Power, Outputs: p.loss.Outputs}
	z := make([]float64, 0, held.Outputs*len(f.test))
	for k := range held.Outputs {
		z = append(z, pick(p.loss.Output(scores, k), f.test)...)
	}
	unit, total := p.target.unit[0], held.Eval(make([]float64, len(z)), z)
	switch p.Loss {
	case Huber:
		kernel.Axpy(z, -1, held.Y)
		total = unit * kernel.AbsDot(z, held.W)
	case Squared, Poisson, Gamma, Tweedie:
		total *= 2 * unit * unit
	}
	return total / p.testWeight(f)
}
