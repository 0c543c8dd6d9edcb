package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/dataset/internal/unpack"
)

// basketDelimiter returns the mark that the sample has most of, or else a space.
func basketDelimiter(sample []byte) string {
	best, most := " ", 0
	for _, mark := range []string{"\t", ",", ";", "|"} {
		if count := bytes.Count(sample, []byte(mark)); count > most {
			best, most = mark, count
		}
	}
	return best
}

// likeBaskets reports whether the first lines have many lengths, none of which is that of most, and whether their cells are mostly text.
func likeBaskets(sample []byte, delimiter string) (ragged, worded bool) {
	const enoughLines, lengths = 200, 3
	delimiter = cmp.Or(delimiter, basketDelimiter(sample))
	counts, lines, cells, texts := map[int]int{}, 0, 0, 0
	for line := range bytes.Lines(sample) {
		if line = bytes.TrimSpace(line); len(line) > 0 && lines < enoughLines {
			fields := text.Split(line, delimiter)
			counts[len(fields)]++
			lines, cells = lines+1, cells+len(fields)
			for _, field := range fields {
				if cell.IsText(string(field)) {
					texts++
				}
			}
		}
	}
	for _, count := range counts {
		if 3*count > 2*lines {
			return false, false
		}
	}
	return len(counts) >= lengths, 10*texts > 9*cells
}

// suspectBaskets adds to the error of a ragged file. One that could be read, but with no number in it, has been misread.
func (r *ratingsReader) suspectBaskets(err error) error {
	const advice = "if each line is a basket of items, give --layout baskets"
	switch {
	case err != nil:
		return fmt.Errorf("%w; %s", err, advice)
	case r.worded && r.result.Interactions && !r.result.Header && r.layout.User+r.layout.Item == "":
		return r.about(fault.New(ErrAmbiguous, "its lines differ in length; %s, and otherwise --layout long", advice))
	}
	return nil
}

// baskets reads a file with one on each line.
func (r *ratingsReader) baskets() (*frame.List, error) {
	if r.file.Format != unpack.Text {
		return nil, fault.New(ErrMalformed, "baskets must be text, with one on each line; for a row for each item, leave out --layout")
	}
	stream, err := text.Open(r.file.Stream, r.file.Size, &r.settings)
	if err != nil {
		return nil, err
	}
	sample, err := stream.Peek()
	if err != nil {
		return nil, err
	}
	r.result.Form, r.result.Interactions = Baskets, true
	r.result.Header = r.options.Header != nil && *r.options.Header
	l, isHeader, basket := &frame.List{}, r.result.Header, int32(0)
	return l, stream.Records(cmp.Or(r.settings.Delimiter, basketDelimiter(sample)), func(fields [][]byte) {
		fields = slices.DeleteFunc(fields, func(field []byte) bool { return len(bytes.TrimSpace(field)) == 0 })
		if !isHeader && len(fields) > 0 {
			basket++
			for _, field := range fields {
				l.Add(l.Users.Number(basket), l.Items.Text(bytes.TrimSpace(field)), 1)
			}
		}
		isHeader = false
	})
}
