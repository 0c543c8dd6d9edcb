package truth

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/step"
)

var (
	problems = flag.Int("problems", defaultProblems, "how many problems to draw")
	first    = flag.Int("first", 0, "the seed of the first")
)

// share returns how many problems a costly property draws: one in so many by default, and all that are asked for.
func share(oneIn int) int {
	if *problems == defaultProblems {
		return defaultProblems / oneIn
	}
	return *problems
}

// seeds returns so many from the first, and some that draw rare kinds of problem.
func seeds(count int, rare ...int) []int {
	for k := range count {
		rare = append(rare, *first+k)
	}
	return rare
}

const defaultProblems = 700

const (
	// A point is feasible if it misses by at most this share of a constraint's terms.
	feasible = 1e-9
	// rounding is the error allowed in a value, as a share of its terms, and underflow one in itself.
	rounding, underflow = 1e-13, 1e-300
)

// methods has each once, and Auto more often.
var methods = append(fitting.Methods(), frankwolfe.Auto, frankwolfe.Auto, frankwolfe.Auto, frankwolfe.Auto)

type problem struct {
	region
	objective
	settings frankwolfe.Settings
	// seen is f as the solver gets it, and furthest how far outside the set that has been called.
	seen     frankwolfe.Objective
	furthest float64
}

// summed is an objective that the stochastic methods take.
type summed interface {
	Terms() int
	TermGrad(grad, x []float64, terms []int)
}

// hide makes f a user's function, which notes where it is called.
func (p *problem) hide(d dice) {
	var last []float64
	note := func(x []float64) {
		if !slices.Equal(x, last) {
			last, p.furthest = append(last[:0], x...), max(p.furthest, p.miss(x))
		}
	}
	value := func(x []float64) float64 {
		note(x)
		return p.f.(valued).Func(x)
	}
	p.seen = loss.New(value, func(grad, x []float64) {
		note(x)
		p.f.Grad(grad, x)
	})
	if terms, ok := p.f.(summed); ok && d.oneIn(2) {
		p.seen = struct {
			valued
			summed
		}{p.seen.(valued), terms}
	}
}

type valued interface {
	frankwolfe.Objective
	Func(x []float64) float64
}

func draw(seed int) *problem {
	d := dice{rand.New(rand.NewPCG(uint64(seed), 13))}
	r := d.region()
	if seed%8 == 0 {
		r = []func(dice) region{transport, flows}[seed/8%2](d)
	}
	p := &problem{region: r, objective: d.objective(r), settings: frankwolfe.Settings{Method: methods[d.IntN(len(methods))], Iterations: 300, Threads: 1}}
	if _, builtIn := p.f.(loss.Function); builtIn && d.oneIn(2) {
		p.seen = p.f
	} else {
		p.hide(d)
	}
	if d.oneIn(4) {
		p.settings.Step = []step.Rule{step.LineSearch(), step.Adaptive()}[d.IntN(2)]
	}
	if d.oneIn(4) {
		p.settings.Start = r.sample()
	}
	if d.oneIn(4) {
		p.settings.RelTol = math.Pow10(-d.IntN(13))
	}
	return p
}

// solve falls back on Auto where a method does not apply to the set.
func (p *problem) solve(t *testing.T) (*frankwolfe.Result, error) {
	r, err := frankwolfe.Minimize(t.Context(), p.seen, p.set, &p.settings)
	if errors.Is(err, frankwolfe.ErrIncompatible) {
		p.settings.Method = frankwolfe.Auto
		return frankwolfe.Minimize(t.Context(), p.seen, p.set, &p.settings)
	}
	return r, err
}

// witnesses are points of the set at which f may be low: its target, the answer of a hard run, and points on the way from x to others.
func (p *problem) witnesses(t *testing.T, x []float64) [][]float64 {
	points := [][]float64{p.target}
	if r, err := frankwolfe.Minimize(t.Context(), p.f, p.set, &frankwolfe.Settings{Method: frankwolfe.FullyCorrective, RelTol: 1e-13, Iterations: 200, Threads: 1}); err == nil {
		points = append(points, r.X)
	}
	for range 10 {
		to := p.sample()
		for share := 1.0; share > 1e-6; share /= 8 {
			points = append(points, vector(len(x), func(j int) float64 { return to[j] + (1-share)*(x[j]-to[j]) }))
		}
	}
	return points
}

