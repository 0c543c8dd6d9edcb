// Package parquet decodes Parquet files, a column at a time and with its own type.
package parquet

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/unpack"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// part is one file of a table.
type part struct {
	unpack.Part
	file      *pq.File
	columns   []*pq.Column
	leaves    []format.SchemaElement
	constants []string // the values of the columns after those
	rows      int
	passed    int // row groups that are not decoded
}

type table struct {
	parts []*part
	size  int64
	// numeric says of each key of the folders whether all its values are numbers.
	numeric []bool
}

// isNumberKey is true of a number, and of no value. With a zero in front, as in 007, it is a code.
func isNumberKey(text string) bool {
	_, _, ok := cell.Plain([]byte(text))
	return text == "" || ok && (len(text) == 1 || text[0] != '0' || text[1] == '.')
}

// Open reads the descriptions of the parts, which must agree.
func Open(parts []unpack.Part, s *frame.Settings) (*frame.Typed, error) {
	t := &table{}
	typed, rows := &frame.Typed{Settings: s, Decode: t.decode, Seek: t.seek, Where: t.where}, 0.0
	for _, given := range parts {
		p := &part{Part: given}
		var head frame.Head
		err := p.guard(func() error {
			err := p.open()
			if err == nil {
				head = p.head()
			}
			return err
		})
		if err == nil && t.parts != nil && !slices.Equal(head.Names, typed.Top.Names) {
			err = p.name(fault.New(fault.ErrMalformed, "it has the columns %s, and the parts before it %s", suggest.Some(head.Names), suggest.Some(typed.Top.Names)))
		}
		if err != nil {
			return nil, err
		}
		typed.Top, t.parts, t.size, rows = head, append(t.parts, p), t.size+p.Data.Size(), rows+float64(p.rows)
	}
	if err := fault.CheckCells(math.Ceil(rows/float64(1+s.Others)), min(1, float64(len(typed.Top.Names)))); err != nil {
		return nil, err
	}
	typed.Count, typed.Former = int(rows), t.parts[0].former
	for k := range typed.Top.Partitions {
		t.numeric = append(t.numeric, !slices.ContainsFunc(t.parts, func(p *part) bool { return k >= len(p.constants) || !isNumberKey(p.constants[k]) }))
	}
	typed.Afford = func(columns int) error { return fault.CheckRatio(8*rows*float64(columns), t.size) }
	return typed, nil
}

// guard runs work that uses the library. What that reports, by a panic too, may be damage or a feature that it lacks.
func (p *part) guard(work func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
		err = p.name(explain(err))
	}()
	return work()
}

func explain(err error) error {
	switch {
	case err == nil || fault.Ours(err):
		return err
	case strings.Contains(err.Error(), "missing required field") && strings.Contains(err.Error(), "8:FIELD<LIST>"):
		return lacking("metadata that has a key with no value")
	case strings.Contains(err.Error(), "decompressing data page v2"):
		return fault.New(fault.ErrMalformed, "a page of version 2 cannot be unpacked (%v), as one with only nulls cannot yet; write the file again with pages of version 1, or as CSV", err)
	}
	return fault.New(fault.ErrMalformed, "its Parquet content cannot be decoded (%v); write it again with its writer's default settings, or as CSV", err)
}

func lacking(feature string) error {
	return fault.New(fault.ErrMalformed, "it uses %s, which is not supported; write it again with pyarrow's default settings, or as CSV", feature)
}

func (p *part) name(err error) error {
	if err == nil || p.Name == "" {
		return err
	}
	return fmt.Errorf("part %s: %w", p.Name, err)
}

func (p *part) open() (err error) {
	size := p.Data.Size()
	var tail [8]byte
	if _, err := p.Data.ReadAt(tail[:], max(0, size-8)); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	footer := size - 8 - int64(binary.LittleEndian.Uint32(tail[:]))
	if string(tail[4:]) != "PAR1" || footer < 4 {
		return fault.Damaged("Parquet", errors.New("its footer is missing"))
	}
	if p.file, err = pq.OpenFile(p.Data, size, pq.SkipPageIndex(true), pq.SkipBloomFilters(true), pq.ReadBufferSize(1<<18)); err != nil {
		return err
	}
	p.columns = p.file.Root().Columns()
	p.leaves = slices.DeleteFunc(slices.Clone(p.file.Metadata().Schema[1:]), func(e format.SchemaElement) bool { return !e.Type.Valid })
	var end int64
	for _, group := range p.file.Metadata().RowGroups {
		if group.NumRows < 0 || group.NumRows > fault.MaxCells {
			return fault.CheckCells(math.Abs(float64(group.NumRows)), 1)
		}
		p.rows += int(group.NumRows)
		for _, c := range group.Columns {
			end = max(end, firstPage(&c.MetaData)+c.MetaData.TotalCompressedSize, c.OffsetIndexOffset+int64(c.OffsetIndexLength), c.ColumnIndexOffset+int64(c.ColumnIndexLength))
		}
	}
	if end < footer {
		return p.checkSingle()
	}
	return nil
}

func firstPage(meta *format.ColumnMetaData) int64 {
	if meta.DictionaryPageOffset > 0 && meta.DictionaryPageOffset < meta.DataPageOffset {
		return meta.DictionaryPageOffset
	}
	return meta.DataPageOffset
}

