package parquet

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/npy"
)

// valueType says what a column's stored values mean. Its functions give a number, a text, or both if the number is not exact.
type valueType struct {
	single bool
	whole  func(n int64) (float64, string) // nil for a plain signed number
	bytes  func(b []byte) (float64, []byte)
}

func logical(t pq.Type) any {
	if l := t.LogicalType(); l != nil {
		return l.Value
	}
	return nil
}

func (p *part) kindOf(c *pq.Column) frame.Kind {
	if !c.Leaf() || c.Repeated() {
		return frame.Nested
	}
	switch p.declared(c).(type) {
	case interval, *format.DateType, *format.TimestampType, *format.TimeType:
		return frame.Dates
	}
	if c.Type().Kind() == pq.Int96 {
		return frame.Dates
	}
	return frame.Cells
}

// intervalLayout is ISO 8601's.
const intervalLayout = "P%dM%dDT%d.%03dS"

// exactUpTo is the size below which a float64 holds every whole number.
const exactUpTo = 1 << 53

func (v *valueType) setType(t pq.Type, declared any) {
	*v = valueType{single: t.Kind() == pq.Float, bytes: asText}
	switch l := declared.(type) {
	case *format.DecimalType:
		v.whole = func(n int64) (float64, string) { return decimal(big.NewInt(n), l.Scale) }
		v.bytes = func(b []byte) (float64, []byte) {
			x, text := decimal(twosComplement(b), l.Scale)
			return x, []byte(text)
		}
	case *format.DateType:
		v.whole = func(days int64) (float64, string) {
			return math.NaN(), time.Unix(days*86400, 0).UTC().Format(time.DateOnly)
		}
	case *format.TimestampType:
		if v.whole = clock(l.Unit, time.RFC3339Nano); !l.IsAdjustedToUTC {
			v.whole = clock(l.Unit, "2006-01-02T15:04:05.999999999")
		}
	case *format.UUIDType:
		v.bytes = func(b []byte) (float64, []byte) {
			return math.NaN(), fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		}
	case interval:
		v.bytes = func(b []byte) (float64, []byte) {
			part := binary.LittleEndian.Uint32
			return math.NaN(), fmt.Appendf(nil, intervalLayout, part(b), part(b[4:]), part(b[8:])/1000, part(b[8:])%1000)
		}
	case *format.TimeType:
		v.whole = clock(l.Unit, "15:04:05.999999999")
	case *format.Float16Type:
		v.bytes = func(b []byte) (float64, []byte) { return npy.Half(binary.LittleEndian.Uint16(b)), nil }
	case *format.IntType:
		if !l.IsSigned {
			v.whole = func(n int64) (float64, string) { return unsigned(uint64(n) & (1<<l.BitWidth - 1)) }
		}
	}
}

func unsigned(n uint64) (float64, string) {
	if n < exactUpTo {
		return float64(n), ""
	}
	return float64(n), strconv.FormatUint(n, 10)
}

func signed(n int64) (float64, string) {
	if n > -exactUpTo && n < exactUpTo {
		return float64(n), ""
	}
	return float64(n), strconv.FormatInt(n, 10)
}

func decimal(n *big.Int, scale int32) (x float64, text string) {
	const exactPower = 22
	if n.BitLen() <= 53 && scale >= 0 && scale <= exactPower {
		return float64(n.Int64()) / math.Pow10(int(scale)), ""
	}
	digits := n.String()
	x, _ = strconv.ParseFloat(digits+"e"+strconv.Itoa(-int(scale)), 64)
	// A whole number may be an id, which needs all its digits.
	if point := len(digits) - int(scale); math.Abs(x) >= exactUpTo && scale >= 0 && strings.Trim(digits[point:], "0") == "" {
		text = digits[:point]
	}
	return x, text
}

func twosComplement(bigEndian []byte) *big.Int {
	n := new(big.Int).SetBytes(bigEndian)
	if len(bigEndian) > 0 && bigEndian[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bigEndian))))
	}
	return n
}

func clock(unit format.TimeUnit, layout string) func(int64) (float64, string) {
	perSecond := map[string]int64{"MILLIS": 1e3, "MICROS": 1e6, "NANOS": 1e9}[unit.String()]
	return func(n int64) (float64, string) {
		return math.NaN(), time.Unix(n/perSecond, n%perSecond*(1e9/perSecond)).UTC().Format(layout)
	}
}

func asText(b []byte) (float64, []byte) {
	if !utf8.Valid(b) || bytes.IndexByte(b, 0) >= 0 {
		b = hex.AppendEncode([]byte("0x"), b)
	}
	return math.NaN(), b
}

// convert sets c to n of the stored values, from the given one on.
func (d *decoder) convert(c *frame.Chunk, data encoding.Values, from, n int) {
	resize(c, n, false)
	if n == 0 {
		return
	}
	switch data.Kind() {
	case encoding.Double:
		copy(c.Values, data.Double()[from:][:n])
	case encoding.Float:
		for i, x := range data.Float()[from:][:n] {
			c.Values[i] = float64(x)
		}
	case encoding.Int32:
		convertWhole(d, c, data.Int32()[from:][:n])
	case encoding.Int64:
		convertWhole(d, c, data.Int64()[from:][:n])
	default:
		for i := range n {
			x, text := d.other(&data, from+i)
			d.set(c, i, x, text)
		}
	}
}

func convertWhole[T int32 | int64](d *decoder, c *frame.Chunk, values []T) {
	for i, n := range values {
		meaning := d.whole
		if meaning == nil {
			if c.Values[i] = float64(n); math.Abs(c.Values[i]) < exactUpTo {
				continue
			}
			meaning = signed
		}
		x, text := meaning(int64(n))
		d.set(c, i, x, []byte(text))
	}
}

func (d *decoder) other(data *encoding.Values, i int) (float64, []byte) {
	switch data.Kind() {
	case encoding.Boolean:
		return math.NaN(), strconv.AppendBool(nil, data.Boolean()[i/8]>>(i%8)&1 != 0)
	case encoding.Int96:
		// The timestamp of old writers: nanoseconds, and then a Julian day.
		const epochDay = 2440588
		t := data.Int96()[i]
		return math.NaN(), time.Unix((int64(t[2])-epochDay)*86400, int64(t[1])<<32|int64(t[0])).UTC().AppendFormat(nil, time.RFC3339Nano)
	case encoding.FixedLenByteArray:
		all, size := data.FixedLenByteArray()
		return d.bytes(all[i*size:][:size])
	}
	all, starts := data.ByteArray()
	return d.bytes(all[starts[i]:starts[i+1]])
}

// set stores cell i. A chunk gets codes with its first text.
func (d *decoder) set(c *frame.Chunk, i int, x float64, text []byte) {
	if c.Values[i] = x; len(text) == 0 {
		return
	}
	if c.Codes == nil {
		c.Codes = slices.Repeat([]int32{-1}, len(c.Values))
	}
	c.Codes[i] = d.coder.Code(text)
}
