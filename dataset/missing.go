package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

func (p *plan) policy() Missing { return cmp.Or(p.reader.options.Missing, p.schema.Missing, Refuse) }

// keep returns the rows that stay under the policy for missing cells.
func (p *plan) keep(used []int) ([]int, error) {
	policy, n := p.policy(), p.Rows()
	dropped, total, firstRow, firstColumn := make([]bool, n), 0, n, 0
	costs := map[int]int{} // the rows that each column's missing cells leave out
	for _, j := range used {
		if p.data.Tally(j).Missing == 0 && p.levels[j] == nil {
			continue
		}
		for i, x := range p.cells(j) {
			if !math.IsNaN(x) {
				continue
			}
			total++
			if policy == Drop || p.hasPart(j) {
				dropped[i] = true
				costs[j]++
			}
			if i < firstRow || i == firstRow && j < firstColumn {
				firstRow, firstColumn = i, j
			}
		}
	}
	if total > 0 && policy == Refuse {
		return nil, p.reader.missingCells(total, p.data.Place(firstRow, firstColumn))
	}
	rows := make([]int, 0, n)
	for i, drop := range dropped {
		if !drop {
			rows = append(rows, i)
		}
	}
	switch {
	case len(rows) == 0:
		return nil, fault.New(ErrMissing, "every row has a missing cell (%s); leave out the emptiest columns with %v, or give %v", p.worst(costs), dropFlag, notice.Set("missing", "mean"))
	case len(rows) < n:
		p.Change("Left out %d of the %d rows for missing cells: %s.", n-len(rows), n, p.worst(costs))
	}
	if total > n-len(rows) && policy == Mean {
		p.Note("Filled missing cells with the means of their columns.")
	}
	return rows, nil
}

// worst names the columns with the highest counts.
func (p *plan) worst(counts map[int]int) string {
	const most = 3
	columns := slices.SortedFunc(maps.Keys(counts), func(a, b int) int { return cmp.Or(counts[b]-counts[a], a-b) })
	var parts []string
	for _, j := range columns[:min(most, len(columns))] {
		parts = append(parts, fmt.Sprintf("%d in column %s", counts[j], suggest.Quote(p.Names[j])))
	}
	if len(columns) > most {
		parts = append(parts, "and fewer in others")
	}
	return strings.Join(parts, ", ")
}

func (r *reader) missingCells(total int, first string) error {
	otherwise := notice.New(notice.Doubted, "give %v", notice.Set("missing", "drop", "mean"))
	if r.options.NA == "" {
		otherwise.Format += ". If a text such as NA is a value, --na sets what is missing"
	}
	if total == 1 {
		return fault.New(ErrMissing, "1 cell is missing, at %s; fill it in, or %s", first, otherwise)
	}
	return fault.New(ErrMissing, "%d cells are missing, the first at %s; fill them in, or %s", total, first, otherwise)
}

// handleMissing applies the policy to a list of ratings, of which other ranks may have shares. The first that has a missing cell speaks for all.
func (r *reader) handleMissing(sharers ranks.Ranks, l *frame.List) (*frame.List, error) {
	policy, missing := cmp.Or(r.options.Missing, Refuse), sharers.Count(l.Missing)
	speaks := sharers.Before(l.Missing) == 0 && l.Missing > 0
	if policy == Refuse && speaks {
		return nil, r.missingCells(missing, l.FirstMissing)
	} else if missing == 0 || policy == Refuse {
		return l, nil
	}
	mean, own := 0.0, 0
	for _, x := range l.Value {
		if !math.IsNaN(x) {
			own++
			mean += (x - mean) / float64(own)
		}
	}
	rows, known := sharers.Count(len(l.Value)), sharers.Count(own)
	mean = sharers.Total(mean * (float64(own) / float64(max(known, 1))))
	// Ids that only dropped rows had must go too, so all are numbered afresh.
	kept := &frame.List{User: l.User[:0], Item: l.Item[:0], Value: l.Value[:0]}
	for k, x := range l.Value {
		user, item := l.Users.IDs[l.User[k]], l.Items.IDs[l.Item[k]]
		if math.IsNaN(x) && policy == Mean && known > 0 {
			x = mean
		}
		if !math.IsNaN(x) && user != "" && item != "" && (l.Time == nil || !math.IsNaN(l.Time[k])) {
			kept.Add(kept.Users.Text([]byte(user)), kept.Items.Text([]byte(item)), x)
			if l.Time != nil {
				kept.Time = append(kept.Time, l.Time[k])
			}
		}
	}
	if dropped := rows - sharers.Count(len(kept.Value)); dropped > 0 && speaks {
		r.settings.Note("Left out %d of the %d rows for missing cells, the first at %s.", dropped, rows, r.file.Locate(l.FirstMissing))
	}
	if policy == Mean && known < rows {
		r.settings.Note("Filled missing ratings with the mean, %.4g.", mean)
	}
	return kept, nil
}
