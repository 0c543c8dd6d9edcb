package topn

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestRankAgreesWithSorting(t *testing.T) {
	rng := Seed(1)
	// Small whole numbers, so that scores are exact and often equal.
	whole := func(rows, cols int) kernel.Matrix {
		m := kernel.NewMatrix(rows, cols)
		for k := range m.Data {
			m.Data[k] = float64(rng.IntN(7) - 3)
		}
		return m
	}
	for _, c := range [][3]int{{1, 0, 1}, {5, 2, 5}, {1500, 3, 10}, {1000, 9, 700}, {20, 1, 0}} {
		items, rank, n := c[0], c[1], c[2]
		r, users, skip := Ranker{Items: whole(rank, items), Bias: whole(1, items).Data, N: n}, whole(7, rank), make([][]int32, 7)
		r.Bias[items/2] = math.Inf(-1)
		for u := range skip {
			for i := u; i < items; i += 3 + u {
				skip[u] = append(skip[u], int32(i))
			}
		}
		for u, got := range r.Rank(users, skip) {
			var want []Pick
			for i, score := range r.Bias {
				for c, x := range users.Row(u) {
					score += x * r.Items.Row(c)[i]
				}
				if i != items/2 && !slices.Contains(skip[u], int32(i)) {
					want = append(want, Pick{int32(i), score})
				}
			}
			slices.SortStableFunc(want, func(a, b Pick) int { return cmp.Compare(b.Score, a.Score) })
			if !slices.Equal(got, want[:min(n, len(want))]) {
				t.Fatalf("%v, user %d: got %v", c, u, got)
			}
		}
	}
}

func TestQuality(t *testing.T) {
	ndcg, recall := Quality([]Pick{{Item: 9}, {Item: 4}, {Item: 2}}, 3, []int32{2, 9}, 4)
	Near(t, "NDCG", ndcg, (1+0.5)/(1+1/math.Log2(3)+0.5), 1e-15)
	Near(t, "recall", recall, 0.5, 0)
}
