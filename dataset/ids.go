package dataset

import (
	"bytes"
	"slices"
)

// ReadItems reads a list of item ids: one on each line, or the column of items in a
// table with a header. A first line such as "item" is a header. Options may be nil.
func ReadItems(path string, options *Options) ([]string, error) {
	return read(path, options, nil, func(s *source) (ids []string, err error) {
		if s.text == nil {
			return nil, fail(ErrMalformed, "it is an array of numbers, and not a list of ids; put one id on each line")
		}
		sample, err := s.text.peek()
		if err != nil {
			return nil, err
		}
		first, _, _ := bytes.Cut(sample, newline)
		delimiter, column, isHeader := itemColumn(first)
		if s.Header != nil {
			isHeader = *s.Header
		}
		err = s.text.batches(delimiter, false, func(blocks []block) error {
			for _, b := range blocks {
				for line := (splitter{delimiter: delimiter, block: b}); line.next(); isHeader = false {
					if !isHeader && column < len(line.fields) && len(line.fields[column]) > 0 {
						ids = append(ids, string(line.fields[column]))
					}
				}
			}
			return nil
		})
		if err == nil && ids == nil {
			err = errEmpty
		}
		return ids, err
	})
}

// itemColumn looks for a usual name of items in a first line. With none, whole lines are ids.
func itemColumn(first []byte) (delimiter string, column int, named bool) {
	for _, delimiter := range []string{",", ";", "\t", "|"} {
		s := splitter{delimiter: delimiter, block: block{data: first}}
		s.next()
		column := slices.IndexFunc(s.fields, func(name []byte) bool { return role(string(name)) == itemRole || fold(string(name)) == "id" })
		if column >= 0 && len(s.fields) > 1 {
			return delimiter, column, true
		}
		named = named || column >= 0
	}
	// Text has no zero bytes, so nothing is split.
	return "\x00", 0, named
}
