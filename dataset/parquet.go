package dataset

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

func (s *source) openParquet(whole *io.SectionReader) error {
	var file *parquet.File
	var names []string
	var formats []func(parquet.Value) string
	if err := protect("Parquet", func() (err error) {
		if err := checkFooter(whole); err != nil {
			return err
		}
		if file, err = parquet.OpenFile(whole, whole.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
			return err
		}
		for _, c := range file.Root().Columns() {
			if !c.Leaf() || c.Repeated() {
				return fail(ErrMalformed, "column %s holds lists or records; flatten it, or leave it out of the file", quote(c.Name()))
			}
			names, formats = append(names, c.Name()), append(formats, parquetFormat(c.Type()))
		}
		unpacked, rows := 0.0, 0.0
		for _, group := range file.Metadata().RowGroups {
			rows += float64(group.NumRows)
			for _, c := range group.Columns {
				unpacked += float64(c.MetaData.TotalUncompressedSize)
			}
		}
		return cmp.Or(checkRatio(unpacked, s.packed.n), checkCells(max(rows, float64(file.NumRows())), float64(len(names))))
	}); err != nil {
		return err
	}
	s.Header, s.Skip = new(true), 0
	return s.convert("Parquet", func(emit func([]string) error) error {
		err := emit(names)
		for _, group := range file.RowGroups() {
			if err == nil {
				err = emitGroup(group, formats, emit)
			}
		}
		return err
	})
}

// checkFooter refuses a length of the metadata that the file cannot hold, before that much memory is taken.
func checkFooter(whole *io.SectionReader) error {
	var tail [8]byte
	if _, err := whole.ReadAt(tail[:], whole.Size()-8); err != nil {
		return err
	}
	if int64(binary.LittleEndian.Uint32(tail[:])) > whole.Size() {
		return errors.New("its footer is missing")
	}
	return nil
}

func emitGroup(group parquet.RowGroup, formats []func(parquet.Value) string, emit func([]string) error) error {
	reader := group.Rows()
	defer func() { _ = reader.Close() }()
	rows, cells := make([]parquet.Row, max(1, 4096/len(formats))), make([]string, len(formats))
	for left := group.NumRows(); left > 0; {
		n, err := reader.ReadRows(rows)
		if left -= int64(n); err != nil && !errors.Is(err, io.EOF) {
			return err
		} else if n == 0 {
			return errors.New("a group has fewer rows than it claims")
		}
		for _, row := range rows[:n] {
			for _, v := range row {
				if cells[v.Column()] = "NA"; !v.IsNull() {
					cells[v.Column()] = formats[v.Column()](v)
				}
			}
			if err := emit(cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// parquetFormat returns the function that writes a column's values as CSV would hold them.
func parquetFormat(t parquet.Type) func(parquet.Value) string {
	var logical any
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	clock := func(unit format.TimeUnit, layout string) func(parquet.Value) string {
		perSecond := map[string]int64{"MILLIS": 1e3, "MICROS": 1e6, "NANOS": 1e9}[unit.String()]
		return func(v parquet.Value) string {
			return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)).UTC().Format(layout)
		}
	}
	switch l := logical.(type) {
	case *format.DecimalType:
		return func(v parquet.Value) string { return unscaled(v) + "e" + strconv.Itoa(-int(l.Scale)) }
	case *format.DateType:
		return func(v parquet.Value) string { return time.Unix(int64(v.Int32())*86400, 0).UTC().Format(time.DateOnly) }
	case *format.TimestampType:
		return clock(l.Unit, time.RFC3339Nano)
	case *format.TimeType:
		return clock(l.Unit, time.TimeOnly)
	case *format.IntType:
		if !l.IsSigned {
			return func(v parquet.Value) string { return strconv.FormatUint(v.Uint64()&(1<<l.BitWidth-1), 10) }
		}
	}
	return plainValue
}

// unscaled returns the digits of a decimal, which is a whole number or its big-endian two's complement.
func unscaled(v parquet.Value) string {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return plainValue(v)
	}
	data := v.ByteArray()
	n := new(big.Int).SetBytes(data)
	if len(data) > 0 && data[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
	}
	return n.String()
}

func plainValue(v parquet.Value) string {
	const epochDay = 2440588 // the Julian day of 1970-01-01
	switch v.Kind() {
	case parquet.Float:
		return formatNumber(float64(v.Float()), 32)
	case parquet.Double:
		return formatNumber(v.Double(), 64)
	case parquet.Int96:
		// The timestamp of old writers: nanoseconds, and then a Julian day.
		i := v.Int96()
		return time.Unix((int64(i[2])-epochDay)*86400, int64(i[1])<<32|int64(i[0])).UTC().Format(time.RFC3339Nano)
	case parquet.ByteArray, parquet.FixedLenByteArray:
		if data := v.ByteArray(); !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
			return "0x" + hex.EncodeToString(data)
		}
	}
	return v.String()
}
