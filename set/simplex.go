package set

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
)

// Simplex returns {x ≥ 0 : Σx = total} in n variables: with total 1, the
// probability simplex.
func Simplex(n int, total float64) frankwolfe.Set { return simplex{n: n, total: total} }

type simplex struct {
	n     int
	total float64
}

func (s simplex) Dim() int { return s.n }

func argMin(x []float64) int {
	best, least := 0, x[0]
	for i, v := range x {
		if v < least {
			best, least = i, v
		}
	}
	return best
}

func (s simplex) Oracle() (frankwolfe.Oracle, error) {
	return func(v *frankwolfe.Vertex, grad []float64) error {
		v.SetZero()
		v.Append(argMin(grad), s.total)
		return nil
	}, checkBall(s.total, s.n)
}

func (s simplex) Check(x []float64) error { return checkShares(x, s.total, s.total) }

// checkShares reports an x that leaves [0, limit] or does not sum to total.
func checkShares(x []float64, limit, total float64) error {
	sum := 0.0
	for i, v := range x {
		if v < -tolerance*limit || v > limit*(1+tolerance) {
			return fmt.Errorf("entry %d is %v, outside [0, %v]", i, v, limit)
		}
		sum += v
	}
	if math.Abs(sum-total) > tolerance*total {
		return fmt.Errorf("its entries sum to %v, not %v", sum, total)
	}
	return nil
}
