// Package matrix decodes the formats that hold nothing but numbers: NumPy's and SciPy's, LIBSVM and Matrix Market.
package matrix

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/npy"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// ReadNumPy reads an .npy file.
func ReadNumPy(r io.Reader) (*frame.Numeric, error) {
	h, err := npy.ReadHeader(r)
	if err != nil {
		return nil, fault.New(fault.ErrMalformed, "%v", err)
	}
	if len(h.Shape) != 2 {
		return nil, fault.New(fault.ErrMalformed, "the array has %d dimensions; reshape it to 2", len(h.Shape))
	}
	m := &frame.Numeric{Count: h.Shape[0], Cols: h.Shape[1]}
	if err := fault.CheckCells(float64(m.Count), float64(m.Cols)); err != nil {
		return nil, err
	}
	if m.Value, err = npy.Read[float64](r, h); err != nil {
		return nil, fault.Damaged(".npy", err)
	}
	if h.Fortran {
		m.Value = kernel.Matrix{Rows: m.Cols, Cols: m.Count, Stride: m.Count, Data: m.Value}.Transpose().Data
	}
	if k := slices.IndexFunc(m.Value, isInf); k >= 0 {
		return nil, infinite(k/m.Cols, k%m.Cols)
	}
	if h.Type[len(h.Type)-2] != 'f' && kernel.AbsMax(m.Value) >= 1<<53 {
		return nil, fault.New(fault.ErrLimit, "it has whole numbers of 2⁵³ or more, which would lose digits; export it as CSV")
	}
	return m, nil
}

func isInf(x float64) bool { return math.IsInf(x, 0) }

func infinite(i, j int) error {
	return fault.New(fault.ErrMalformed, "row %d, column %d is infinite; replace it", i+1, j+1)
}

// members reads the arrays of an .npz, and keeps the first error.
type members struct {
	*zip.Reader
	err error
}

func member[T npy.Entry](m *members, name string) (values []T) {
	if m.err != nil {
		return nil
	}
	file, err := m.Open(name + ".npy")
	var h npy.Header
	if err == nil {
		defer func() { _ = file.Close() }()
		h, err = npy.ReadHeader(file)
	}
	if err == nil {
		values, err = npy.Read[T](file, h)
	}
	if err != nil {
		m.err = fault.New(fault.ErrMalformed, "its array %s cannot be read (%v); save a sparse matrix of real numbers with scipy.sparse.save_npz", name, err)
	}
	return values
}

// layout returns SciPy's name for the arrangement, which ends its file as bytes or as UTF-32.
func (m *members) layout() string {
	file, err := m.Open("format.npy")
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	data, _ := io.ReadAll(io.LimitReader(file, 1<<12))
	return string(bytes.ReplaceAll(data[bytes.LastIndexByte(data, '\n')+1:], []byte{0}, nil))
}

// expand turns the starts of the rows, or columns, into one of them for each entry. It returns nil if they do not add up.
func expand(starts []int64, entries int) []int64 {
	out := make([]int64, 0, entries)
	for k := 1; k < len(starts); k++ {
		if starts[k-1] != int64(len(out)) || starts[k] > int64(entries) {
			return nil
		}
		for int64(len(out)) < starts[k] {
			out = append(out, int64(k-1))
		}
	}
	return out
}

// ReadSparse reads what scipy.sparse.save_npz writes. Unless repeats is set, a cell may be given only once.
func ReadSparse(archive *zip.Reader, repeats bool) (*frame.Numeric, error) {
	m := &members{Reader: archive}
	shape, value := member[int64](m, "shape"), member[float64](m, "data")
	var row, col []int64
	switch layout := m.layout(); layout {
	case "csr":
		row, col = expand(member[int64](m, "indptr"), len(value)), member[int64](m, "indices")
	case "csc":
		row, col = member[int64](m, "indices"), expand(member[int64](m, "indptr"), len(value))
	case "coo":
		row, col = member[int64](m, "row"), member[int64](m, "col")
	default:
		return nil, fault.New(fault.ErrMalformed, "its sparse format %s is not supported; save it after tocsr()", suggest.Quote(layout))
	}
	if m.err != nil {
		return nil, m.err
	}
	broken := fault.New(fault.ErrMalformed, "its arrays do not make a sparse matrix of two dimensions; save it again")
	if len(shape) != 2 || min(shape[0], shape[1]) < 1 || len(row) != len(value) || len(col) != len(value) {
		return nil, broken
	}
	if err := fault.CheckSides(float64(shape[0]), float64(shape[1]), float64(len(value))); err != nil {
		return nil, err
	}
	rows, cols := make([]int32, len(value)), make([]int32, len(value))
	for k, x := range value {
		if min(row[k], col[k]) < 0 || row[k] >= shape[0] || col[k] >= shape[1] {
			return nil, broken
		}
		if isInf(x) {
			return nil, infinite(int(row[k]), int(col[k]))
		}
		rows[k], cols[k] = int32(row[k]), int32(col[k])
	}
	return compress(int(shape[0]), int(shape[1]), rows, cols, value, repeats)
}
