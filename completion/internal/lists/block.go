package lists

import (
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
	// shared has what each user of the log shares with each of the block.
	shared kernel.Matrix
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
	shared := kernel.NewMatrix(len(picks), len(n.users))
	for k, p := range picks {
		own := shared.Row(k)
		for at, i := range p.Items {
			n.byItem.Row(int(i)).addTo(own, p.strength(at)*n.items[i])
		}
		kernel.Mul(own, own, n.users)
	}
	b.shared = shared.Transpose()
	return b
}

// Fill sets the scores of the items before end.
func (b *Block) Fill(end int) {
	const tile = 64
	if end <= b.filled {
		return
	}
	sums := kernel.NewMatrix(tile, b.scores.Rows)
	for lo := b.filled; lo < end; lo += tile {
		hi := min(lo+tile, end)
		clear(sums.Data)
		for i := lo; i < hi; i++ {
			users, sum := b.byItem.Row(i), sums.Row(i-lo)
			for k, u := range users.Items {
				kernel.Axpy(sum, users.strength(k), b.shared.Row(int(u)))
			}
		}
		sums.Slice(0, hi-lo).TransposeInto(b.scores.Columns(lo, hi))
	}
	b.filled = end
}
