package frame

import "strconv"

// SmallID bounds the ids that are looked up in a table and not hashed.
const SmallID = 1 << 22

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
	if n >= SmallID {
		return -1
	}
	return n
}

// Interner numbers ids in the order in which they first appear.
type Interner struct {
	IDs   []string
	small []int32 // one more than the place, or 0
	other map[string]int32
}

// Number returns the place of the id that spells n, adding it if it is new.
func (in *Interner) Number(n int32) int32 {
	if n >= SmallID {
		return in.Text(strconv.AppendInt(nil, int64(n), 10))
	}
	if int(n) >= len(in.small) {
		in.small = append(in.small, make([]int32, int(n)+1-len(in.small))...)
	}
	if in.small[n] == 0 {
		in.IDs = append(in.IDs, strconv.Itoa(int(n)))
		in.small[n] = int32(len(in.IDs))
	}
	return in.small[n] - 1
}

// Text returns the place of an id, adding it if it is new.
func (in *Interner) Text(id []byte) int32 {
	if n := asSmallID(id); n >= 0 {
		return in.Number(n)
	}
	place, ok := in.other[string(id)]
	if !ok {
		if in.other == nil {
			in.other = map[string]int32{}
		}
		place, in.IDs = int32(len(in.IDs)), append(in.IDs, string(id))
		in.other[in.IDs[place]] = place
	}
	return place
}

// Known returns the place of an id that has been seen, or -1. It changes nothing, so threads may call it at once.
func (in *Interner) Known(id []byte) int32 {
	if n := asSmallID(id); n >= 0 {
		return in.KnownNumber(n)
	}
	if place, ok := in.other[string(id)]; ok {
		return place
	}
	return -1
}

// KnownNumber is Known for the id that spells n.
func (in *Interner) KnownNumber(n int32) int32 {
	if int(n) >= len(in.small) {
		return -1
	}
	return in.small[n] - 1
}
