package dataset

import (
	"bytes"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/dataset/internal/unpack"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// ReadItems reads a list of item ids: one on each line, or the column of items in a
// table with a header. A first line such as "item" is a header. Options may be nil.
func ReadItems(path string, options *Options) (ids []string, err error) {
	r := newReader(path, options, frame.Expect{AreNames: func(cells []string) bool { return slices.ContainsFunc(cells, namesItems) }})
	err = r.open(func() (err error) {
		if r.file.Format == unpack.Text {
			ids, err = r.itemLines()
		} else {
			ids, err = r.itemCells()
		}
		if ids = slices.DeleteFunc(ids, func(id string) bool { return id == "" }); err == nil && len(ids) == 0 {
			return fault.ErrEmpty
		}
		return err
	})
	return ids, err
}

func namesItems(name string) bool {
	return fitting.Role(name) == itemRole || cell.Unmarked(name) == "id"
}

func (r *reader) itemCells() ([]string, error) {
	source, err := r.source()
	if err != nil {
		return nil, err
	}
	t, err := r.table(source)
	if err != nil {
		return nil, err
	}
	j := slices.IndexFunc(t.Names, namesItems)
	if j < 0 && len(t.Names) > 1 {
		return nil, fault.New(ErrColumn, "none of its columns %s is named item or id; name one so, or put one id on each line of a text file", suggest.Some(t.Names))
	}
	return t.column(t.Names[max(j, 0)])
}

func (r *reader) itemLines() (ids []string, err error) {
	stream, err := text.Open(r.file.Stream, r.file.Size, &r.settings)
	if err != nil {
		return nil, err
	}
	sample, err := stream.Peek()
	if err != nil {
		return nil, err
	}
	first, _, _ := bytes.Cut(sample, []byte("\n"))
	delimiter, column, isHeader := itemColumn(first)
	if r.options.Header != nil {
		isHeader = *r.options.Header
	}
	err = stream.Records(delimiter, func(fields [][]byte) {
		if !isHeader && column < len(fields) {
			ids = append(ids, string(fields[column]))
		}
		isHeader = false
	})
	return ids, err
}

// itemColumn looks for a usual name of items in a first line. With none, whole lines are ids.
func itemColumn(first []byte) (delimiter string, column int, named bool) {
	for _, delimiter := range []string{",", ";", "\t", "|"} {
		fields := text.Split(first, delimiter)
		column := slices.IndexFunc(fields, func(name []byte) bool { return namesItems(string(name)) })
		if column >= 0 && len(fields) > 1 {
			return delimiter, column, true
		}
		named = named || column >= 0
	}
	// Text has no zero bytes, so nothing is split.
	return "\x00", 0, named
}
