package frame

import "fmt"

// Narrow leaves only the rows from lo to hi−1.
func (t *Typed) Narrow(lo, hi int) {
	decode, where, start := t.Decode, t.Where, 0
	if t.Seek != nil {
		start = t.Seek(lo)
	}
	t.Count = hi - lo
	t.Where = func(i int) string {
		if where == nil {
			return fmt.Sprint("row ", lo+i+1)
		}
		return where(lo + i)
	}
	t.Decode = func(j int, visit func(*Chunk) bool) error {
		row := start
		return decode(j, func(c *Chunk) bool {
			part, n := *c, len(c.Values)
			from, to := min(max(lo-row, 0), n), min(max(hi-row, 0), n)
			if part.Values = c.Values[from:to]; c.Codes != nil {
				part.Codes = c.Codes[from:to]
			}
			row += n
			return visit(&part) && row < hi
		})
	}
}
