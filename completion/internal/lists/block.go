package lists

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// isDense reports whether a user's scores pass so many of the cells that a Block had better pass them all.
func isDense(userCounts, itemCounts []float64) bool {
	// Passing a cell for a whole block of users costs about what it does for a few alone.
	const denseShare = 0.2
	cells := kernel.LpNorm(itemCounts, 1)
	return workOf(cells, kernel.Dot(userCounts, userCounts), kernel.Dot(itemCounts, itemCounts),
		len(userCounts)) > denseShare*cells
}

// Block is the neighbours' scores for several users, a row for each. In a dense log they pass the cells together, an
// item at a time, and only as far as their lists need.
type Block struct {
	*Neighbours
	scores kernel.Matrix
	filled int // its columns
	// Each panel has what every user of the log shares with kernel.MixCols users of the block.
	panels []kernel.Matrix
	sums   kernel.Matrix // of some items for those
	ones   []float64
}

// Block begins to fill scores.
func (n *Neighbours) Block(scores kernel.Matrix, picks []Picks) *Block {
	const fewest = 8
	b := &Block{Neighbours: n, scores: scores}
	if !n.dense || len(picks) < fewest {
		for k, p := range picks {
			n.Scores(scores.Row(k), p, 1)
		}
		b.filled = scores.Cols
		return b
	}
	shared := kernel.NewMatrix(kernel.RoundUp(len(picks), kernel.MixCols), len(n.users))
	for k, p := range picks {
		own := shared.Row(k)
		for at, i := range p.Items {
			n.byItem.Row(int(i)).addTo(own, p.strength(at)*n.items[i])
		}
		kernel.Mul(own, own, n.users)
	}
	for lo := 0; lo < len(picks); lo += kernel.MixCols {
		b.panels = append(b.panels, shared.Slice(lo, lo+kernel.MixCols).Transpose())
	}
	const tile = 64
	b.sums, b.ones = kernel.NewMatrix(tile, kernel.MixCols), slices.Repeat([]float64{1}, len(n.users))
	return b
}

// Fill sets the scores of the items before end.
func (b *Block) Fill(end int) {
	for k, panel := range b.panels {
		scores := b.scores.Slice(k*kernel.MixCols, min((k+1)*kernel.MixCols, b.scores.Rows))
		for lo := b.filled; lo < end; lo += b.sums.Rows {
			hi := min(lo+b.sums.Rows, end)
			for i := lo; i < hi; i++ {
				users := b.byItem.Row(i)
				if users.Strengths == nil {
					users.Strengths = b.ones
				}
				kernel.MixRows(b.sums.Row(i-lo), panel.Data, users.Items, users.Strengths)
			}
			b.sums.Slice(0, hi-lo).Columns(0, scores.Rows).TransposeInto(scores.Columns(lo, hi))
		}
	}
	b.filled = max(b.filled, end)
}
