// Command quadratic solves one of Maros and Mészáros's quadratic programs with Auto, and prints the result as JSON.
//
//	go run ./bench/quadratic [-limit 10s] [-rows] HS35.json
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// program is ½xᵀPx + Qᵀx + R over L ≤ (Ax, x) ≤ U. P and A are (row, column, value) triples, and Opt is the published optimum.
type program struct {
	N, M    int
	P, A    [][3]float64
	Q, L, U []float64
	R, Opt  float64
}

const noLimit = 1e20

func read(path string) (*program, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p := &program{}
	return p, json.Unmarshal(data, p)
}

func expand(rows, cols int, triples [][3]float64) []float64 {
	data := make([]float64, rows*cols)
	for _, t := range triples {
		data[int(t[0])*cols+int(t[1])] += t[2]
	}
	return data
}

func (p *program) constraints() set.Constraints {
	c := set.Constraints{Lower: p.L[p.M:], Upper: p.U[p.M:]}
	all := expand(p.M, p.N, p.A)
	var below, equal []float64
	for i := range p.M {
		row := all[i*p.N:][:p.N]
		if p.L[i] == p.U[i] {
			equal, c.BEq = append(equal, row...), append(c.BEq, p.U[i])
			continue
		}
		if p.U[i] < noLimit {
			below, c.B = append(below, row...), append(c.B, p.U[i])
		}
		if p.L[i] > -noLimit {
			for _, entry := range row {
				below = append(below, -entry)
			}
			c.B = append(c.B, -p.L[i])
		}
	}
	if below != nil {
		c.A = mat.NewDense(len(c.B), p.N, below)
	}
	if equal != nil {
		c.AEq = mat.NewDense(len(c.BEq), p.N, equal)
	}
	return c
}

func (p *program) solve(ctx context.Context, settings *frankwolfe.Settings) (*frankwolfe.Result, error) {
	f, err := loss.QuadraticPlus(mat.NewSymDense(p.N, expand(p.N, p.N, p.P)), p.Q, p.R)
	if err != nil {
		return nil, err
	}
	return frankwolfe.Minimize(ctx, f, set.Polytope(p.N, p.constraints()), settings)
}

// triples is a sparse matrix.
type triples struct {
	rows, cols int
	entries    [][3]float64
}

func (t triples) Dims() (rows, cols int) { return t.rows, t.cols }
func (t triples) T() mat.Matrix          { return mat.Transpose{Matrix: t} }

func (t triples) At(i, j int) (value float64) {
	t.DoNonZero(func(row, col int, v float64) {
		if row == i && col == j {
			value += v
		}
	})
	return value
}

func (t triples) DoNonZero(visit func(i, j int, v float64)) {
	for _, e := range t.entries {
		visit(int(e[0]), int(e[1]), e[2])
	}
}

// solveByRows keeps the matrices sparse, and takes the constraints as rows on a box.
func (p *program) solveByRows(ctx context.Context, settings *frankwolfe.Settings) (*frankwolfe.Result, error) {
	f := loss.NewCombined(func(grad, x []float64) float64 {
		copy(grad, p.Q)
		for _, e := range p.P {
			grad[int(e[0])] += e[2] * x[int(e[1])]
		}
		return (floats.Dot(grad, x)+floats.Dot(p.Q, x))/2 + p.R
	})
	rows := set.Rows{A: triples{p.M, p.N, p.A}, Lower: p.L[:p.M], Upper: p.U[:p.M]}
	return frankwolfe.Minimize(ctx, f, set.Constrained(set.Box(p.L[p.M:], p.U[p.M:]), rows), settings)
}

func run(path string, limit time.Duration, byRows bool) error {
	p, err := read(path)
	if err != nil {
		return err
	}
	began, solve := time.Now(), p.solve
	if byRows {
		solve = p.solveByRows
	}
	r, err := solve(context.Background(), &frankwolfe.Settings{Method: frankwolfe.Auto, TimeLimit: limit})
	if errors.Is(err, context.DeadlineExceeded) {
		return json.NewEncoder(os.Stdout).Encode(map[string]any{"status": "no point", "seconds": time.Since(began).Seconds()})
	} else if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(map[string]any{
		"status": r.Status.String(), "iterations": r.Iterations, "objective": r.Objective, "lower_bound": max(r.LowerBound, -math.MaxFloat64),
		"fenced": r.Region != nil, "seconds": time.Since(began).Seconds(), "x": r.X,
	})
}

func main() {
	limit := flag.Duration("limit", 10*time.Second, "the time limit")
	byRows := flag.Bool("rows", false, "take set.Constrained, and not set.Polytope")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: quadratic [-limit 10s] [-rows] PROGRAM.json")
	}
	if err := run(flag.Arg(0), *limit, *byRows); err != nil {
		log.Fatal(fmt.Errorf("%s: %w", flag.Arg(0), err))
	}
}
