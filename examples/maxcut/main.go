// Command maxcut bounds the maximum cut of a graph by its semidefinite relaxation (Goemans and Williamson, 1995), and rounds that to a cut.
//
// It reads a graph, with the numbers of nodes and edges on its first line and then "from to [weight]" for each edge, or a
// program of one block in SDPA's sparse format, named *.dat-s. With no file it takes a random graph of degree 6.
//
//	go run ./examples/maxcut -nodes 20000 -tol 1e-3
//	go run ./examples/maxcut maxG11.dat-s
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/semidefinite"
)

// relaxation returns the program of a graph. With xᵢ = ±1 for the sides and X = xxᵀ, an edge adds weight·(1 − Xᵢⱼ)/2 to the cut, which is minus the cost.
func relaxation(nodes int, edges []semidefinite.Entry) semidefinite.Program {
	p := semidefinite.Program{N: nodes}
	for _, e := range edges {
		if quarter := e.Value / 4; e.I != e.J {
			p.Cost = append(p.Cost, entry(e.I, e.J, quarter), entry(e.I, e.I, -quarter), entry(e.J, e.J, -quarter))
		}
	}
	for i := range nodes {
		p.Rows = append(p.Rows, semidefinite.Row{A: []semidefinite.Entry{entry(i, i, 1)}, Lower: 1, Upper: 1})
	}
	return p
}

func entry(i, j int, value float64) semidefinite.Entry {
	return semidefinite.Entry{I: i, J: j, Value: value}
}

// randomGraph joins the nodes in three random rings.
func randomGraph(nodes int) (edges []semidefinite.Entry) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3 {
		ring := rng.Perm(nodes)
		for k, node := range ring {
			edges = append(edges, entry(node, ring[(k+1)%nodes], 1))
		}
	}
	return edges
}

// isCut reports whether the rows only say that the diagonal is 1.
func isCut(p semidefinite.Program) bool {
	for k, row := range p.Rows {
		if len(row.A) != 1 || row.A[0] != entry(k, k, row.Upper) {
			return false
		}
	}
	return len(p.Rows) == p.N
}

// round parts the factor's rows by random planes, and returns the best cut with its sides.
func round(p semidefinite.Program, factor *mat.Dense) (best float64, sides []bool) {
	const planes = 100
	_, rank := factor.Dims()
	rng, normal, height := rand.New(rand.NewPCG(2, 2)), mat.NewVecDense(rank, nil), mat.NewVecDense(p.N, nil)
	best, sides = math.Inf(-1), make([]bool, p.N)
	for range planes {
		for k := range rank {
			normal.SetVec(k, rng.NormFloat64())
		}
		height.MulVec(factor, normal)
		cut := 0.0
		for _, e := range p.Cost {
			switch {
			case e.I == e.J:
				cut -= e.Value
			case (height.AtVec(e.I) > 0) == (height.AtVec(e.J) > 0):
				cut -= 2 * e.Value
			default:
				cut += 2 * e.Value
			}
		}
		for i := 0; i < p.N && cut > best; i++ {
			sides[i] = height.AtVec(i) > 0
		}
		best = max(best, cut)
	}
	return best, sides
}

func solve(out io.Writer, p semidefinite.Program, tol float64, showSides bool) error {
	r, err := semidefinite.Minimize(context.Background(), p, &frankwolfe.Settings{RelTol: tol})
	if err != nil {
		return err
	}
	_, rank := r.Factor.Dims()
	log.Printf("%d iterations at rank %d, in %v", r.Iterations, rank, r.Elapsed)
	text := fmt.Sprintf("%v: the relaxation reaches %.7g, and is at most %.7g\n", r.Status, -r.Objective, -r.LowerBound)
	if !isCut(p) {
		_, err = fmt.Fprintf(out, "%sit misses its constraints by at most %.2g\n", text, r.Violation)
		return err
	}
	cut, sides := round(p, r.Factor)
	_, err = fmt.Fprintf(out, "%sa cut of %.7g was found\n", text, cut)
	for i := 0; i < p.N && showSides && err == nil; i++ {
		_, err = fmt.Fprintf(out, "%d,%v\n", i+1, sides[i])
	}
	return err
}

func main() {
	log.SetFlags(0)
	tol := flag.Float64("tol", 1e-4, "the bound at which to stop, as a share of the objective")
	nodes := flag.Int("nodes", 1000, "the size of the random graph")
	trace := flag.Float64("trace", 0, "a limit on the trace, for a program whose constraints show none")
	showSides := flag.Bool("sides", false, "print each node's side of the cut")
	if flag.Parse(); flag.NArg() > 1 || *nodes < 1 || *nodes > maxNodes {
		log.Fatal("usage: maxcut [-tol X] [-trace X] [-sides] [-nodes N | FILE]")
	}
	p, err := relaxation(*nodes, randomGraph(*nodes)), error(nil)
	if flag.NArg() == 1 {
		p, err = read(flag.Arg(0))
	}
	if p.Trace = *trace; err == nil {
		err = solve(os.Stdout, p, *tol, *showSides)
	}
	if err != nil {
		log.Fatal(err)
	}
}
