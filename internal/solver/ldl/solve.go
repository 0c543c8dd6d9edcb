package ldl

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// A panel of fewer entries than smallPanel, or of one column, is solved with entry by entry.
const smallPanel = 96

// link is an entry of L in such a panel. Its row and its column are numbered as the caller does.
type link struct {
	row, col int32
	value    float64
}

// stretch is the links of some small panels, and the large one that follows them, or nil.
type stretch struct {
	links []link
	large *supernode
}

func (s *supernode) isSmall() bool { return s.width == 1 || s.width*len(s.rows) < smallPanel }

// listLinks lays them out in one list, since loops over a few entries each would spend their time on branches.
func (f *Factor) listLinks() {
	count := 0
	for k := range f.supernodes {
		if s := &f.supernodes[k]; s.isSmall() {
			count += s.width*len(s.rows) - s.width*(s.width+1)/2
		}
	}
	f.links, f.linkPlaces = kernel.Make[link](count)[:0], kernel.Make[place](count)[:0]
	from := 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		if !s.isSmall() {
			f.stretches, from = append(f.stretches, stretch{f.links[from:], s}), len(f.links)
			continue
		}
		for c := range s.width {
			for at := c + 1; at < len(s.rows); at++ {
				f.links = append(f.links, link{row: f.Order[s.rows[at]], col: f.Order[s.first+c]})
				f.linkPlaces = append(f.linkPlaces, place(s.start+c*len(s.rows)+at))
			}
		}
	}
	f.stretches = append(f.stretches, stretch{f.links[from:], nil})
}

// Inverses returns the diagonal of D⁻¹, in the caller's order.
func (f *Factor) Inverses() []float64 { return f.inverses }

// Forward replaces b by L⁻¹·b. With [Factor.Backward] after it, that solves L·D·Lᵀ·x = b.
func (f *Factor) Forward(b []float64) {
	for _, part := range f.stretches {
		for _, l := range part.links {
			b[l.row] -= l.value * b[l.col]
		}
		if part.large != nil {
			f.forward(part.large, b)
		}
	}
}

// Backward replaces b by (D·Lᵀ)⁻¹·b.
func (f *Factor) Backward(b []float64) {
	kernel.Mul(b[:len(f.inverses)], b, f.inverses)
	for k := len(f.stretches) - 1; k >= 0; k-- {
		part := &f.stretches[k]
		if part.large != nil {
			f.backward(part.large, b)
		}
		for at := len(part.links) - 1; at >= 0; at-- {
			l := &part.links[at]
			b[l.col] -= l.value * b[l.row]
		}
	}
}

func (f *Factor) forward(s *supernode, b []float64) {
	p, height, order := f.panel(s), len(s.rows), f.Order[s.first:][:s.width]
	own, below := f.gathered[:s.width], f.gathered[s.width:height]
	for c, i := range order {
		own[c] = b[i]
	}
	for c := 0; c < s.width && !s.siblings; c++ {
		b[order[c]] = own[c]
		addTimes(own[c+1:], -own[c], p.Data[c*height+c+1:])
	}
	if len(below) == 0 {
		return
	}
	clear(below)
	p.Columns(s.width, height).AddMulTrans(below, own)
	for k, i := range s.rows[s.width:] {
		b[f.Order[i]] -= below[k]
	}
}

func (f *Factor) backward(s *supernode, b []float64) {
	p, height, order := f.panel(s), len(s.rows), f.Order[s.first:][:s.width]
	own, below := f.gathered[:s.width], f.gathered[s.width:height]
	for k, i := range s.rows[s.width:] {
		below[k] = b[f.Order[i]]
	}
	if clear(own); len(below) > 0 {
		p.Columns(s.width, height).MulVec(own, below)
	}
	for c := s.width - 1; c >= 0; c-- {
		sum := own[c]
		if rest, l := own[c+1:], p.Data[c*height+c+1:]; len(rest) > short && !s.siblings {
			sum += kernel.Dot(rest, l)
		} else if !s.siblings {
			for k := len(rest) - 1; k >= 0; k-- { // the newest comes last
				sum += l[k] * rest[k]
			}
		}
		own[c] = b[order[c]] - sum
		b[order[c]] = own[c]
	}
}
