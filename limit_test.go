package frankwolfe_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// counted is a sum of terms that cancels its run at a given call, and counts the calls from then on.
type counted struct {
	f      *linear.Model
	calls  int // up to 0
	cancel func()
}

func (c *counted) count() {
	if c.calls++; c.calls == 0 {
		c.cancel()
	}
}

func (c *counted) Func(x []float64) float64 { return c.f.Func(x) }
func (c *counted) Terms() int               { return c.f.Terms() }

func (c *counted) Grad(grad, x []float64) {
	c.count()
	c.f.Grad(grad, x)
}

func (c *counted) TermGrad(grad, x []float64, terms []int) {
	c.count()
	c.f.TermGrad(grad, x, terms)
}

// One iteration can take hundreds of gradients: a block for each coordinate, or a difference for each active vertex.
func TestAnIterationSeesTheContext(t *testing.T) {
	const n, afterwards = 60, 6
	rng := Seed(1)
	f := Must(loss.LeastSquares(rng.Matrix(400, n), rng.Vector(400))).(*linear.Model)
	for method := Vanilla; method <= PrimalAveraging; method++ {
		for _, at := range []int{5, 70, 300} {
			ctx, cancel := context.WithCancel(t.Context())
			c := &counted{f, -at, cancel}
			r := Must(Minimize(ctx, c, set.LpBall(n, math.Inf(1), 0.1), &Settings{Method: method, RunAll: true, Iterations: 400}))
			if cancel(); c.calls > afterwards || c.calls >= 0 && r.Status != Interrupted {
				t.Errorf("%v, cancelled at call %d: %v after %d more", method, at, r.Status, c.calls)
			}
		}
	}
}

func TestAnOracleThatIsCutShortKeepsTheBoundTrue(t *testing.T) {
	const n = 420
	cost := Seed(1).Vector(n * n)
	f := loss.New(func(x []float64) float64 { return floats.Dot(cost, x) }, func(grad, _ []float64) { copy(grad, cost) })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	// A product of two ranks makes the assignment hard.
	for k := range cost {
		cost[k] = cost[k]/n + float64(k/n*(k%n))/(n*n)
	}
	for name, s := range map[string]Set{"Birkhoff": set.Birkhoff(n), "Fantope": set.Fantope(n, 3), "spectraplex": set.Spectraplex(n, 1)} {
		var v Vertex
		Check(t, Must(s.Oracle())(&v, cost))
		r := Must(Minimize(ctx, f, s, nil))
		if least := v.Dot(cost); r.Status != Interrupted || r.LowerBound > least || r.LowerBound > least-1e-9*math.Abs(least) && name != "spectraplex" {
			t.Errorf("%s: %v with the bound %v; the minimum is %v", name, r.Status, r.LowerBound, least)
		}
	}
	if _, err := Minimize(ctx, f, set.NuclearBall(n, n, 1e9), &Settings{Method: Vanilla, Start: cost}); !errors.Is(err, context.Canceled) {
		t.Errorf("checking a large start: got %v", err)
	}
}
