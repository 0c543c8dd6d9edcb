package ledger

import (
	"hash/fnv"
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Mark tells a batch with no times from any other, in whatever order its rows are, and however the ranks share them.
func Mark(r ranks.Ranks, batch *grid.Listed) (mark uint64) {
	hashes := func(ids []string) []uint64 {
		all, h := make([]uint64, len(ids)), fnv.New64a()
		for k, id := range ids {
			h.Reset()
			_, _ = h.Write([]byte(id)) // a hash never fails
			all[k] = h.Sum64()
		}
		return all
	}
	users, items, own := hashes(batch.Users), hashes(batch.Items), uint64(0)
	for k, value := range batch.Value {
		own += grid.Mix(grid.Mix(users[batch.User[k]]^math.Float64bits(value)) + items[batch.Item[k]])
	}
	for _, part := range ranks.Each(r, own) {
		mark += part
	}
	return mark
}
