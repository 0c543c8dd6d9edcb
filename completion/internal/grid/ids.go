package grid

import (
	"cmp"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// CompareIDs orders whole numbers by value, ahead of other text. Equal values, such as 007 and 7, go by their text.
func CompareIDs(a, b string) int {
	numeric := func(s string) bool {
		return s != "" && !strings.ContainsFunc(s, func(c rune) bool { return c < '0' || c > '9' })
	}
	switch x, y := numeric(a), numeric(b); {
	case x && y:
		p, q := strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(p), len(q)), strings.Compare(p, q), strings.Compare(a, b))
	case x:
		return -1
	case y:
		return 1
	}
	return strings.Compare(a, b)
}

// sortIDs returns the ids in order, and the place of each in that order.
func sortIDs(kind string, ids []string) (sorted []string, place []int32, err error) {
	order := lowrank.InOrder(len(ids))
	slices.SortFunc(order, func(a, b int32) int { return CompareIDs(ids[a], ids[b]) })
	sorted, place = make([]string, len(ids)), make([]int32, len(ids))
	for k, from := range order {
		sorted[k], place[from] = ids[from], int32(k)
		if k > 0 && sorted[k] == sorted[k-1] {
			return nil, nil, listedTwice(kind, sorted[k])
		}
	}
	return sorted, place, nil
}

func listedTwice(kind, id string) error {
	return fitting.Invalid("the %s id %q is listed twice", kind, id)
}

// IDs is the ids of all the ranks in order, and the place there of each of this rank's.
type IDs struct {
	All   []string
	Place []int32
}

// JoinIDs is sortIDs over the ranks.
func JoinIDs(r ranks.Ranks, kind string, own []string) (IDs, error) {
	if r.Alone() {
		sorted, place, err := sortIDs(kind, own)
		return IDs{sorted, place}, err
	}
	index := make(map[string]int32, len(own))
	var err error
	for k, id := range own {
		if index[id] = int32(k); len(index) <= k {
			err = cmp.Or(err, listedTwice(kind, id))
		}
	}
	l := IDs{r.Union(own), make([]int32, len(own))}
	slices.SortFunc(l.All, CompareIDs)
	for at, id := range l.All {
		if k, ok := index[id]; ok {
			l.Place[k] = int32(at)
		}
	}
	return l, r.Agree(err)
}
