package completion

import "github.com/frankwolfe/frankwolfe/completion/internal/lowrank"

const (
	// damping is how many ratings of exactly the mean each user and item is taken to have besides its own.
	damping = 5
	// biasSweeps of alternating least squares settle the biases to about a thousandth of a star.
	biasSweeps = 12
)

// baseline is the part of a prediction that needs no factors.
type baseline struct {
	mean     float64
	row, col []float64
}

// center fits the baseline to o, and takes it off the values.
func center(o *lowrank.Observed, kind Center) baseline {
	b := baseline{row: make([]float64, o.Rows), col: make([]float64, o.Cols)}
	if kind == None {
		return b
	}
	for _, y := range o.Y {
		b.mean += y
	}
	b.mean /= float64(o.Count)
	if kind == Biases {
		b.fitBiases(o)
	}
	for i, bias := range b.row {
		cols, values := o.Row(i)
		for k, j := range cols {
			values[k] -= b.mean + bias + b.col[j]
		}
	}
	return b
}

func (b *baseline) fitBiases(o *lowrank.Observed) {
	counts, sums := o.ColumnCounts(), make([]float64, o.Cols)
	for range biasSweeps {
		clear(sums)
		for i := range b.row {
			cols, values := o.Row(i)
			sum := 0.0
			for k, j := range cols {
				sum += values[k] - b.mean - b.col[j]
			}
			b.row[i] = sum / float64(len(cols)+damping)
			for k, j := range cols {
				sums[j] += values[k] - b.mean - b.row[i]
			}
		}
		for j, sum := range sums {
			b.col[j] = sum / (counts[j] + damping)
		}
	}
}
