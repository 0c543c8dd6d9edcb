package program

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/program/internal/format"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// ErrTooLarge marks a file of more than a gigabyte of text.
var ErrTooLarge = errors.New("too large")

// Read reads a model in MPS, QPS or the LP format, which it tells apart by their text. Integer variables, and constraints
// that are not linear, are an error. For compressed files, see dataset.ReadProgram.
func Read(r io.Reader) (*Model, error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	file, err := format.Parse(text)
	if err != nil {
		return nil, err
	}
	m := &Model{
		Name: file.Name, Maximize: file.Maximize, Constant: file.Constant, Cost: file.Cost,
		Columns: file.Columns, Rows: file.Rows, Warnings: file.Warnings,
		Lower: file.Lower, Upper: file.Upper, RowLower: file.RowLower, RowUpper: file.RowUpper,
	}
	n := len(m.Cost)
	if len(m.Rows) > 0 {
		m.A = sparse.Collect(len(m.Rows), n, func(visit func(i, j int, v float64)) {
			for _, e := range file.A {
				visit(e.I, e.J, e.Value)
			}
		})
	}
	if file.Q != nil {
		m.Q = sparse.Symmetric{Matrix: sparse.Collect(n, n, func(visit func(i, j int, v float64)) {
			for _, e := range file.Q {
				if visit(e.I, e.J, e.Value); e.I != e.J {
					visit(e.J, e.I, e.Value)
				}
			}
		})}
	}
	return m, nil
}

// readText refuses a text as soon as it is too long, or what is made of it would not fit in memory.
func readText(r io.Reader) (string, error) {
	const maxProgram, piece, bytesPerByte = 1 << 30, 4 << 20, 8
	var text strings.Builder
	for text.Len() <= maxProgram {
		if _, err := io.CopyN(&text, r, piece); errors.Is(err, io.EOF) {
			return text.String(), nil
		} else if err != nil {
			return "", err
		}
		if err := memory.Check(bytesPerByte*float64(text.Len()+piece), "reading the program", "free some memory"); err != nil {
			return "", err
		}
	}
	return "", fmt.Errorf("%w: it has more than %d bytes of text", ErrTooLarge, maxProgram)
}

// ReadFile is [Read] from a file.
func ReadFile(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	m, err := Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// WriteMPS writes the model in free MPS, with all its digits. In a name, what the format does not allow becomes "_".
func (m *Model) WriteMPS(w io.Writer) error { return m.write(w, format.WriteMPS) }

// WriteLP is WriteMPS for the LP format of CPLEX. Few readers take a row with two bounds there, so it becomes two rows,
// whose names end in _lo and _up.
func (m *Model) WriteLP(w io.Writer) error { return m.write(w, format.WriteLP) }

// WriteFile writes the model in the format that the path ends with: .mps, .qps or .lp. The file is written whole or not
// at all.
func (m *Model) WriteFile(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".mps", ".qps":
		return safefile.Write(path, m.WriteMPS)
	case ".lp":
		return safefile.Write(path, m.WriteLP)
	}
	return fmt.Errorf("%w: the name %s must end with .mps, .qps or .lp", frankwolfe.ErrInvalid, path)
}

func (m *Model) write(w io.Writer, as func(io.Writer, *format.File) error) error {
	if m.Loss != nil {
		return fmt.Errorf("%w: no file can state a Loss", frankwolfe.ErrIncompatible)
	}
	own, err := m.clone()
	if err != nil {
		return err
	}
	if err := own.checkNumbers(); errors.Is(err, frankwolfe.ErrNotFinite) {
		return err
	}
	n := len(m.Cost)
	q, err := copySymmetric(m.Q, n)
	if err != nil {
		return fmt.Errorf("in Q: %w", err)
	}
	file := &format.File{
		Name: m.Name, Maximize: m.Maximize, Constant: m.Constant, Cost: m.Cost,
		Columns: named(m.Columns, n, m.columnName), Rows: named(m.Rows, own.built.Rows(), m.rowName),
		Lower: own.Lower, Upper: own.Upper, RowLower: own.RowLower, RowUpper: own.RowUpper,
	}
	own.built.DoNonZero(func(i, j int, value float64) { file.A = append(file.A, format.Entry{I: i, J: j, Value: value}) })
	q.DoNonZero(func(i, j int, value float64) {
		if i >= j {
			file.Q = append(file.Q, format.Entry{I: i, J: j, Value: value})
		}
	})
	return as(w, file)
}
