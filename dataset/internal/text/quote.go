package text

import (
	"bytes"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
)

// quoting is how a field that holds the delimiter is marked. The zero value is RFC 4180's way.
type quoting struct {
	single, none bool
	// backslash says that it escapes a quote within quotes, and itself, as Spark and MySQL write.
	backslash bool
}

var quotings = map[string]quoting{"": {}, `"`: {}, "'": {single: true}, `\"`: {backslash: true}, `\'`: {single: true, backslash: true}, "none": {none: true}}

// IsQuoting reports whether a name is that of a way to quote.
func IsQuoting(name string) bool {
	_, ok := quotings[name]
	return ok
}

// mark returns the quote, or a byte that text never has.
func (q quoting) mark() byte {
	if q.none {
		return 0
	} else if q.single {
		return '\''
	}
	return '"'
}

// unquote returns the text in quotes that starts at start, and where it ends.
func (s *splitter) unquote(start int) ([]byte, int) {
	data, mark := s.data, s.mark()
	var inside []byte
	for i, from := start, start; ; {
		k := bytes.IndexByte(data[i:], mark)
		if k < 0 {
			s.unclosed = true
			return data[start:], len(data)
		}
		slash := -1
		if s.backslash {
			slash = bytes.IndexByte(data[i:i+k], '\\')
		}
		switch {
		case slash >= 0 && data[i+slash+1] != mark && data[i+slash+1] != '\\':
			i += slash + 1
		case slash >= 0:
			inside, from, i = append(inside, data[from:i+slash]...), i+slash+1, i+slash+2
		case i+k+1 < len(data) && data[i+k+1] == mark:
			inside, from, i = append(inside, data[from:i+k]...), i+k+1, i+k+2
		default:
			if s.line += bytes.Count(data[start:i+k], newline); from == start {
				return data[start : i+k], i + k + 1
			}
			return append(inside, data[from:i+k]...), i + k + 1
		}
	}
}

// findQuoting returns the backslash's way if that leaves fewer stray quotes in the text, at whichever delimiter suits each way best.
func findQuoting(data []byte, candidates []string) quoting {
	if !bytes.Contains(data, []byte(`\"`)) {
		return quoting{}
	}
	strays := func(q quoting) int {
		least := len(data)
		for _, delimiter := range candidates {
			s := splitter{delimiter: delimiter, quoting: q, block: block{data: data}}
			for s.next() {
			}
			if s.unclosed {
				s.stray++
			}
			least = min(least, s.stray)
		}
		return least
	}
	return quoting{backslash: strays(quoting{backslash: true}) < strays(quoting{})}
}

// checkSwallowed reports a record whose lines would each be a row of the table by itself. Its quotes are then likely marks of inches, or slips.
func (h *shape) checkSwallowed(record []byte, first int) error {
	// With no column of numbers to go by, so many lines of the right width are no chance.
	const manyLines = 6
	numeric, lines := slices.Repeat([]bool{true}, len(h.Names)), 0
	for s := (splitter{delimiter: h.Delimiter, quoting: quoting{none: true}, block: block{data: record}}); s.next(); lines++ {
		fields := h.trim(s.fields)
		if len(fields) != len(numeric) || len(fields) == 1 {
			return nil
		}
		for j, field := range fields {
			numeric[j] = numeric[j] && cell.IsNumber(string(field))
		}
	}
	if lines < manyLines && !slices.Contains(numeric, true) {
		return nil
	}
	return fault.New(fault.ErrAmbiguous, `line %d opens a quote that takes in %d more lines, each of which looks like a row; if they are rows give --quote none, and otherwise --quote '"'`, first, lines-1)
}
