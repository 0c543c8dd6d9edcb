package regression

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// Split is one fold of cross-validation: the rows, from 0, that it is fitted to, and those that it is scored on.
type Split struct{ Train, Test []int }

// fold is a split as weights. All folds share the data, and a row that one does not see has no weight in it.
type fold struct {
	seen []float64
	test []int
	// cell is the one whose rows are in test, if the rows were dealt into cells.
	cell int
}

// dealing is the folds of a problem. Unless the user gave them, cells lists the rows of each part that they are made of.
type dealing struct {
	folds []fold
	cells [][]int
}

// maxFoldRows limits the rows of all the folds together, since each keeps several vectors.
const maxFoldRows = 1 << 27

// sees reports whether a fold is fitted to the given cell.
func (pl *plan) sees(f fold, cell int) bool {
	return cell < f.cell || cell > f.cell && !pl.OrderedFolds
}

// deal makes the folds that were asked for, or else ordered ones if the rows have times and all of those can be fitted.
func (p *problem) deal() (dealing, error) {
	if p.Times == nil || p.FoldBy != nil || p.Splits != nil {
		return p.dealAsAsked()
	}
	asked := p.OrderedFolds
	p.FoldBy, p.OrderedFolds = p.Times, true
	d, err := p.dealAsAsked()
	if asked || err == nil && len(d.folds) == len(d.cells)-1 || errors.Is(err, frankwolfe.ErrDimension) || errors.Is(err, frankwolfe.ErrNotFinite) {
		p.byTime = true
		return d, err
	}
	p.FoldBy, p.OrderedFolds = nil, false
	return p.dealAsAsked()
}

func (p *problem) dealAsAsked() (d dealing, err error) {
	if p.Splits != nil {
		d.folds, err = p.givenFolds()
	} else if d.cells, err = p.dealCells(); err == nil {
		d.folds = p.foldsOf(d.cells)
	}
	if err != nil {
		return d, err
	}
	d.folds = slices.DeleteFunc(d.folds, func(f fold) bool {
		unfit := slices.Max(f.seen) == 0 || p.lacking(f.seen) >= 0 || p.Loss.LogLink() && !p.anyCount(f.seen)
		return unfit || p.testWeight(f) == 0
	})
	if len(d.folds) < 2 && (p.Splits == nil || len(d.folds) == 0) {
		return d, fitting.Invalid("cross-validation needs two folds that each have rows to score, and rows of every class, or a count above 0, to fit; give a radius instead")
	}
	return d, nil
}

func (p *problem) testWeight(f fold) (total float64) {
	for _, i := range f.test {
		total += p.weights[i]
	}
	return total
}

func (p *problem) givenFolds() (folds []fold, err error) {
	if p.FoldBy != nil || p.OrderedFolds {
		return nil, fitting.Invalid("give Splits, or FoldBy and OrderedFolds, but not both")
	}
	for k, split := range p.Splits {
		if slices.ContainsFunc(slices.Concat(split.Train, split.Test), func(i int) bool { return i < 0 || i >= len(p.y) }) {
			return nil, fmt.Errorf("%w: split %d has a row outside 0 to %d", frankwolfe.ErrDimension, k, len(p.y)-1)
		}
		f := fold{seen: kernel.Vector(len(p.y)), test: split.Test}
		for _, i := range split.Train {
			f.seen[i] += p.loss.W[i]
		}
		folds = append(folds, f)
	}
	return folds, nil
}

func (p *problem) foldsOf(cells [][]int) (folds []fold) {
	for held, test := range cells {
		f := fold{seen: kernel.Vector(len(p.y)), test: test, cell: held}
		for cell, rows := range cells {
			for _, i := range rows {
				if p.sees(f, cell) {
					f.seen[i] = p.loss.W[i]
				}
			}
		}
		if p.classes != nil && !p.OrderedFolds {
			p.keepClasses(&f)
		}
		folds = append(folds, f)
	}
	return folds
}

