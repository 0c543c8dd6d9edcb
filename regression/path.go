package regression

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/set"
)

// PathPoint is one radius that cross-validation tried.
type PathPoint struct {
	Radius float64
	// Error is that on the held-out rows: the root mean square under the squared
	// loss, the mean absolute error under Huber's, and the mean logistic loss.
	// StdErr is its standard error over the folds.
	Error, StdErr float64
	// Coefficients are those of the fit to all the rows, on the scale of the fit.
	Coefficients []float64
}

const (
	// The path starts at a firstShare of the first direction's best length, and grows by the factor growth.
	firstShare, growth = 1.0 / 16, 1.25
	// It ends when lookAhead radii in a row gain less than minGain of the error.
	lookAhead, minGain, maxPathPoints = 4, 1e-4, 100
	// A fit on the path only has to rank the radii.
	pathTolerance, pathIterations = 1e-4, 2000
)

// walker is one problem's way along the path.
type walker struct {
	*problem
	held   []float64 // weights of the rows that it does not see
	x      []float64
	inside bool // the constraint no longer binds
}

func (w *walker) advance(ctx context.Context, radius float64) error {
	if w.inside {
		return nil
	}
	settings := frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: pathTolerance, Iterations: pathIterations, Threads: w.settings.Threads}
	if norm := kernel.LpNorm(w.x, w.p); norm > 0 {
		settings.Start = make([]float64, len(w.x))
		kernel.Scale(settings.Start, min(growth, radius/norm), w.x)
	}
	result, err := w.solve(ctx, radius, settings)
	if err == nil {
		w.x, w.inside = result.X, kernel.LpNorm(result.X, w.p) < radius/growth
	}
	return err
}

// heldError returns the mean error on the held-out rows, before any root.
func (w *walker) heldError(s *sample) float64 {
	coefficients, intercept := w.unscale(w.x)
	z := make([]float64, len(s.y))
	s.a.MulRows(z, coefficients, 0, len(z))
	for i, y := range s.y {
		switch z[i] += intercept; w.Loss {
		case Squared:
			z[i] = (z[i] - y) * (z[i] - y)
		case Huber:
			z[i] = math.Abs(z[i] - y)
		case Logistic:
			z[i] = max(0, -y*z[i]) + math.Log1p(math.Exp(-math.Abs(z[i])))
		}
	}
	return stat.Mean(z, w.held)
}

// folds returns a walker for each fold. Rows are dealt out at random, each class evenly.
func folds(pl *plan, s *sample) ([]*walker, error) {
	order := rand.New(rand.NewPCG(pl.settings.Seed, 0xf01d)).Perm(len(s.y))
	order = slices.DeleteFunc(order, func(i int) bool { return s.weights[i] == 0 })
	enough := len(order) >= 3
	if pl.Loss == Logistic {
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.y[i], s.y[j]) })
		enough = enough && s.y[order[1]] < 0 && s.y[order[len(order)-2]] > 0
	}
	if !enough {
		return nil, fitting.Invalid("cross-validation needs three rows, and two of each class; give a radius instead")
	}
	walkers := make([]*walker, min(pl.Folds, len(order)))
	for k := range walkers {
		seen, held := slices.Clone(s.weights), make([]float64, len(s.y))
		for at := k; at < len(order); at += len(walkers) {
			seen[order[at]], held[order[at]] = 0, s.weights[order[at]]
		}
		p, err := newProblem(pl, s, seen)
		if err != nil {
			return nil, err
		}
		walkers[k] = &walker{problem: p, held: held}
	}
	return walkers, nil
}

// reach returns, within a factor of 2, how far it pays to go from 0 in the steepest direction of the ball.
func (p *problem) reach() (float64, error) {
	n := p.f.Dim()
	oracle, err := set.LpBall(n, p.p, 1).Oracle()
	if err != nil {
		return 0, err
	}
	var v frankwolfe.Vertex
	x := make([]float64, n)
	p.f.Grad(x, make([]float64, n))
	if kernel.AbsMax(x) == 0 {
		return 1, nil
	}
	if err := oracle(&v, x); err != nil {
		return 0, err
	}
	gain := func(length float64) float64 {
		clear(x)
		v.AddTo(x, length)
		return p.empty - p.f.Func(x)
	}
	length := 1.0
	for length > 1e-100 && !(gain(length) > 0) {
		length /= 4
	}
	for length < 1e100 && gain(2*length) > 1.05*gain(length) {
		length *= 2
	}
	return length, nil
}

// crossValidate walks the path, each fit starting from the last, until the
// error has passed its minimum or ctx ends. It returns at least one point.
func (p *problem) crossValidate(ctx context.Context, s *sample) ([]PathPoint, error) {
	walkers, err := folds(p.plan, s)
	if err != nil {
		return nil, err
	}
	radius, err := p.reach()
	if err != nil {
		return nil, err
	}
	var path []PathPoint
	whole, best, since := &walker{problem: p}, math.Inf(1), 0
	for radius *= firstShare; since < lookAhead && len(path) < maxPathPoints; radius *= growth {
		var errs []float64
		for _, w := range append(walkers, whole) {
			if err := w.advance(ctx, radius); err != nil {
				return nil, err
			}
			if w != whole {
				errs = append(errs, w.heldError(s))
			}
		}
		if ctx.Err() != nil && len(path) > 0 {
			break
		}
		mean, deviation := stat.MeanStdDev(errs, nil)
		point := PathPoint{radius, mean, deviation / math.Sqrt(float64(len(errs))), whole.x}
		if p.Loss == Squared && mean > 0 {
			point.Error, point.StdErr = math.Sqrt(mean), point.StdErr/(2*math.Sqrt(mean))
		}
		if since++; point.Error < best*(1-minGain) {
			best, since = point.Error, 0
		}
		if path = append(path, point); p.OnPath != nil {
			p.OnPath(point)
		}
	}
	return path, nil
}
