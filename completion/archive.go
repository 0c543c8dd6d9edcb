package completion

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/npy"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// archiveWriter and archiveReader keep the first error, and the checksum of the members so far.
type archiveWriter struct {
	zip *zip.Writer
	sum hash.Hash
	err error
}

// put writes an array of which each of the ranks has some rows, in their order. They all call it, whatever has gone wrong.
func put[T npy.Entry](a *archiveWriter, r ranks.Ranks, name string, data []T, shape ...int) {
	var w io.Writer
	if shape == nil {
		shape = []int{len(data)}
	}
	if shape[0] = r.Count(shape[0]); a.err == nil {
		w, a.err = a.zip.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
		w = io.MultiWriter(w, a.sum)
	}
	if a.err == nil {
		_, a.err = w.Write(npy.HeaderFor[T](shape...))
	}
	ranks.Stream(r, data, func(piece []T) {
		if a.err == nil {
			a.err = npy.WriteEntries(w, piece)
		}
	})
}

// putMatrix takes a matrix with no space between its rows.
func putMatrix(a *archiveWriter, r ranks.Ranks, name string, m kernel.Matrix) {
	put(a, r, name, m.Data, m.Rows, m.Cols)
}

// putStarts is put for where each of some lists starts, from 0, and then where the last ends.
func putStarts(a *archiveWriter, r ranks.Ranks, name string, start []int64) {
	before, moved := int64(r.Before(int(start[len(start)-1]))), slices.Clone(start)
	for k := range moved {
		moved[k] += before
	}
	put(a, r, name, moved[min(1, r.Rank()):])
}

type archiveReader struct {
	zip  *zip.Reader
	size int64
	sum  hash.Hash
	err  error
	// skip names a member that is checked, and not kept.
	skip string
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
		if name == a.skip {
			_, err = io.Copy(a.sum, r)
			return err
		}
		// Room is made for no more than the file could hold unpacked.
		room := kernel.Make[T](min(h.Count(), int(a.size)/binary.Size(*new(T))))
		if data, err = npy.Append(room[:0], io.TeeReader(r, a.sum), h); err != nil {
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
