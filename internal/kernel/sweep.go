package kernel

// Sums are what a pass over vectors adds up.
type Sums [4]float64

// Sweeper makes several passes over long vectors at the price of one: it takes them
// in blocks that stay in the first-level cache, and very long ones on all the threads.
type Sweeper struct {
	n     int
	pool  *Pool
	sums  []Sums
	room  Matrix
	job   func(chunk int)
	visit func(lo, hi int, room []float64) Sums
}

// A block of sweepBlock entries of each of a few vectors fits that cache. A chunk of sweepGrain is worth a thread.
const sweepBlock, sweepGrain = 1024, 1 << 17

// NewSweeper returns one for vectors of n entries.
func NewSweeper(n int, pool *Pool) *Sweeper {
	chunks := Chunks(n, sweepGrain)
	s := &Sweeper{n: n, pool: pool, sums: make([]Sums, chunks), room: NewMatrix(chunks, min(n, sweepBlock))}
	s.job = s.chunk
	return s
}

// Run calls visit for each block, with room for as many entries, and adds up what it returns.
func (s *Sweeper) Run(visit func(lo, hi int, room []float64) Sums) (total Sums) {
	s.visit = visit
	s.pool.Run(len(s.sums), s.job)
	for _, sums := range s.sums {
		total.add(sums)
	}
	return total
}

func (s *Sweeper) chunk(k int) {
	var total Sums
	for lo, end := Share(s.n, k, len(s.sums)); lo < end; lo += sweepBlock {
		hi := min(lo+sweepBlock, end)
		total.add(s.visit(lo, hi, s.room.Row(k)[:hi-lo]))
	}
	s.sums[k] = total
}

func (a *Sums) add(b Sums) {
	for k, x := range b {
		a[k] += x
	}
}