// keepClasses lets a fold see the rows of any class that it would otherwise lack, and does not score it on those.
func (p *problem) keepClasses(f *fold) {
	for class := p.lacking(f.seen); class >= 0; class = p.lacking(f.seen) {
		var rest []int
		for _, i := range f.test {
			if p.class(i) == class {
				f.seen[i] = p.loss.W[i]
			} else {
				rest = append(rest, i)
			}
		}
		f.test = rest
	}
}

// dealCells parts the rows that have weight.
func (p *problem) dealCells() ([][]int, error) {
	var rows []int
	for i, w := range p.weights {
		if w > 0 {
			rows = append(rows, i)
		}
	}
	if len(rows) < 3 {
		return nil, fitting.Invalid("cross-validation needs three rows, and has %d sample%s; give a radius instead", len(rows), strings.Repeat("s", len(rows)-1))
	}
	if min(p.Folds, len(rows))*len(p.y) > maxFoldRows {
		return nil, fitting.Invalid("%d folds of %d rows would take too much memory; use at most %d", p.Folds, len(p.y), max(2, maxFoldRows/len(p.y)))
	}
	rng := rand.New(rand.NewPCG(p.settings.Seed, 0xf01d))
	if p.FoldBy == nil && !p.OrderedFolds {
		return p.dealAtRandom(rng, rows), nil
	}
	groups, err := p.groupRows(rows)
	switch {
	case err != nil:
		return nil, err
	case p.OrderedFolds && len(groups) < 3, len(groups) < 2:
		return nil, fitting.Invalid("the column to fold by has too few values (%d); folds by group need two, and ordered folds three", len(groups))
	case p.OrderedFolds:
		return dealInOrder(groups, min(min(p.Folds, len(groups))+1, len(groups)), len(rows)), nil
	}
	return dealEvenly(rng, groups, min(p.Folds, len(groups))), nil
}

// dealAtRandom deals out each class evenly.
func (p *problem) dealAtRandom(rng *rand.Rand, rows []int) [][]int {
	byClass := make([][]int, max(1, len(p.classes)))
	for _, i := range rng.Perm(len(p.y)) {
		class := 0
		if p.classes != nil {
			class = p.class(i)
		}
		if p.weights[i] > 0 {
			byClass[class] = append(byClass[class], i)
		}
	}
	cells, cellOf := make([][]int, min(p.Folds, len(rows))), make([]int, len(p.y))
	for at, i := range slices.Concat(byClass...) {
		cellOf[i] = at % len(cells)
	}
	for _, i := range rows {
		cells[cellOf[i]] = append(cells[cellOf[i]], i)
	}
	return cells
}

// groupRows returns the rows with each value of FoldBy, in the order of the values. Without FoldBy, each row is a group.
func (p *problem) groupRows(rows []int) (groups [][]int, err error) {
	if p.FoldBy == nil {
		return slices.Collect(slices.Chunk(rows, 1)), nil
	}
	if err := linear.CheckColumn("fold label", p.FoldBy, len(p.y)); err != nil {
		return nil, err
	}
	slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(p.FoldBy[i], p.FoldBy[j]) })
	first := 0
	for at := range rows {
		if at+1 == len(rows) || p.FoldBy[rows[at+1]] != p.FoldBy[rows[at]] {
			groups, first = append(groups, rows[first:at+1]), at+1
		}
	}
	return groups, nil
}

// dealInOrder cuts the groups into n runs, with about as many rows in each.
func dealInOrder(groups [][]int, n, rows int) [][]int {
	cells := make([][]int, n)
	for k := range cells {
		left := n - k
		for len(groups) >= left && (cells[k] == nil || left == 1 || (2*len(cells[k])+len(groups[0]))*left <= 2*rows) {
			cells[k], groups = append(cells[k], groups[0]...), groups[1:]
		}
		rows -= len(cells[k])
	}
	return cells
}

// dealEvenly gives each group, the largest first, to the cell that has the fewest rows.
func dealEvenly(rng *rand.Rand, groups [][]int, n int) [][]int {
	rng.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
	cells := make([][]int, n)
	for _, group := range groups {
		least := 0
		for k, cell := range cells {
			if len(cell) < len(cells[least]) {
				least = k
			}
		}
		cells[least] = append(cells[least], group...)
	}
	return cells
}
