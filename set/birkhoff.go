package set

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// Birkhoff returns the n×n matrices with no negative entry whose rows and
// columns each sum to 1. Its vertices are the permutations, and its oracle
// solves an assignment problem in O(n³).
func Birkhoff(n int) frankwolfe.Set { return birkhoff(n) }

type birkhoff int

func (s birkhoff) Dim() int { return int(s * s) }

func (s birkhoff) Bounds() (lower, upper []float64) {
	return make([]float64, s.Dim()), linear.Constant(s.Dim(), 1)
}

func (s birkhoff) Oracle() (frankwolfe.Oracle, error) { return s.OracleUntil(halt.Never) }

func (s birkhoff) OracleUntil(stop func() bool) (frankwolfe.Oracle, error) {
	n := int(s)
	if err := checkDim(n); err != nil {
		return nil, err
	}
	a := &assignment{
		price: make([]float64, n), distance: make([]float64, n),
		colOf: make([]int, n), rowOf: make([]int, n), via: make([]int, n), order: make([]int, n),
	}
	return func(v *frankwolfe.Vertex, grad []float64) error {
		slack := a.solve(grad, halt.Each(len(grad)/4, stop))
		v.SetZero()
		for i, j := range a.colOf {
			v.Append(i*n+j, 1)
		}
		v.Slack = slack
		return nil
	}, nil
}

func (s birkhoff) Check(x []float64) error {
	n := int(s)
	column := make([]float64, n)
	for i := range n {
		if err := checkShares(x[i*n:][:n], 1); err != nil {
			return fmt.Errorf("in row %d, %w", i, err)
		}
		for k := range column {
			column[k] = x[k*n+i]
		}
		if err := checkShares(column, 1); err != nil {
			return fmt.Errorf("in column %d, %w", i, err)
		}
	}
	return nil
}

// assignment matches rows to columns at least cost, by shortest augmenting
// paths. Prices on the columns keep each matched row's column its cheapest.
type assignment struct {
	price, distance []float64
	colOf, rowOf    []int
	via             []int // the row from which a column was reached
	order           []int // the columns, those with a final distance first
}

// solve returns how far above the least its cost may be, which is 0 unless it is halted.
func (a *assignment) solve(cost []float64, halted func() bool) (slack float64) {
	n := len(a.price)
	for j := range n {
		a.colOf[j], a.rowOf[j] = -1, -1
	}
	// Pricing each column at its cheapest row matches most rows at once.
	for j := range n {
		row := 0
		for i := range n {
			if cost[i*n+j] < cost[row*n+j] {
				row = i
			}
		}
		if a.price[j] = cost[row*n+j]; a.colOf[row] < 0 {
			a.colOf[row], a.rowOf[j] = j, row
		}
	}
	for i := range n {
		switch {
		case a.colOf[i] >= 0:
		case halted():
			j, least := slices.Index(a.rowOf, -1), math.Inf(1)
			for k, price := range a.price {
				least = min(least, cost[i*n+k]-price)
			}
			a.colOf[i], a.rowOf[j], slack = j, i, slack+cost[i*n+j]-a.price[j]-least
		default:
			a.augment(cost, i)
		}
	}
	return slack
}

// augment matches the free row start, by Dijkstra's method over the columns.
func (a *assignment) augment(cost []float64, start int) {
	n := len(a.price)
	for j := range n {
		a.order[j], a.distance[j], a.via[j] = j, math.Inf(1), start
	}
	row, base, done, col := start, 0.0, 0, 0
	for row >= 0 {
		costs, nearest, least := cost[row*n:][:n], done, math.Inf(1)
		for k, j := range a.order[done:] {
			if d := base + costs[j] - a.price[j]; d < a.distance[j] {
				a.distance[j], a.via[j] = d, row
			}
			if a.distance[j] < least {
				nearest, least = done+k, a.distance[j]
			}
		}
		col = a.order[nearest]
		a.order[nearest], a.order[done] = a.order[done], col
		done++
		if row = a.rowOf[col]; row >= 0 {
			base = a.distance[col] - (cost[row*n+col] - a.price[col])
		}
	}
	for _, j := range a.order[:done] {
		a.price[j] += a.distance[j] - a.distance[col]
	}
	for col >= 0 {
		row := a.via[col]
		a.rowOf[col], a.colOf[row], col = row, col, a.colOf[row]
	}
}
