package dataset

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// A line of LIBSVM is: label [qid:n] index:value ... [# comment].
var libsvmLine = regexp.MustCompile(`^[^\s:]+(\s+qid:\d+)?(\s+\d+:[^\s:,;|]+)*$`)

// looksLikeLIBSVM reports whether the first lines have that form, and one has an entry.
func looksLikeLIBSVM(sample []byte) bool {
	lines, entries := 0, 0
	for line := range bytes.Lines(sample) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		if line = bytes.TrimSpace(line); len(line) > 200 {
			line = line[:max(bytes.LastIndexByte(line[:200], ' '), 1)]
		}
		if len(line) > 0 && (!libsvmLine.Match(line) || lines == 0 && bytes.ContainsAny(line, ",;|")) {
			return false
		}
		if entries += bytes.Count(line, []byte(":")); len(line) > 0 {
			lines++
		}
		if lines >= 2 && entries > 0 || lines > sampleRecords {
			break
		}
	}
	return entries > 0
}

// parseEntry reads a value of a format that has no dialects, where NaN marks a missing one.
func parseEntry(cell []byte) (float64, bool) {
	x, _, ok := parsePlain(cell)
	if !ok && isMissing(cell) && len(cell) > 0 {
		return math.NaN(), true
	}
	return x, ok
}

func (s *source) readLIBSVM(t *text) error {
	e := &entries{start: []int{0}, first: 1, labels: []string{}}
	// Room that is never touched costs nothing, and growing would copy.
	seen := bytes.Count(t.pending, []byte(":")) + bytes.Count(t.pending, newline)
	room := int(min(1.25*float64(s.size)*float64(seen)/float64(len(t.pending)), maxCells))
	e.col, e.value = kernel.Make[int32](room)[:0], kernel.Make[float64](room)[:0]
	top, topLine := 0, 0
	err := t.lines(func(line int, data []byte) error {
		data, _, _ = bytes.Cut(data, []byte("#"))
		var label []byte
		for field := range bytes.FieldsSeq(data) {
			key, cell, _ := bytes.Cut(field, []byte(":"))
			if label == nil || string(key) == "qid" {
				if label == nil {
					label = field
				}
				continue
			}
			j, err := strconv.Atoi(string(key))
			x, ok := parseEntry(cell)
			if err != nil || j < 0 || !ok {
				return fail(ErrMalformed, "line %d: %s is not index:value, with an index that fits and a finite number", line, quote(field))
			}
			if j > top {
				top, topLine = j, line
			}
			e.first, e.col, e.value = min(e.first, j), append(e.col, int32(j)), append(e.value, x)
		}
		if label == nil {
			return nil
		}
		if lo := e.start[e.rows]; top < maxCells && !sortRow(e.col[lo:], e.value[lo:]) {
			return fail(ErrMalformed, "line %d gives an index twice", line)
		}
		y, ok := parseEntry(label)
		if !ok {
			return fail(ErrMalformed, "line %d: the label %s is not a number", line, quote(label))
		}
		e.col, e.value, e.labels = append(e.col, -1), append(e.value, y), append(e.labels, string(label))
		e.rows, e.start = e.rows+1, append(e.start, len(e.col))
		return checkSides(0, 0, float64(len(e.col)))
	})
	if err != nil {
		return err
	}
	if err := checkSides(float64(e.rows), float64(top), float64(len(e.col))); err != nil {
		return fail(ErrLimit, "line %d has the index %d: %v", topLine, top, err)
	}
	e.cols = top - e.first + 2
	for k, j := range e.col {
		if e.col[k] = j - int32(e.first); j < 0 {
			e.col[k] = int32(e.cols - 1)
		}
	}
	s.sparse = e
	return nil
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
