package text

import (
	"bytes"
	"sync/atomic"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// blanks is the delimiter that stands for any run of spaces and tabs.
const blanks = " "

// splitter cuts text into records, as RFC 4180 describes but with any
// delimiter, and with blanks around fields dropped.
type splitter struct {
	delimiter string
	quoting
	block
	fields [][]byte
	// first is the line on which the last record began, and quoted says that its first field was in quotes.
	first  int
	quoted bool
	// unclosed says that the text ended inside quotes.
	unclosed bool
	// stray counts the fields with a quote that is not closed in them, or does not end them.
	stray int
}

func (s *splitter) blank(c byte) bool {
	return c == ' ' || c == '\t' && s.delimiter[0] != '\t'
}

// next reads one record into fields, and reports whether there was one.
func (s *splitter) next() bool {
	if len(s.data) == 0 {
		return false
	}
	s.fields, s.first, s.quoted = s.fields[:0], s.line, false
	end := bytes.IndexByte(s.data, '\n')
	if end < 0 {
		end = len(s.data)
	}
	row := s.data[:end]
	if len(s.delimiter) > 1 || s.delimiter == blanks || bytes.IndexByte(row, s.mark()) >= 0 {
		s.general()
		return true
	}
	start, mark, padded := 0, s.delimiter[0], false
	for i, c := range row {
		if c == mark {
			s.fields, start = append(s.fields, row[start:i]), i+1
		} else if c <= ' ' {
			padded = true
		}
	}
	s.fields = append(s.fields, row[start:])
	for k := 0; padded && k < len(s.fields); k++ {
		s.fields[k] = bytes.Trim(s.fields[k], " \t")
	}
	s.data, s.line = s.data[min(end+1, len(s.data)):], s.line+1
	return true
}

// delimiterAt returns the length of the delimiter at data[i], or 0.
func (s *splitter) delimiterAt(i int) int {
	switch c := s.data[i]; {
	case s.delimiter == blanks && s.blank(c):
		return 1
	case c == s.delimiter[0] && string(s.data[i:min(len(s.data), i+len(s.delimiter))]) == s.delimiter:
		return len(s.delimiter)
	}
	return 0
}

func (s *splitter) general() {
	data, i := s.data, 0
	for {
		for i < len(data) && s.blank(data[i]) {
			i++
		}
		if s.delimiter == blanks && len(s.fields) > 0 && (i == len(data) || data[i] == '\n') {
			break
		}
		var inside []byte
		isQuoted := i < len(data) && data[i] == s.mark() && !s.none
		if isQuoted {
			s.quoted = s.quoted || len(s.fields) == 0
			inside, i = s.unquote(i + 1)
		}
		start := i
		for i < len(data) && data[i] != '\n' && s.delimiterAt(i) == 0 {
			i++
		}
		field := bytes.TrimRight(data[start:i], " \t")
		if isQuoted && len(field) > 0 || bytes.Count(field, []byte{s.mark()})%2 == 1 {
			s.stray++
		}
		if isQuoted && len(field) == 0 {
			field = inside
		} else if isQuoted {
			field = append(bytes.Clone(inside), field...)
		}
		if s.fields = append(s.fields, field); i == len(data) || data[i] == '\n' {
			break
		}
		i += s.delimiterAt(i)
	}
	s.data, s.line = data[min(i+1, len(data)):], s.line+1
}

// wholeRecords returns a function that gives the length of the whole records at the start of its argument.
func wholeRecords(delimiter string, q quoting) func([]byte) int {
	return func(data []byte) int {
		data = data[:wholeLines(data)]
		first := bytes.IndexByte(data, q.mark())
		if first < 0 {
			return len(data)
		}
		n := wholeLines(data[:first])
		for s := (splitter{delimiter: delimiter, quoting: q, block: block{data: data[n:]}}); s.next() && !s.unclosed; {
			n = len(data) - len(s.data)
		}
		return n
	}
}

func isEmpty(fields [][]byte) bool {
	for _, f := range fields {
		if len(f) > 0 {
			return false
		}
	}
	return true
}

// shape is the dialect and the columns of delimited text.
type shape struct {
	frame.Head
	quoting quoting
	// trusted says that the user has named the quoting.
	trusted bool
	// header has the cells of the line of names, if those are several words. Files that were joined have it again.
	header   []string
	repeated atomic.Bool
}

// isHeader reports whether a row is that line.
func (h *shape) isHeader(fields [][]byte) bool {
	if h.header == nil || len(fields) != len(h.header) {
		return false
	}
	for j, field := range fields {
		if string(bytes.TrimSpace(bytes.TrimPrefix(field, []byte("\ufeff")))) != h.header[j] {
			return false
		}
	}
	return true
}

// noteRepeats follows a pass over the rows.
func (h *shape) noteRepeats(log *fault.Log) {
	if h.repeated.Load() {
		log.Note("Passed over the lines that repeat the header.")
	}
}

// trim drops the empty fields that a delimiter at the end of a line leaves.
func (h *shape) trim(fields [][]byte) [][]byte {
	if width := len(h.Names); len(fields) > width && isEmpty(fields[width:]) {
		return fields[:width]
	}
	return fields
}

// rows calls visit with the fields of each record of b that holds data.
func (h *shape) rows(b block, visit func(line int, fields [][]byte) error) error {
	width := len(h.Names)
	s := splitter{delimiter: h.Delimiter, quoting: h.quoting, block: b}
	for rest := s.data; s.next(); rest = s.data {
		fields := h.trim(s.fields)
		if s.line > s.first+1 && !h.trusted && !s.unclosed {
			if err := h.checkSwallowed(rest[:len(rest)-len(s.data)], s.first); err != nil {
				return err
			}
		}
		switch {
		case s.unclosed:
			return Unclosed{fault.New(fault.ErrMalformed, "line %d opens a quote that is never closed; close it, double it, or give --quote none", s.first)}
		case isEmpty(fields), len(fields) != width && !s.quoted && bytes.HasPrefix(fields[0], []byte("#")):
			continue
		case h.isHeader(fields):
			h.repeated.Store(true)
			continue
		case len(fields) != width:
			return h.ragged(s.first, len(fields), bytes.IndexByte(rest[:len(rest)-len(s.data)], '"') >= 0)
		}
		if err := visit(s.first, fields); err != nil {
			return err
		}
	}
	return nil
}

func (h *shape) ragged(line, fields int, hasQuote bool) error {
	mend := "quote the fields that hold the delimiter, or mend the line"
	if fields < len(h.Names) {
		mend = "fill in or remove the line, or if it is above the table give --skip"
	}
	if hasQuote && !h.trusted {
		mend += `; if its quotes are plain text give --quote none, and if a backslash escapes them --quote '\"'`
	}
	return fault.New(fault.ErrMalformed, "line %d has %d fields where the others have %d, split at %s; %s", line, fields, len(h.Names), describe(h.Delimiter), mend)
}
