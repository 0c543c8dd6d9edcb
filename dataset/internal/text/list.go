package text

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// The places of the columns that List is given.
const userRole, itemRole, ratingRole = 0, 1, 2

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

func (c *idColumn) settle(in *frame.Interner) []int32 {
	for _, f := range c.fresh {
		c.places[f.index] = in.Text(f.id)
	}
	return c.places
}

func (c *idColumn) emptied() idColumn { return idColumn{c.places[:0], c.fresh[:0]} }

// listBlock is a parsed block of a list of ratings.
type listBlock struct {
	ids          [ratingRole]idColumn
	values       []float64
	missing      int
	firstMissing string
	err          error

	evidence cell.Evidence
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
	evidence cell.Evidence
	place    string
	text     []byte
}

// parse reads a block. It only looks at the ids of r.
func (p *listBlock) parse(h *shape, b block, found []int, syntax cell.Syntax, r *frame.List) {
	*p = listBlock{ids: [...]idColumn{p.ids[userRole].emptied(), p.ids[itemRole].emptied()}, values: p.values[:0], doubts: p.doubts[:0]}
	interners := [...]*frame.Interner{&r.Users, &r.Items}
	if len(h.Delimiter) == 1 && h.Delimiter != blanks && h.Delimiter[0]-'0' > 9 && syntax.NA == nil {
		b = p.wholeNumbers(h, b, found, interners)
	}
	lacks := func(line, j int) {
		if p.missing++; p.missing == 1 {
			p.firstMissing = h.place(line, j)
		}
	}
	p.err = h.rows(b, func(line int, fields [][]byte) error {
		for role, j := range found[:ratingRole] {
			if len(fields[j]) == 0 {
				lacks(line, j)
			}
			p.ids[role].add(interners[role].Known(fields[j]), fields[j])
		}
		if len(found) == ratingRole {
			p.values = append(p.values, 1)
			return nil
		}
		j := found[ratingRole]
		x, e, ok := syntax.Number(fields[j])
		switch {
		case !ok && !syntax.Absent(fields[j]):
			return frame.NotARating(h.place(line, j), string(fields[j]))
		case !ok:
			x, e = math.NaN(), 0
			lacks(line, j)
		case e&cell.Maybe != 0 && p.evidence&cell.Sure != cell.DotSure:
			other, _ := cell.Styled(fields[j], ',')
			p.doubts = append(p.doubts, doubt{len(p.values), other})
		}
		if e&^p.evidence != 0 {
			p.evidence, p.witnesses = p.evidence|e, append(p.witnesses, witness{e, h.place(line, j), slices.Clone(fields[j])})
		}
		p.values = append(p.values, x)
		return nil
	})
}

// wholeNumbers reads the lines at the start of b that hold nothing but whole numbers, as most large files do, and returns the rest.
func (p *listBlock) wholeNumbers(h *shape, b block, found []int, interners [ratingRole]*frame.Interner) block {
	// A number of up to maxDigits is exact as a float64.
	const maxDigits = 15
	type field struct{ start, end, value int }
	fields, data, at := make([]field, len(h.Names)), b.data, 0
	for ; ; b.line++ {
		b.data = data[at:]
		for j := range fields {
			start, value, last := at, 0, h.Delimiter[0]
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
			if f.value < frame.SmallID && data[f.start] != '0' {
				p.ids[role].add(in.KnownNumber(int32(f.value)), data[f.start:f.end])
			} else {
				p.ids[role].add(in.Known(data[f.start:f.end]), data[f.start:f.end])
			}
		}
		value := 1
		if len(found) > ratingRole {
			value = fields[found[ratingRole]].value
		}
		p.values = append(p.values, float64(value))
	}
}

// List implements frame.Source. It streams the text, so that memory goes to the ratings alone.
func (t *Delimited) List(found []int) (*frame.List, error) {
	defer t.noteRepeats(t.settings.Log)
	pool := kernel.NewPool(t.settings.Threads)
	defer pool.Close()
	h, r, parsed := t.shape, &frame.List{}, make([]listBlock, batch)
	var all listBlock
	err := t.stream.batches(h.Delimiter, false, func(blocks []block) error {
		if t.passes != nil {
			blocks = slices.DeleteFunc(blocks, t.passes)
		}
		pool.Run(len(blocks), func(k int) { parsed[k].parse(h, blocks[k], found, t.settings.Syntax, r) })
		for k, p := range parsed[:len(blocks)] {
			if p.err != nil {
				return p.err
			}
			if r.Value == nil {
				// Room that is never touched costs nothing, and growing would hold two copies.
				room := int(min(1.25*float64(t.stream.Size)*float64(len(p.values))/float64(len(blocks[k].data)), fault.MaxCells))
				r.User, r.Item, r.Value = kernel.Make[int32](room)[:0], kernel.Make[int32](room)[:0], kernel.Make[float64](room)[:0]
			}
			if all.evidence |= p.evidence; all.evidence&cell.Sure != cell.DotSure {
				for _, d := range p.doubts {
					all.doubts = append(all.doubts, doubt{len(r.Value) + d.index, d.value})
				}
			}
			all.witnesses = append(all.witnesses, p.witnesses...)
			p.addTo(r)
		}
		return fault.CheckSides(0, 0, float64(len(r.Value)))
	})
	if err != nil {
		return nil, err
	}
	r.Conclude = func(others ranks.Ranks) error { return t.conclude(others, &all, r.Value) }
	return r, nil
}

func (p *listBlock) addTo(r *frame.List) {
	r.User = append(r.User, p.ids[userRole].settle(&r.Users)...)
	r.Item = append(r.Item, p.ids[itemRole].settle(&r.Items)...)
	r.Value, r.Missing, r.FirstMissing = append(r.Value, p.values...), r.Missing+p.missing, cmp.Or(r.FirstMissing, p.firstMissing)
}

// settle puts the doubtful values right, now that the whole column has been seen. Seen is the evidence of earlier shares.
func (p *listBlock) settle(values []float64, delimiter string, seen cell.Evidence) error {
	mark := cell.Decide(p.evidence, 0, delimiter)
	if mark == ',' {
		for _, d := range p.doubts {
			values[d.index] = d.value
		}
	}
	for _, w := range p.witnesses {
		if seen |= w.evidence; mark == 0 && cell.Blames(p.evidence, seen, w.evidence) {
			return cell.Undecided(w.place, p.evidence, w.text)
		}
	}
	return nil
}
