package cli

import (
	"cmp"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// writeFilled writes users by items, in the order of the file: the mean of the given ratings where there are any, and else the prediction.
func writeFilled(out *sheet, m *completion.Model, r *dataset.Ratings) error {
	given := linear.Compress(len(r.Users), len(r.Items), func(visit func(i, j int, v float64)) {
		for k, v := range r.Value {
			visit(int(r.User[k]), int(r.Item[k]), v)
		}
	})
	row, first := []string{out.text(cmp.Or(r.Corner, "user"))}, 0
	for _, item := range r.Items {
		row = append(row, out.text(item))
	}
	if r.Form == dataset.Matrix {
		first = 1
	}
	if r.Form != dataset.Matrix || r.Header {
		out.row(row[first:]...)
	}
	sums, counts := make([]float64, len(r.Items)), make([]float64, len(r.Items))
	for u, user := range r.Users {
		items, values := given.Row(u)
		for k, i := range items {
			sums[i], counts[i] = sums[i]+values[k], counts[i]+1
		}
		row[0] = out.text(user)
		for i, item := range r.Items {
			if row[i+1] = number(sums[i] / counts[i]); counts[i] == 0 {
				row[i+1] = number(m.Predict(user, item).Value)
			}
			sums[i], counts[i] = 0, 0
		}
		out.row(row[first:]...)
	}
	return out.close()
}
