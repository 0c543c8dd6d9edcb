// Command quadratic solves a program in MPS or QPS with Auto, and prints the result as JSON. Its time is that of
// building the objective and the set, and of the solve, but not of reading.
//
//	go run ./bench/quadratic [-limit 10s] [-threads 1] [-gradient] [-polytope] [-warm] HS35.qps.gz
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"runtime"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// statement is a way in which a user might state a program.
type statement struct {
	// gradient hides all of the objective but its value and its gradient. Polytope takes set.Polytope in place of rows.
	gradient, polytope bool
}

func (how statement) solve(
	ctx context.Context, p *dataset.Program, settings *frankwolfe.Settings,
) (*frankwolfe.Result, error) {
	if how == (statement{}) {
		s, err := p.Solve(ctx, settings)
		if err != nil {
			return nil, err
		}
		return &frankwolfe.Result{Report: s.Report, X: s.X, Region: s.Region, Violation: s.Violation}, nil
	}
	f, s, err := p.Problem()
	if err != nil {
		return nil, err
	}
	if how.gradient {
		f = loss.NewCombined(problem.ObjectiveOf(f).Evaluator(len(p.Cost), new(space.Calls)))
	}
	if how.polytope {
		s = set.Polytope(len(p.Cost), constraints(p))
	}
	return frankwolfe.Minimize(ctx, f, s, settings)
}

// constraints splits the rows into equations and upper limits.
func constraints(p *dataset.Program) set.Constraints {
	c := set.Constraints{Lower: p.Lower, Upper: p.Upper}
	n := len(p.Cost)
	limits, equations := &sparse.Matrix{Cols: n, Start: []int{0}}, &sparse.Matrix{Cols: n, Start: []int{0}}
	add := func(to *sparse.Matrix, i int, sign float64) {
		index, values := p.A.(*sparse.Matrix).Row(i)
		for k, j := range index {
			to.Index, to.Value = append(to.Index, j), append(to.Value, sign*values[k])
		}
		to.Start = append(to.Start, len(to.Index))
	}
	for i, lower := range p.RowLower {
		upper := p.RowUpper[i]
		if lower == upper {
			add(equations, i, 1)
			c.AEq, c.BEq = equations, append(c.BEq, upper)
			continue
		}
		for k, limit := range []float64{upper, -lower} {
			if !math.IsInf(limit, 1) {
				add(limits, i, float64(1-2*k))
				c.A, c.B = limits, append(c.B, limit)
			}
		}
	}
	return c
}

func run(path string, how statement, warm bool, settings frankwolfe.Settings) error {
	p, err := dataset.ReadProgram(path, nil)
	if err != nil {
		return err
	}
	if warm {
		brief := settings
		brief.TimeLimit = min(settings.TimeLimit, time.Second/4)
		_, _ = how.solve(context.Background(), p, &brief)
	}
	runtime.GC() // the reader's garbage is not the solver's
	began := time.Now()
	r, err := how.solve(context.Background(), p, &settings)
	out := map[string]any{"status": fmt.Sprint(err), "seconds": time.Since(began).Seconds()}
	if err == nil {
		out["status"], out["iterations"], out["objective"], out["x"] = r.Status.String(), r.Iterations, r.Objective, r.X
	}
	return json.NewEncoder(os.Stdout).Encode(out)
}

func main() {
	var how statement
	settings := frankwolfe.Settings{Method: frankwolfe.Auto}
	flag.DurationVar(&settings.TimeLimit, "limit", 10*time.Second, "the time limit")
	flag.IntVar(&settings.Threads, "threads", 0, "the most threads to use")
	flag.BoolVar(&how.gradient, "gradient", false, "give the objective by its value and its gradient alone")
	flag.BoolVar(&how.polytope, "polytope", false, "take set.Polytope, and not rows on a box")
	warm := flag.Bool("warm", false, "solve once before the timed run, as a peer has done when it is timed")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: quadratic [-limit 10s] [-threads 1] [-gradient] [-polytope] [-warm] PROGRAM")
	}
	if err := run(flag.Arg(0), how, *warm, settings); err != nil {
		log.Fatal(err)
	}
}
