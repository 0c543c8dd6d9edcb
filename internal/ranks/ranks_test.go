package ranks

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/internal/ranks/rankstest"
)

func TestOperations(t *testing.T) {
	got := rankstest.Run(3, func(g cluster.Group) string {
		r, own := Of(g), [][]int{{1, 2, 3}, nil, {4, 5}}[g.Rank()]
		var to []int32
		var texts []string
		var streamed []int
		for _, x := range own {
			to, texts = append(to, int32(x%2)), append(texts, fmt.Sprint(x%3))
		}
		Stream(r, own, func(piece []int) { streamed = append(streamed, piece...) })
		failure := []error{nil, errors.New("first"), errors.New("second")}[g.Rank()]
		return fmt.Sprint(Gather(r, own), r.Before(len(own)), Send(r.NewRoute(to), own), slices.Sorted(slices.Values(r.Union(texts))), streamed, r.Agree(failure))
	})
	want := []string{"[1 2 3 4 5] 0 [2 4] [0 1 2] [1 2 3 4 5] first", "[1 2 3 4 5] 3 [1 3 5] [0 1 2] [] first", "[1 2 3 4 5] 3 [] [0 1 2] [] first"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestHolderMatchesShare(t *testing.T) {
	rankstest.Run(7, func(g cluster.Group) bool {
		for n := range 30 {
			for i, hi := Of(g).Share(n); i < hi; i++ {
				if Of(g).Holder(i, n) != g.Rank() {
					t.Errorf("thing %d of %d is not rank %d's", i, n, g.Rank())
				}
			}
		}
		return true
	})
}
