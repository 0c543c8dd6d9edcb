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

// known returns the place of an id that has been seen, or -1. It changes nothing, so threads may call it at once.
func (in *interner) known(id []byte) int32 {
	if n := asSmallID(id); n >= 0 {
		return in.knownNumber(n)
	}
	if place, ok := in.other[string(id)]; ok {
		return place
	}
	return -1
}

func (in *interner) knownNumber(n int32) int32 {
	if int(n) >= len(in.small) {
		return -1
	}
	return in.small[n] - 1
}

// idColumn is the users or the items of a block. Those that earlier blocks did not have are numbered when it is merged.
type idColumn struct {
	places []int32
	fresh  []freshID
}

type freshID struct {
	index int
	id    []byte
}

func (c *idColumn) add(place int32, id []byte) {
	if place < 0 {
		c.fresh = append(c.fresh, freshID{len(c.places), id})
	}
	c.places = append(c.places, place)
}

func (c *idColumn) settle(in *interner) []int32 {
	for _, f := range c.fresh {
		c.places[f.index] = in.text(f.id)
	}
	return c.places
}

func (c *idColumn) emptied() idColumn { return idColumn{c.places[:0], c.fresh[:0]} }

// longBlock is a parsed block of a long file.
type longBlock struct {
	ids          [ratingRole]idColumn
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

// parse reads a block. It only looks at the ids of r.
func (p *longBlock) parse(h *shape, b block, found []int, mark byte, r *listing) {
	*p = longBlock{ids: [...]idColumn{p.ids[userRole].emptied(), p.ids[itemRole].emptied()}, values: p.values[:0], doubts: p.doubts[:0]}
	interners := [...]*interner{&r.users, &r.items}
	if len(h.delimiter) == 1 && h.delimiter != blanks && h.delimiter[0]-'0' > 9 {
		b = p.wholeNumbers(h, b, found, interners)
	}
	place := func(line, j int) string { return fmt.Sprintf("line %d, column %s", line, quote(h.names[j])) }
	lacks := func(line, j int) {
		if p.missing++; p.missing == 1 {
			p.firstMissing = place(line, j)
		}
	}
	p.err = h.rows(b, func(line int, fields [][]byte) error {
		for role, j := range found[:ratingRole] {
			if len(fields[j]) == 0 {
				lacks(line, j)
			}
			p.ids[role].add(interners[role].known(fields[j]), fields[j])
		}
		if len(found) == ratingRole {
			p.values = append(p.values, 1)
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

// wholeNumbers reads the lines at the start of b that hold nothing but whole numbers, as most large files do, and returns the rest.
func (p *longBlock) wholeNumbers(h *shape, b block, found []int, interners [ratingRole]*interner) block {
	// A number of up to maxDigits is exact as a float64.
	const maxDigits = 15
	type field struct{ start, end, value int }
	fields, data, at := make([]field, len(h.names)), b.data, 0
	for ; ; b.line++ {
		b.data = data[at:]
		for j := range fields {
			start, value, last := at, 0, h.delimiter[0]
			for ; at < len(data) && data[at]-'0' <= 9; at++ {
				value = 10*value + int(data[at]-'0')
			}
			if j == len(fields)-1 {
				last = '\n'
			}
			if at == start || at-start > maxDigits || at == len(data) || data[at] != last {
				return b
			}
			fields[j] = field{start, at, value}
			at++
		}
		for role, in := range interners {
			f := fields[found[role]]
			if f.value < smallID && data[f.start] != '0' {
				p.ids[role].add(in.knownNumber(int32(f.value)), data[f.start:f.end])
			} else {
				p.ids[role].add(in.known(data[f.start:f.end]), data[f.start:f.end])
			}
		}
		value := 1
		if len(found) > ratingRole {
			value = fields[found[ratingRole]].value
		}
		p.values = append(p.values, float64(value))
	}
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
		pool.Run(len(blocks), func(k int) { parsed[k].parse(h, blocks[k], found, s.mark(), r) })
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
	return r.finish(Long), all.settle(r.Value, h.delimiter)
}

func (r *listing) merge(p *longBlock) {
	r.User = append(r.User, p.ids[userRole].settle(&r.users)...)
	r.Item = append(r.Item, p.ids[itemRole].settle(&r.items)...)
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
