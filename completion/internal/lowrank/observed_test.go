package lowrank

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// cellsOf returns the cells by row and column, and checks their order and their count.
func cellsOf(t *testing.T, o *Observed) map[[2]int]float64 {
	t.Helper()
	cells := map[[2]int]float64{}
	for i := range o.Rows {
		cols, y := o.Row(i)
		if !slices.IsSorted(cols) || slices.ContainsFunc(o.Y[o.Start[i]+len(y):o.Start[i+1]], func(y float64) bool { return y != 0 }) {
			t.Fatalf("row %d is out of order, or its padding is not zero", i)
		}
		for k, j := range cols {
			cells[[2]int{i, int(j)}] = y[k]
		}
	}
	Near(t, "count", float64(o.Count), float64(len(cells)), 0)
	return cells
}

func TestSortAveragesRepeatsAtAnyShape(t *testing.T) {
	pool := kernel.NewPool(0)
	defer pool.Close()
	for _, shape := range [][3]int{{1, 1, 5}, {40, 3, 500}, {300, 5000, 100_000}, {200_000, 70, 9000}} {
		l := skewed(Seed(3), shape[0], shape[1], shape[2])
		slices.Reverse(l.RowPlace)
		slices.Reverse(l.ColPlace)
		sums, counts := map[[2]int]float64{}, map[[2]int]float64{}
		for k, y := range l.Y {
			cell := [2]int{int(l.RowPlace[l.Row[k]]), int(l.ColPlace[l.Col[k]])}
			sums[cell] += y
			counts[cell]++
		}
		o := l.Sort(pool)
		got := cellsOf(t, o)
		Near(t, "repeats", float64(o.Repeats), float64(shape[2]-len(sums)), 0)
		for cell, sum := range sums {
			Near(t, fmt.Sprint(shape, cell), got[cell], sum/counts[cell], 1e-12)
		}
	}
}

func TestHideRestoreSelectAndTranspose(t *testing.T) {
	rng := Seed(4)
	o := skewed(rng, 50, 30, 700).Sort(nil)
	all := cellsOf(t, o)
	hidden := o.Hide(func(Cell) bool { return rng.Float64() < 0.3 })
	left := cellsOf(t, o)
	for _, c := range hidden {
		left[[2]int{int(c.Row), int(c.Col)}] += c.Y
	}
	o.Restore(hidden)
	if len(hidden) == 0 || !maps.Equal(left, all) || !maps.Equal(cellsOf(t, o), all) {
		t.Error("hiding and restoring changed the cells")
	}
	even := func(k int) bool { return k%2 == 0 }
	rows, cols := map[[2]int]float64{}, map[[2]int]float64{}
	for cell, y := range all {
		if even(cell[0]) {
			rows[[2]int{cell[0] / 2, cell[1]}] = y
		}
		if even(cell[1]) {
			cols[[2]int{cell[1], cell[0]}] = y
		}
	}
	if !maps.Equal(cellsOf(t, o.Select(even)), rows) || !maps.Equal(cellsOf(t, o.Transpose(even)), cols) {
		t.Error("the even rows or columns are not the ones copied")
	}
}
