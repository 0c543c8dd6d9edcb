package ranks

import (
	"hash/crc32"
	"slices"
)

// Route takes each of a rank's entries to another rank. Entries arrive in the order of their ranks, and then in their own.
type Route struct {
	Ranks
	to                []int32
	sending, arriving []int
}

// NewRoute sends entry k to rank to[k].
func (r Ranks) NewRoute(to []int32) *Route {
	route := &Route{r, to, make([]int, r.Size()), make([]int, r.Size())}
	for _, rank := range to {
		route.sending[rank]++
	}
	route.announce()
	return route
}

func (t *Route) announce() {
	if copy(t.arriving, t.sending); !t.Alone() {
		t.group.Exchange(bytesOf(t.arriving), bytesOf(t.sending), sizeOf[int](), t.ones(), t.ones())
	}
}

// Send returns what arrives, when each rank's entries take the route. They must hold no pointers.
func Send[T any](t *Route, entries []T) []T {
	if t.Alone() {
		return entries
	}
	next, sorted := make([]int, t.Size()), make([]T, len(entries))
	for rank := 1; rank < len(next); rank++ {
		next[rank] = next[rank-1] + t.sending[rank-1]
	}
	for k, rank := range t.to {
		sorted[next[rank]] = entries[k]
		next[rank]++
	}
	return exchange(t, sorted)
}

func exchange[T any](t *Route, sorted []T) []T {
	arrived := make([]T, total(t.arriving))
	t.group.Exchange(bytesOf(arrived), bytesOf(sorted), sizeOf[T](), t.arriving, t.sending)
	return arrived
}

// Union returns each text that any rank has, once, in an order that is the same on all of them.
func (r Ranks) Union(own []string) []string {
	if r.Alone() {
		return own
	}
	// Equal texts meet on one rank, so that each crosses to all the others only once.
	parts, t := make([][]byte, r.Size()), r.NewRoute(nil)
	for _, text := range own {
		rank := int(crc32.ChecksumIEEE([]byte(text)) % uint32(len(parts)))
		parts[rank] = pack(parts[rank], text)
	}
	for rank, part := range parts {
		t.sending[rank] = len(part)
	}
	t.announce()
	met := unpack(exchange(t, slices.Concat(parts...)))
	slices.Sort(met)
	return r.Texts(slices.Compact(met))
}

// streamBytes are passed on at a time.
const streamBytes = 1 << 22

// Stream shows rank 0 the entries of all the ranks, in order, a piece at a time. They must hold no pointers.
func Stream[T any](r Ranks, own []T, visit func([]T)) {
	if r.Rank() == 0 {
		visit(own)
	}
	piece := streamBytes / sizeOf[T]()
	for rank, count := range Each(r, len(own)) {
		for lo := 0; rank > 0 && lo < count; lo += piece {
			t, hi := &Route{r, nil, make([]int, r.Size()), make([]int, r.Size())}, min(lo+piece, count)
			switch r.Rank() {
			case 0:
				t.arriving[rank] = hi - lo
				visit(exchange[T](t, nil))
			case rank:
				t.sending[0] = hi - lo
				exchange(t, own[lo:hi])
			default:
				exchange[T](t, nil)
			}
		}
	}
}
