package lowrank

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Listing is cells in any order: cell k has the value Y[k], the row
// RowPlace[Row[k]] and the column ColPlace[Col[k]].
type Listing struct {
	Row, Col           []int32
	Y                  []float64
	RowPlace, ColPlace []int32
	// Sum says that repeats are added up, and not averaged.
	Sum bool
}

// InOrder returns the places of n rows or columns that stay where they are.
func InOrder(n int) []int32 {
	places := make([]int32, n)
	for k := range places {
		places[k] = int32(k)
	}
	return places
}

const (
	// A bucket is a range of rows whose cells fit in cache, or a share of 1/maxBuckets of all:
	// writing to more places at once would miss the cache again.
	bucketCells, maxBuckets = 1 << 14, 1 << 10
	// bucketRows is the most rows of a bucket, so that a uint16 tells them apart.
	bucketRows = 1 << 16
	// radixBits of the columns, at most, are sorted in one pass.
	radixBits = 10
)

// Sort returns the cells by rows and then columns, with repeats merged in the
// order of the list. It is a radix sort: first into buckets of rows, in the
// memory that they will keep, and then within each bucket.
func (l Listing) Sort(pool *kernel.Pool) *Observed {
	counts, chunks := l.count(pool)
	o := withRoom(counts, len(l.ColPlace))
	bounds := buckets(o)
	rows := l.scatter(pool, o, bounds, chunks)

	distinct := make([]int, len(bounds)-1)
	sorters := sync.Pool{New: func() any { return &bucketSorter{sum: l.Sum} }}
	pool.Run(len(distinct), func(b int) {
		s := sorters.Get().(*bucketSorter)
		distinct[b] = s.sort(o, rows, counts, bounds[b], bounds[b+1])
		sorters.Put(s)
	})
	o.Count = 0
	for _, count := range distinct {
		o.Count += count
	}
	o.Repeats = len(l.Y) - o.Count
	return o
}

// count returns the cells of each row, and then those that each chunk of the list has, by the list's own numbers of the rows.
func (l Listing) count(pool *kernel.Pool) (counts []int, chunks [][]int32) {
	chunks = make([][]int32, kernel.Chunks(len(l.Y), max(blockCells, 8*len(l.RowPlace))))
	pool.Run(len(chunks), func(c int) {
		lo, hi := kernel.Share(len(l.Y), c, len(chunks))
		own := make([]int32, len(l.RowPlace))
		for _, row := range l.Row[lo:hi] {
			own[row]++
		}
		chunks[c] = own
	})
	counts = make([]int, len(l.RowPlace))
	for _, own := range chunks {
		for row, count := range own {
			counts[l.RowPlace[row]] += int(count)
		}
	}
	return counts, chunks
}

// buckets returns the first row of each bucket, and then o.Rows.
func buckets(o *Observed) []int {
	bounds, size := []int{0}, max(bucketCells, len(o.Y)/maxBuckets)
	for i := 1; i <= o.Rows; i++ {
		first := bounds[len(bounds)-1]
		if i == o.Rows || i-first == bucketRows || o.Start[i]-o.Start[first] >= size {
			bounds = append(bounds, i)
		}
	}
	return bounds
}

// scatter lists each bucket's cells from the start of its memory in o, and returns their rows, counted from the bucket's first.
func (l Listing) scatter(pool *kernel.Pool, o *Observed, bounds []int, chunks [][]int32) []uint16 {
	type home struct{ bucket, row uint16 }
	homes := make([]home, o.Rows)
	for row, i := range l.RowPlace {
		b, _ := slices.BinarySearch(bounds, int(i)+1)
		homes[row] = home{uint16(b - 1), uint16(int(i) - bounds[b-1])}
	}
	next, places := make([]int, len(bounds)-1), make([][]int, len(chunks))
	for b := range next {
		next[b] = o.Start[bounds[b]]
	}
	for c, own := range chunks {
		places[c] = slices.Clone(next)
		for row, count := range own {
			next[homes[row].bucket] += int(count)
		}
	}
	rows := kernel.Make[uint16](len(o.Y))
	pool.Run(len(chunks), func(c int) {
		place := places[c]
		for k, hi := kernel.Share(len(l.Y), c, len(chunks)); k < hi; k++ {
			h := homes[l.Row[k]]
			at := place[h.bucket]
			place[h.bucket]++
			rows[at], o.Col[at], o.Y[at] = h.row, l.ColPlace[l.Col[k]], l.Y[k]
		}
	})
	return rows
}

// bucketSorter is the scratch memory for one bucket.
type bucketSorter struct {
	cells, spare []Cell
	next         []int
	sum          bool
}

// sort puts the cells of rows lo to hi−1 in their places, and returns how many are distinct.
func (s *bucketSorter) sort(o *Observed, rows []uint16, counts []int, lo, hi int) (distinct int) {
	s.cells = s.cells[:0]
	k := o.Start[lo]
	for _, count := range counts[lo:hi] {
		for range count {
			s.cells = append(s.cells, Cell{int32(rows[k]), o.Col[k], o.Y[k]})
			k++
		}
	}
	s.byColumn(o.Cols)
	s.next = append(s.next[:0], o.Start[lo:hi]...)
	for _, c := range s.cells {
		at := s.next[c.Row]
		s.next[c.Row]++
		o.Col[at], o.Y[at] = c.Col, c.Y
	}
	for i := lo; i < hi; i++ {
		first := o.Start[i]
		kept := s.merge(o.Col[first:first+counts[i]], o.Y[first:])
		o.pad(i, first+kept)
		distinct += kept
	}
	return distinct
}

// byColumn sorts the cells by their columns, and keeps equal ones in order.
func (s *bucketSorter) byColumn(cols int) {
	width := bits.Len(uint(cols))
	passes := (width + radixBits - 1) / radixBits
	digit := (width + passes - 1) / passes
	mask := int32(1)<<digit - 1
	s.spare = slices.Grow(s.spare[:0], len(s.cells))[:len(s.cells)]
	for shift := 0; shift < width; shift += digit {
		var next [1<<radixBits + 1]int
		for _, c := range s.cells {
			next[c.Col>>shift&mask+1]++
		}
		for d := range mask {
			next[d+1] += next[d]
		}
		for _, c := range s.cells {
			d := c.Col >> shift & mask
			s.spare[next[d]] = c
			next[d]++
		}
		s.cells, s.spare = s.spare, s.cells
	}
}

// merge joins the repeats in a sorted row, and returns how many cells are left.
func (s *bucketSorter) merge(cols []int32, y []float64) (kept int) {
	repeats := 0.0
	for k, j := range cols {
		switch {
		case kept == 0 || cols[kept-1] != j:
			cols[kept], y[kept], repeats = j, y[k], 1
			kept++
		case s.sum:
			y[kept-1] += y[k]
		default:
			repeats++
			y[kept-1] += (y[k] - y[kept-1]) / repeats
		}
	}
	return kept
}
