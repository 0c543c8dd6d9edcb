package bridge

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// number is a float64 that JSON can hold even if it is not finite: as {"number": "inf"}.
type number float64

type spelled struct {
	Number string `json:"number"`
}

func (n number) MarshalJSON() ([]byte, error) {
	text := strconv.FormatFloat(float64(n), 'e', -1, 64)
	if kernel.Finite(float64(n)) {
		return []byte(text), nil
	}
	return json.Marshal(spelled{text})
}

func (n *number) UnmarshalJSON(text []byte) error {
	var s spelled
	if json.Unmarshal(text, &s) != nil || s.Number == "" {
		return json.Unmarshal(text, (*float64)(n))
	}
	x, err := strconv.ParseFloat(s.Number, 64)
	*n = number(x)
	return err
}

func lastName(field string) string { return field[strings.LastIndex(field, ".")+1:] }

func describeType(t reflect.Type) string {
	return cmp.Or(map[reflect.Kind]string{
		reflect.Float64: "a number", reflect.Int: "a whole number", reflect.Uint64: "a whole number from 0", reflect.Bool: "True or False", reflect.String: "text",
	}[t.Kind()], "a list")
}

// array is the number of a buffer of the request, or 0 for none.
type array int

// view returns an array in the caller's memory, which must not outlast the call.
func view[T float64 | int32 | int | [2]int](c *call, a array) []T {
	if a == 0 {
		return nil
	}
	b := c.buffers[a]
	if len(b) == 0 {
		return []T{}
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&b[0])), len(b)/int(unsafe.Sizeof(*new(T))))
}

func (c *call) floats(a array) []float64 { return view[float64](c, a) }

// put adds an array to the reply, and returns what stands for it in the JSON.
func (c *call) put(x []float64) fields {
	start := len(c.arrays)
	c.arrays = append(c.arrays, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))...)
	return fields{"array": [2]int{start, len(x)}}
}

// putWhole is put for whole numbers, which the reply has as floats.
func putWhole[T int | int32](c *call, x []T) fields {
	return column(c, x, func(n T) float64 { return float64(n) })
}

// matrix is dense by rows or, if it has Starts, in compressed rows.
type matrix struct {
	Rows, Cols              int
	Values, Starts, Columns array
}

// A sparse matrix may have spareColumns, and columnsPerEntry more for each entry. Each column costs memory.
const spareColumns, columnsPerEntry = 1 << 24, 64

func (c *call) matrix(m *matrix) (mat.Matrix, error) {
	if m == nil {
		return nil, nil
	}
	values := c.floats(m.Values)
	switch {
	case m.Rows < 1 || m.Cols < 1:
		return nil, fmt.Errorf("%w: the matrix is %d×%d", frankwolfe.ErrDimension, m.Rows, m.Cols)
	case m.Starts == 0:
		return mat.NewDense(m.Rows, m.Cols, values), nil
	case m.Cols > spareColumns+columnsPerEntry*len(values):
		return nil, fitting.Invalid("the sparse matrix has %d columns for %d entries; leave out the empty ones", m.Cols, len(values))
	}
	return &sparse.Matrix{Cols: m.Cols, Start: view[int](c, m.Starts), Index: view[int32](c, m.Columns), Value: values}, nil
}
