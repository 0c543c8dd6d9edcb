package matrix

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// A line of LIBSVM is: label [qid:n] index:value ... [# comment].
var libsvmLine = regexp.MustCompile(`^[^\s:]+(\s+qid:\d+)?(\s+\d+:[^\s:,;|]+)*$`)

// IsLIBSVM reports whether the first lines have that form, and one has an entry.
func IsLIBSVM(sample []byte) bool {
	const enough, most = 200, 300 // bytes of a line, and lines
	lines, entries := 0, 0
	for line := range bytes.Lines(sample) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		line = bytes.TrimSpace(line)
		if len(line) > enough {
			line = bytes.TrimSpace(line[:max(bytes.LastIndexAny(line[:enough], " \t"), 1)])
		}
		if len(line) == 0 {
			continue
		}
		// Later labels may be anything, and get an error of their own.
		if !libsvmLine.Match(line) || lines == 0 && (bytes.ContainsAny(line, ",;|") || cell.IsText(string(bytes.Fields(line)[0]))) {
			return false
		}
		lines, entries = lines+1, entries+bytes.Count(line, []byte(":"))
		if lines >= 2 && entries > 0 || lines > most {
			break
		}
	}
	return entries > 0
}

// parseEntry reads a value of a format that has no dialects, where NaN marks a missing one.
func parseEntry(text []byte) (float64, bool) {
	x, _, ok := cell.Plain(text)
	if !ok && cell.IsMissing(text) && len(text) > 0 {
		return math.NaN(), true
	}
	return x, ok
}

// ReadLIBSVM reads text of which IsLIBSVM is true.
func ReadLIBSVM(t *text.Stream) (*frame.Numeric, error) {
	e, first := &frame.Numeric{Start: []int{0}, Labels: []string{}}, 1
	sample, err := t.Peek()
	if err != nil {
		return nil, err
	}
	// Room that is never touched costs nothing, and growing would copy.
	seen := bytes.Count(sample, []byte(":")) + bytes.Count(sample, []byte("\n"))
	room := int(min(1.25*float64(t.Size)*float64(seen)/float64(len(sample)), fault.MaxCells))
	e.Col, e.Value = kernel.Make[int32](room)[:0], kernel.Make[float64](room)[:0]
	top, topLine := 0, 0
	err = t.Lines(func(line int, data []byte) error {
		data, _, _ = bytes.Cut(data, []byte("#"))
		var label []byte
		for field := range bytes.FieldsSeq(data) {
			key, text, _ := bytes.Cut(field, []byte(":"))
			if label == nil || string(key) == "qid" {
				if label == nil {
					label = field
				}
				continue
			}
			j, err := strconv.Atoi(string(key))
			x, ok := parseEntry(text)
			if err != nil || j < 0 || !ok {
				return fault.New(fault.ErrMalformed, "line %d: %s is not index:value, with an index that fits and a finite number", line, suggest.Quote(field))
			}
			if j > top {
				top, topLine = j, line
			}
			first, e.Col, e.Value = min(first, j), append(e.Col, int32(j)), append(e.Value, x)
		}
		if label == nil {
			return nil
		}
		if lo := e.Start[e.Count]; top < fault.MaxCells && !sortRow(e.Col[lo:], e.Value[lo:]) {
			return fault.New(fault.ErrMalformed, "line %d gives an index twice", line)
		}
		y, ok := parseEntry(label)
		if !ok {
			return fault.New(fault.ErrMalformed, "line %d: the label %s is not a number", line, suggest.Quote(label))
		}
		e.Col, e.Value, e.Labels = append(e.Col, -1), append(e.Value, y), append(e.Labels, string(label))
		e.Count, e.Start = e.Count+1, append(e.Start, len(e.Col))
		return fault.CheckSides(0, 0, float64(len(e.Col)))
	})
	if err != nil {
		return nil, err
	}
	if err := fault.CheckSides(float64(e.Count), float64(top), float64(len(e.Col))); err != nil {
		return nil, fault.New(fault.ErrLimit, "line %d has the index %d: %v", topLine, top, err)
	}
	e.Cols = top - first + 2
	for k, j := range e.Col {
		if e.Col[k] = j - int32(first); j < 0 {
			e.Col[k] = int32(e.Cols - 1)
		}
	}
	e.ZeroBased = first == 0
	return e, nil
}

// sortRow puts entries in the order of their columns, and reports whether those are distinct.
func sortRow(cols []int32, values []float64) bool {
	if !slices.IsSorted(cols) {
		order := make([]uint64, len(cols))
		for k, j := range cols {
			order[k] = uint64(j)<<32 | uint64(k)
		}
		slices.Sort(order)
		was := slices.Clone(values)
		for k, key := range order {
			cols[k], values[k] = int32(key>>32), was[uint32(key)]
		}
	}
	for k := 1; k < len(cols); k++ {
		if cols[k] == cols[k-1] {
			return false
		}
	}
	return true
}