// checkSingle refuses files that were put end to end, of which the last one's footer would be read.
func (p *part) checkSingle() error {
	seam, buffer := []byte("PAR1PAR1"), make([]byte, min(p.Data.Size(), 1<<20))
	for at := int64(0); ; at += int64(len(buffer) - len(seam)) {
		n, err := p.Data.ReadAt(buffer, at)
		// The seam follows a footer's length, whose last byte is 0.
		if k := bytes.Index(buffer[:n], seam); k >= 0 && buffer[max(k-1, 0)] == 0 {
			return fault.New(fault.ErrMalformed, "it is several Parquet files put end to end; give the folder that holds them")
		}
		if err != nil || at+int64(n) >= p.Data.Size() {
			return nil
		}
	}
}

func (p *part) head() frame.Head {
	h := frame.Head{Named: true}
	for _, c := range p.columns {
		h.Names, h.Kinds = append(h.Names, c.Name()), append(h.Kinds, p.kindOf(c))
	}
	for k, key := range p.Keys {
		if !slices.Contains(h.Names, key) {
			h.Names, h.Kinds = append(h.Names, key), append(h.Kinds, frame.Cells)
			p.constants = append(p.constants, p.Values[k])
			h.Partitions++
		}
	}
	// An index that is only a range is described by a record, and has no column.
	var pandas struct {
		Index []any `json:"index_columns"`
	}
	if text, ok := p.file.Lookup("pandas"); ok && json.Unmarshal([]byte(text), &pandas) == nil {
		for _, entry := range pandas.Index {
			if name, ok := entry.(string); ok && slices.Contains(h.Names, name) {
				h.Index = append(h.Index, slices.Index(h.Names, name))
			}
		}
	}
	return h
}

// interval is the type of a span of months, days and milliseconds, which has no logical type.
type interval struct{}

// declared returns the logical type of a column. The library's own type leaves out those that it does not know.
func (p *part) declared(c *pq.Column) any {
	if !c.Leaf() || c.Type().Kind() != pq.FixedLenByteArray {
		return logical(c.Type())
	}
	leaf := p.leaves[c.Index()]
	if leaf.ConvertedType.Valid && leaf.ConvertedType.V == deprecated.Interval {
		return interval{}
	} else if known := logical(c.Type()); known != nil {
		return known
	}
	return leaf.LogicalType.Value
}

// former returns what earlier releases read for the name of column j, or for a text in it.
func (p *part) former(j int, text string) (string, bool) {
	if j >= len(p.columns) {
		k := slices.Index(p.Keys, text)
		return p.RawKeys[max(k, 0)], k >= 0
	}
	var stored []byte
	switch declared := p.declared(p.columns[j]).(type) {
	case *format.TimestampType:
		return text + "Z", !declared.IsAdjustedToUTC
	case *format.UUIDType:
		stored, _ = hex.DecodeString(strings.ReplaceAll(text, "-", ""))
	case interval:
		var months, days, seconds, millis uint32
		_, _ = fmt.Sscanf(text, intervalLayout, &months, &days, &seconds, &millis)
		for _, n := range []uint32{months, days, 1000*seconds + millis} {
			stored = binary.LittleEndian.AppendUint32(stored, n)
		}
	}
	_, spelled := asText(stored)
	return string(spelled), stored != nil
}

func (t *table) where(i int) string {
	for _, p := range t.parts {
		if i < p.rows && p.Name != "" {
			return fmt.Sprintf("part %s, row %d", p.Name, i+1)
		} else if i < p.rows {
			break
		}
		i -= p.rows
	}
	return fmt.Sprint("row ", i+1)
}

func (t *table) seek(row int) (start int) {
	for _, p := range t.parts {
		for _, group := range p.file.RowGroups() {
			if start+int(group.NumRows()) > row {
				return start
			}
			p.passed++
			start += int(group.NumRows())
		}
	}
	return start
}

// errEnough ends a column early.
var errEnough = fault.New(fault.ErrLimit, "enough")

func (t *table) decode(j int, visit func(*frame.Chunk) bool) error {
	d := &decoder{visit: visit, packed: t.size}
	for _, p := range t.parts {
		err := p.guard(func() error { return p.decode(j, d, t.numeric) })
		if errors.Is(err, errEnough) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (p *part) decode(j int, d *decoder, numeric []bool) error {
	if j >= len(p.columns) {
		rows := 0
		for _, group := range p.file.RowGroups()[p.passed:] {
			rows += int(group.NumRows())
		}
		return d.repeat(p.constants[j-len(p.columns)], j-len(p.columns) < len(numeric) && numeric[j-len(p.columns)], rows)
	}
	c := p.columns[j]
	if p.kindOf(c) == frame.Nested {
		return fault.New(fault.ErrMalformed, "column %s holds lists or records; flatten it, or leave it out", suggest.Quote(c.Name()))
	}
	d.setType(c.Type(), p.declared(c))
	for g, group := range p.file.RowGroups()[p.passed:] {
		meta, rows := &p.file.Metadata().RowGroups[p.passed+g].Columns[c.Index()].MetaData, int(group.NumRows())
		d.unpacked += float64(meta.TotalUncompressedSize)
		err := fault.CheckRatio(d.unpacked, d.packed)
		if err == nil && meta.Codec == format.Lz4Raw {
			err = p.checkLZ4(meta)
		}
		switch {
		case err != nil:
		case meta.Statistics.NullCount == int64(rows):
			err = d.repeat("", false, rows)
		case meta.Codec == format.Lz4 || meta.Codec == format.LZO:
			err = lacking("the deprecated compression " + meta.Codec.String())
		default:
			err = d.pages(group.ColumnChunks()[c.Index()].Pages(), rows)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
