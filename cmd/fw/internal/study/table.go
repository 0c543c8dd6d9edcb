package study

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/growth"
)

// Table is text in rows and columns, for a terminal or a page.
type Table struct {
	Title, Note string
	Header      []string
	Rows        [][]string
}

const cannotTell = "cannot tell"

// Tables returns the rates, the growth, and the cost of each tolerance, with a row for each run.
func Tables(studies ...*Study) []Table {
	tables := []Table{{
		Title:  "Observed rates",
		Note:   "Log-log slope of each curve's upper envelope, over the window of t in brackets, which ends before the rounding floor.",
		Header: []string{"gap", "primaldual", "subopt"},
	}, {
		Title:  "Observed growth",
		Note:   "The largest r whose constant M stays bounded over the window of t. This is evidence along one trajectory, not a proof.",
		Header: []string{"strong", "weak"},
	}, {
		Title: "Iterations and time to a gap below",
		Note:  "A dash means that the run did not get there. Times include the sampling of growth.",
	}}
	for _, tol := range Tolerances {
		tables[2].Header = append(tables[2].Header, fmt.Sprintf("%.0e", tol))
	}
	skip := 0
	if len(studies) == 1 {
		skip = 1
	}
	for k := range tables {
		tables[k].Header = append([]string{"instance", "rule"}[skip:], tables[k].Header...)
	}
	for _, s := range studies {
		for _, run := range s.Runs {
			for k, cells := range [][]string{run.rateCells(), {growthCell(run.Strong), growthCell(run.Weak)}, run.costCells()} {
				tables[k].Rows = append(tables[k].Rows, append([]string{s.Name, run.Label()}[skip:], cells...))
			}
		}
	}
	return tables
}

func (r *Run) rateCells() []string {
	cells := make([]string, len(r.Rates))
	for k, rate := range r.Rates {
		if cells[k] = cannotTell; rate != nil {
			cells[k] = fmt.Sprintf("%.2f [%d, %d]", rate.Slope, rate.From, rate.To)
		}
	}
	return cells
}

func growthCell(o *growth.Observed) string {
	if o == nil {
		return cannotTell
	}
	return fmt.Sprintf("r=%.2f M=%.3g [%d, %d]", o.R, o.M, o.From, o.To)
}

func (r *Run) costCells() []string {
	cells := make([]string, len(Tolerances))
	for k := range cells {
		if cells[k] = "-"; k < len(r.Reached) {
			cells[k] = fmt.Sprintf("%d (%s)", r.Reached[k].T, Duration(r.Reached[k].Elapsed))
		}
	}
	return cells
}
