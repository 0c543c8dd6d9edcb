package cli

import (
	"io"
	"math"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// maxFilled cells make a file of some gigabytes.
const maxFilled = 2e8

// writeFilled writes the ratings as a table, with predictions in its blanks.
func writeFilled(c *console, path string, raw bool, m *completion.Model, r *dataset.Ratings) error {
	warned := map[string]bool{}
	predict := func(user, item string) float64 {
		p := m.Predict(user, item)
		if !p.UnknownItem {
			return p.Value
		}
		if !warned[item] {
			c.warn("the column %q has no values to tell its units by, and stays blank", item)
		}
		warned[item] = true
		return math.NaN()
	}
	return safefile.Write(path, func(w io.Writer) error {
		out := newSheet(w, raw, isDevice(path))
		for row := range r.Filled(predict) {
			for k, cell := range row {
				row[k] = out.text(cell)
			}
			out.row(row...)
		}
		return out.close()
	})
}
