package parquet

import (
	"errors"
	"io"
	"math"
	"slices"

	pq "github.com/parquet-go/parquet-go"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// decoder turns the pages of one column into chunks.
type decoder struct {
	valueType
	visit    func(*frame.Chunk) bool
	packed   int64
	unpacked float64

	coder      frame.Coder
	dictionary pq.Dictionary
	// entries is that dictionary, and present a page's values without its nulls.
	entries, present, page frame.Chunk
	taken                  int // values of this page so far
}

// run is how many cells are handed on at a time, so that they stay in cache.
const run = 1 << 13

func (d *decoder) emit(c *frame.Chunk) error {
	c.Texts, c.Single = d.coder.Texts, d.single
	if d.coder.Bytes() > fault.MaxInMemory {
		return fault.New(fault.ErrLimit, "a column has over %d GiB of text; leave it out", fault.MaxInMemory>>30)
	}
	if !d.visit(c) {
		return errEnough
	}
	return nil
}

// repeat gives a number of cells with one text, or nulls if that is empty.
func (d *decoder) repeat(text string, numeric bool, rows int) error {
	c := &frame.Chunk{Values: slices.Repeat([]float64{math.NaN()}, min(rows, run))}
	x, _, ok := cell.Plain([]byte(text))
	if ok && numeric {
		c.Values = slices.Repeat([]float64{x}, len(c.Values))
	}
	if text != "" {
		c.Codes = slices.Repeat([]int32{d.coder.Code([]byte(text))}, len(c.Values))
	}
	for ; rows > 0; rows -= run {
		c.Values = c.Values[:min(rows, run)]
		c.Codes = c.Codes[:min(len(c.Codes), rows)]
		if err := d.emit(c); err != nil {
			return err
		}
	}
	return nil
}

var errRows = errors.New("a group has another number of rows than it claims")

// pages decodes one group's share of the column, which must have the given number of rows.
func (d *decoder) pages(pages pq.Pages, rows int) error {
	defer func() { _ = pages.Close() }()
	for rows > 0 {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return errRows
		} else if err != nil {
			return err
		}
		n := int(page.NumValues())
		if rows -= n; rows < 0 {
			return errRows
		}
		for at := 0; at < n && err == nil; at += run {
			err = d.slice(page, at, min(at+run, n))
		}
		if pq.Release(page); err != nil {
			return err
		}
	}
	return nil
}

// slice hands on some cells of a page. They are taken in order.
func (d *decoder) slice(page pq.Page, from, to int) error {
	if from == 0 {
		d.taken = 0
	}
	var levels []byte
	n := to - from
	if page.NumNulls() > 0 {
		levels = page.DefinitionLevels()[from:to]
		n -= countZeros(levels)
	}
	data := page.Data()
	if dictionary := page.Dictionary(); dictionary == nil {
		d.convert(&d.present, data, d.taken, n)
	} else {
		if dictionary != d.dictionary {
			d.dictionary = dictionary
			d.convert(&d.entries, dictionary.Page().Data(), 0, dictionary.Len())
		}
		gather(&d.present, &d.entries, data.Int32()[d.taken:][:n])
	}
	if d.taken += n; levels == nil {
		return d.emit(&d.present)
	}
	spread(&d.page, &d.present, levels)
	return d.emit(&d.page)
}

func countZeros(levels []byte) (n int) {
	for _, level := range levels {
		if level == 0 {
			n++
		}
	}
	return n
}

// resize gives c room for n cells, with codes or without.
func resize(c *frame.Chunk, n int, coded bool) {
	c.Values = slices.Grow(c.Values[:0], n)[:n]
	if coded {
		c.Codes = slices.Grow(c.Codes[:0], n+1)[:n]
	} else {
		c.Codes = nil
	}
}

// gather sets dst to the given entries of a dictionary.
func gather(dst, entries *frame.Chunk, places []int32) {
	resize(dst, len(places), entries.Codes != nil)
	for i, k := range places {
		dst.Values[i] = entries.Values[k]
	}
	for i := range dst.Codes {
		dst.Codes[i] = entries.Codes[places[i]]
	}
}

// spread sets dst to the cells that are present, with a null for each level of 0.
func spread(dst, present *frame.Chunk, levels []byte) {
	resize(dst, len(levels), present.Codes != nil)
	k := 0
	for i, level := range levels {
		value, code := math.NaN(), int32(-1)
		if level != 0 {
			if value = present.Values[k]; dst.Codes != nil {
				code = present.Codes[k]
			}
			k++
		}
		if dst.Values[i] = value; dst.Codes != nil {
			dst.Codes[i] = code
		}
	}
}
