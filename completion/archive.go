package completion

import (
	"archive/zip"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/npy"
)

// archiveWriter and archiveReader keep the first error, and the checksum of the members so far.
type archiveWriter struct {
	zip *zip.Writer
	sum hash.Hash
	err error
}

func put[T npy.Entry](a *archiveWriter, name string, data []T, shape ...int) {
	var w io.Writer
	if a.err == nil {
		w, a.err = a.zip.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	}
	if shape == nil {
		shape = []int{len(data)}
	}
	if a.err == nil {
		a.err = npy.Write(io.MultiWriter(w, a.sum), data, shape...)
	}
}

// putMatrix takes a matrix with no space between its rows.
func putMatrix(a *archiveWriter, name string, m kernel.Matrix) { put(a, name, m.Data, m.Rows, m.Cols) }

type archiveReader struct {
	zip  *zip.Reader
	size int64
	sum  hash.Hash
	err  error
}

// maxPacking is how many times the file's size a member may have: well above what compression gains on a model.
const maxPacking = 500

func (a *archiveReader) require(ok bool, what string) {
	if !ok && a.err == nil {
		a.err = errors.New(what)
	}
}

// get reads a member of the given number of dimensions, and returns its last one too.
func get[T npy.Entry](a *archiveReader, name string, dimensions int) (data []T, last int) {
	if a.err != nil {
		return nil, 0
	}
	a.err = func() error {
		file, err := a.zip.Open(name + ".npy")
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		r := io.LimitReader(file, maxPacking*a.size)
		h, err := npy.ReadHeader(r)
		if err != nil {
			return err
		}
		if h.Type != npy.TypeOf[T]() || h.Fortran || len(h.Shape) != dimensions {
			return errors.New("it has the wrong type or shape")
		}
		last = h.Shape[dimensions-1]
		// NumPy spells a header otherwise, so the checksum takes it as put writes it.
		_, _ = a.sum.Write(npy.HeaderFor[T](h.Shape...))
		if data, err = npy.Read[T](io.TeeReader(r, a.sum), h); err != nil {
			return err
		}
		_, err = io.Copy(io.Discard, r) // the zip's own check comes at the end
		return err
	}()
	if a.err != nil {
		a.err = fmt.Errorf("member %s: %w", name, a.err)
	}
	return data, last
}

func (a *archiveReader) getNumbers(name string, dimensions int) ([]float64, int) {
	data, last := get[float64](a, name, dimensions)
	a.require(kernel.Finite(kernel.Dot(data, data)), "member "+name+" is not finite")
	return data, last
}

func (a *archiveReader) getVector(name string, n int) []float64 {
	data, _ := a.getNumbers(name, 1)
	a.require(len(data) == n, "member "+name+" has the wrong size")
	return data
}

func (a *archiveReader) getMatrix(name string, rows int) kernel.Matrix {
	data, cols := a.getNumbers(name, 2)
	a.require(cols <= len(data) && len(data) == rows*cols, "member "+name+" has the wrong size")
	return kernel.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}