// claimed is the least that r allows f to be at x, which beyond a Region is less than the lower bound.
func claimed(r *frankwolfe.Result, x []float64) float64 {
	times := 1.0
	for j := 0; r.Region != nil && j < len(x); j++ {
		if edge := min(max(x[j], r.Region.Lower[j]), r.Region.Upper[j]); edge != x[j] {
			times = max(times, math.Abs((x[j]-r.X[j])/(edge-r.X[j])))
		}
	}
	return min(r.LowerBound, r.Objective-times*r.PrimalDual)
}

// fault returns what is false in r, and counts the points that it was held against.
func (p *problem) fault(t *testing.T, r *frankwolfe.Result, counts map[string]int) error {
	value, terms := p.value(r.X)
	switch {
	case !(p.miss(r.X) <= feasible):
		return fmt.Errorf("X is outside by %g", p.miss(r.X))
	case !(math.Abs(value-r.Objective) <= rounding*terms+underflow):
		return fmt.Errorf("the objective is %v, and f(X) is %v", r.Objective, value)
	case !(p.furthest <= feasible):
		return fmt.Errorf("f was called outside the set, by %g", p.furthest)
	case r.NotConvex:
		return errors.New("f is said not to be convex, or to have a wrong gradient")
	case r.Status == frankwolfe.Converged && r.PrimalDual > max(1e-10, max(1e-6, p.settings.RelTol)*math.Abs(value)*(1+1e-9)):
		return fmt.Errorf("it converged with a bound of %v", r.PrimalDual)
	}
	if err := p.checkActive(r); err != nil {
		return err
	}
	for _, x := range p.witnesses(t, r.X) {
		if !(p.miss(x) <= 1e-15) {
			continue
		}
		counts["witnesses"]++
		if there, more := p.value(x); there < claimed(r, x)-rounding*(terms+more)-underflow {
			return fmt.Errorf("%v with the bound %v, but f is %v at %v", r.Status, r.LowerBound, there, x)
		}
	}
	return nil
}

// checkActive reports atoms that are no convex combination of points of the set, or not one that gives X.
func (p *problem) checkActive(r *frankwolfe.Result) error {
	if r.Active == nil {
		return nil
	}
	n, total := len(r.X), 0.0
	sum, terms := make([]float64, n), make([]float64, n)
	for k, atom := range r.Active {
		point := make([]float64, n)
		if atom.Vertex.AddTo(point, 1); !(atom.Weight > 0 && p.miss(point) <= feasible) {
			return fmt.Errorf("atom %d has the weight %v, and is outside by %g", k, atom.Weight, p.miss(point))
		}
		for j, x := range point {
			sum[j], terms[j] = sum[j]+atom.Weight*x, terms[j]+atom.Weight*math.Abs(x)
		}
		total += atom.Weight
	}
	for j, x := range r.X {
		if !(math.Abs(sum[j]-x) <= feasible*terms[j]+rounding*p.scale[j] && math.Abs(total-1) <= 2*feasible) {
			return fmt.Errorf("the atoms weigh %v and sum to %v, where X is %v", total, sum, r.X)
		}
	}
	return nil
}

// telling are seeds beyond the usual ones that have shown a fault.
var telling = []int{1442, 1460, 1786, 1799, 2285, 3109, 3591, 4020, 4694, 4801, 6157, 6724, 7806, 10108, 12327, 16420, 20882, 24894}

func TestNoResultIsFalse(t *testing.T) {
	counts, seeds := map[string]int{}, slices.Clone(telling)
	for k := range *problems {
		seeds = append(seeds, *first+k)
	}
	for _, seed := range seeds {
		p := draw(seed)
		r, err := p.solve(t)
		if err == nil {
			counts[r.Status.String()]++
			if p.settings.Method == frankwolfe.Auto {
				counts["auto: "+r.Status.String()]++
			}
			if r.Active != nil {
				counts["with atoms"]++
			}
			if r.Region != nil {
				counts["within a region"]++
			}
			err = p.fault(t, r, counts)
		}
		if err != nil {
			t.Errorf("seed %d, %s over %s by %v: %v", seed, p.objective.name, p.region.name, p.settings.Method, err)
		}
	}
	t.Log(counts)
	if counts["converged"] < *problems/2 {
		t.Errorf("too few converged to tell: %v", counts)
	}
}
