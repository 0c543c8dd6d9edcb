// Package npy reads and writes NumPy's array format, versions 1.0 to 3.0.
//
// It takes memory only as data arrive, whatever a header claims, and never
// unpickles. The libraries for the format allocate by the header.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Magic starts every file.
const Magic = "\x93NUMPY"

// Header describes an array.
type Header struct {
	// Type is NumPy's name for the entries, such as "<f8".
	Type string
	// Fortran says that the first index changes fastest.
	Fortran bool
	Shape   []int
}

const (
	maxHeader = 1 << 16
	maxCount  = 1 << 40
	chunk     = 1 << 16
)

var (
	typeKey  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?[fiub][1248])['"]`)
	orderKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([0-9L,\s]*)\)`)

	errCut = errors.New("the array ends early; the file is cut short")
)

// ReadHeader reads up to the data.
func ReadHeader(r io.Reader) (Header, error) {
	var start [12]byte
	if _, err := io.ReadFull(r, start[:10]); err != nil || string(start[:6]) != Magic {
		return Header{}, errors.New("it is not a NumPy array")
	}
	if start[6] < 1 || start[6] > 3 {
		return Header{}, fmt.Errorf("NumPy format version %d is unknown", start[6])
	}
	if start[6] > 1 {
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return Header{}, errCut
		}
	}
	size := binary.LittleEndian.Uint32(start[8:])
	if size > maxHeader {
		return Header{}, fmt.Errorf("its header claims %d bytes, above the limit of %d", size, maxHeader)
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(r, text); err != nil {
		return Header{}, errCut
	}
	kind, order, shape := typeKey.FindSubmatch(text), orderKey.FindSubmatch(text), shapeKey.FindSubmatch(text)
	if order == nil || shape == nil {
		return Header{}, errors.New("its header is damaged")
	}
	if kind == nil || strings.HasSuffix(string(kind[1]), "f1") {
		return Header{}, errors.New("its entries are not plain real numbers; save it with astype(float)")
	}
	h, count := Header{Type: string(kind[1]), Fortran: string(order[1]) == "True"}, 1.0
	for _, field := range strings.FieldsFunc(string(shape[1]), func(c rune) bool { return c < '0' || c > '9' }) {
		n, err := strconv.Atoi(field)
		if count *= float64(max(n, 1)); err != nil || count > min(maxCount, math.MaxInt) {
			return Header{}, fmt.Errorf("its header claims the absurd shape (%s)", shape[1])
		}
		h.Shape = append(h.Shape, n)
	}
	return h, nil
}

// Count returns the number of entries.
func (h Header) Count() int {
	count := 1
	for _, n := range h.Shape {
		count *= n
	}
	return count
}

// Entry is a type that entries can be read into, or written from.
type Entry interface {
	uint8 | int32 | int64 | float64
}

// Read reads the entries, converting them to T.
func Read[T Entry](r io.Reader, h Header) ([]T, error) { return Append[T](nil, r, h) }

// Append is Read for a caller who has made room.
func Append[T Entry](out []T, r io.Reader, h Header) ([]T, error) {
	kind, size := h.Type[len(h.Type)-2], int(h.Type[len(h.Type)-1]-'0')
	buffer := make([]byte, size*min(chunk, h.Count()))
	for left := h.Count(); left > 0; left -= chunk {
		data := buffer[:size*min(chunk, left)]
		if _, err := io.ReadFull(r, data); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, errCut
		} else if err != nil {
			return nil, err
		}
		if cap(out)-len(out) < len(data)/size {
			out = slices.Grow(out, min(left, max(chunk, 3*len(out))))
		}
		for entry := range slices.Chunk(data, size) {
			if h.Type[0] == '>' {
				slices.Reverse(entry)
			}
			out = append(out, decode[T](entry, kind))
		}
	}
	return out, nil
}

func decode[T Entry](entry []byte, kind byte) T {
	var word [8]byte
	copy(word[:], entry)
	bits, unused := binary.LittleEndian.Uint64(word[:]), 64-8*len(entry)
	switch {
	case kind == 'i':
		return T(int64(bits<<unused) >> unused)
	case kind != 'f':
		return T(bits)
	case len(entry) == 8:
		return T(math.Float64frombits(bits))
	case len(entry) == 4:
		return T(math.Float32frombits(uint32(bits)))
	}
	return T(Half(uint16(bits)))
}

// Half returns a number in half precision: a sign, five bits of exponent and ten of fraction.
func Half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		value = math.Inf(1)
	case exponent == 31:
		value = math.NaN()
	}
	return math.Copysign(value, 0.5-float64(bits>>15))
}

// TypeOf returns the Type that Write gives to entries of type T.
func TypeOf[T Entry]() string {
	return map[any]string{uint8(0): "|u1", int32(0): "<i4", int64(0): "<i8", 0.0: "<f8"}[T(0)]
}

// HeaderFor returns what Write puts before the entries.
func HeaderFor[T Entry](shape ...int) []byte {
	sizes := ""
	for _, n := range shape {
		sizes += strconv.Itoa(n) + ","
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", TypeOf[T](), sizes)
	// The data start on a multiple of 64 bytes.
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text))), text...)
}

// Write writes an array of the given shape, in row-major order.
func Write[T Entry](w io.Writer, data []T, shape ...int) error {
	if _, err := w.Write(HeaderFor[T](shape...)); err != nil {
		return err
	}
	return WriteEntries(w, data)
}

// WriteEntries writes some of the entries that follow a header.
func WriteEntries[T Entry](w io.Writer, data []T) (err error) {
	var buffer []byte
	for part := range slices.Chunk(data, chunk) {
		if err == nil {
			buffer, err = binary.Append(buffer[:0], binary.LittleEndian, part)
		}
		if err == nil {
			_, err = w.Write(buffer)
		}
	}
	return err
}
