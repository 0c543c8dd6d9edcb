// Command kept times package program on the problems that bench/kept_peers.py writes, and prints as JSON the seconds of
// all the solves and the answers.
//
//	go run ./bench/kept PROBLEMS.json
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/program"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// stated is a program with dense matrices. If it has States, it is a control loop: each gives its first rows their values.
type stated struct {
	Q, A, Cost, Lower, Upper, RowLower, RowUpper []float64
	States                                       [][]float64
}

func (p *stated) model() *program.Model {
	n := len(p.Cost)
	return &program.Model{
		Cost: p.Cost, Q: mat.NewSymDense(n, p.Q), A: mat.NewDense(len(p.RowLower), n, p.A),
		Lower: p.Lower, Upper: p.Upper, RowLower: p.RowLower, RowUpper: p.RowUpper,
	}
}

func compressed(a mat.Matrix) *sparse.Matrix {
	rows, cols := a.Dims()
	out := sparse.New(cols)
	for i := range rows {
		for j := range cols {
			out.Add(j, a.At(i, j))
		}
		out.EndRow()
	}
	return out
}

type timing struct {
	Seconds float64     `json:"seconds"`
	X       [][]float64 `json:"x"`
}

// time runs a solve, and keeps its answer.
func (t *timing) time(solve func() (*program.Solution, error)) {
	began := time.Now()
	s, err := solve()
	t.Seconds += time.Since(began).Seconds()
	if err != nil {
		log.Fatal(err)
	} else if s.Status != frankwolfe.Converged {
		log.Fatalf("solve %d ended as %v", len(t.X), s.Status)
	}
	t.X = append(t.X, s.Clone().X)
}

var settings = &frankwolfe.Settings{Threads: 1}

// loop counts the set-up too.
func (t *timing) loop(p *stated) {
	m := p.model()
	m.A, m.Q = compressed(m.A), sparse.Symmetric{Matrix: compressed(m.Q)}
	var solver *program.Solver
	rows := m.Constraints()
	for _, state := range p.States {
		t.time(func() (_ *program.Solution, err error) {
			if solver == nil {
				if solver, err = m.Solver(); err != nil {
					return nil, err
				}
			}
			for i, value := range state {
				solver.SetRowBounds(rows[i], value, value)
			}
			return solver.Solve(context.Background(), settings)
		})
	}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: kept PROBLEMS.json")
	}
	var problems []stated
	text, err := os.ReadFile(os.Args[1])
	if err == nil {
		err = json.Unmarshal(text, &problems)
	}
	if err != nil {
		log.Fatal(err)
	}
	runtime.GC() // the reader's garbage is not the solver's
	var t timing
	for _, p := range problems {
		if p.States != nil {
			t.loop(&p)
		} else {
			t.time(func() (*program.Solution, error) { return p.model().Solve(context.Background(), settings) })
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(t); err != nil {
		log.Fatal(err)
	}
}
