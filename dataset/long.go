package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// smallID bounds the ids that are looked up in a table and not hashed.
const smallID = 1 << 22

// asSmallID returns the number that id spells in the one plain way, or -1: 7 is such an id, and 007 is not.
func asSmallID(id []byte) int32 {
	if len(id) == 0 || len(id) > 7 || id[0] == '0' && len(id) > 1 {
		return -1
	}
	n := int32(0)
	for _, c := range id {
		if c-'0' > 9 {
			return -1
		}
		n = 10*n + int32(c-'0')
	}
	if n >= smallID {
		return -1
	}
	return n
}

// interner numbers ids in the order in which they first appear.
type interner struct {
	ids   []string
	small []int32 // one more than the place, or 0
	other map[string]int32
}

func (in *interner) number(n int32) int32 {
	if n >= smallID {
		return in.text(strconv.AppendInt(nil, int64(n), 10))
	}
	if int(n) >= len(in.small) {
		in.small = append(in.small, make([]int32, int(n)+1-len(in.small))...)
	}
	if in.small[n] == 0 {
		in.ids = append(in.ids, strconv.Itoa(int(n)))
		in.small[n] = int32(len(in.ids))
	}
	return in.small[n] - 1
}

func (in *interner) text(id []byte) int32 {
	if n := asSmallID(id); n >= 0 {
		return in.number(n)
	}
	place, ok := in.other[string(id)]
	if !ok {
		if in.other == nil {
			in.other = map[string]int32{}
		}
		place, in.ids = int32(len(in.ids)), append(in.ids, string(id))
		in.other[in.ids[place]] = place
	}
	return place
}

// longBlock is a parsed block of a long file. An id is a small number, or ^k for the text others[k].
type longBlock struct {
	ids          []int32 // user and item by turns
	others       [][]byte
	values       []float64
	missing      int
	firstMissing string
	err          error

	evidence evidence
	// doubts has the value under a decimal comma of each rating that the other mark reads differently.
	doubts []doubt
	// witnesses has the first cell to give each kind of evidence.
	witnesses []witness
}

type doubt struct {
	index int
	value float64
}

type witness struct {
	evidence evidence
	place    string
	cell     []byte
}

func (p *longBlock) parse(h *shape, b block, found []int, mark byte) {
	*p = longBlock{ids: p.ids[:0], others: p.others[:0], values: p.values[:0], doubts: p.doubts[:0]}
	place := func(line, j int) string { return fmt.Sprintf("line %d, column %s", line, quote(h.names[j])) }
	lacks := func(line, j int) {
		if p.missing++; p.missing == 1 {
			p.firstMissing = place(line, j)
		}
	}
	p.err = h.rows(b, func(line int, fields [][]byte) error {
		for _, j := range found[:ratingRole] {
			id := asSmallID(fields[j])
			if id < 0 {
				if id, p.others = ^int32(len(p.others)), append(p.others, fields[j]); len(fields[j]) == 0 {
					lacks(line, j)
				}
			}
			p.ids = append(p.ids, id)
		}
		if len(found) == ratingRole {
			p.values = append(p.values, 0)
			return nil
		}
		j := found[ratingRole]
		x, e, ok := parseNumber(fields[j], mark)
		switch {
		case !ok && !isMissing(fields[j]):
			return fail(ErrMalformed, "%s: the rating %s is not a number; mend it, or give --rating-column", place(line, j), quote(fields[j]))
		case !ok:
			x, e = math.NaN(), 0
			lacks(line, j)
		case e&maybe != 0 && p.evidence&sure != dotSure:
			other, _ := parseStyled(fields[j], ',')
			p.doubts = append(p.doubts, doubt{len(p.values), other})
		}
		if e&^p.evidence != 0 {
			p.evidence, p.witnesses = p.evidence|e, append(p.witnesses, witness{e, place(line, j), slices.Clone(fields[j])})
		}
		p.values = append(p.values, x)
		return nil
	})
}

// longRatings streams the text, so that memory goes to the ratings alone.
func (s *source) longRatings(h *shape, found []int) (*listing, error) {
	pool := kernel.NewPool(s.Threads)
	defer pool.Close()
	r, parsed := &listing{}, make([]longBlock, batch)
	if r.Header = h.named; h.named {
		r.Corner = h.names[found[userRole]]
	}
	var all longBlock
	err := s.text.batches(h.delimiter, false, func(blocks []block) error {
		pool.Run(len(blocks), func(k int) { parsed[k].parse(h, blocks[k], found, s.mark()) })
		for k, p := range parsed[:len(blocks)] {
			if p.err != nil {
				return p.err
			}
			if r.Value == nil {
				// Room that is never touched costs nothing, and growing would hold two copies.
				room := int(min(1.25*float64(s.size)*float64(len(p.values))/float64(len(blocks[k].data)), maxCells))
				r.User, r.Item, r.Value = kernel.Make[int32](room)[:0], kernel.Make[int32](room)[:0], kernel.Make[float64](room)[:0]
			}
			if all.evidence |= p.evidence; all.evidence&sure != dotSure {
				for _, d := range p.doubts {
					all.doubts = append(all.doubts, doubt{len(r.Value) + d.index, d.value})
				}
			}
			all.witnesses = append(all.witnesses, p.witnesses...)
			r.merge(&p)
		}
		return checkSides(0, 0, float64(len(r.Value)))
	})
	if err != nil {
		return nil, err
	}
	if len(found) == ratingRole && r.missing > 0 {
		return nil, fail(ErrMissing, "an id is missing at %s; fill it in", r.firstMissing)
	}
	return r.finish(Long), all.settle(r.Value, h.delimiter)
}

func (r *listing) merge(p *longBlock) {
	intern := func(in *interner, id int32) int32 {
		if id < 0 {
			return in.text(p.others[^id])
		}
		return in.number(id)
	}
	for k := range p.values {
		r.User, r.Item = append(r.User, intern(&r.users, p.ids[2*k])), append(r.Item, intern(&r.items, p.ids[2*k+1]))
	}
	r.Value, r.missing, r.firstMissing = append(r.Value, p.values...), r.missing+p.missing, cmp.Or(r.firstMissing, p.firstMissing)
}

// settle puts the doubtful values right, now that the whole column has been seen.
func (p *longBlock) settle(values []float64, delimiter string) error {
	mark := decide(p.evidence, 0, delimiter)
	if mark == ',' {
		for _, d := range p.doubts {
			values[d.index] = d.value
		}
	}
	var seen evidence
	for _, w := range p.witnesses {
		if seen |= w.evidence; mark == 0 && blames(p.evidence, seen, w.evidence) {
			return undecided(w.place, p.evidence, w.cell)
		}
	}
	return nil
}
