package frame

import (
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// Numeric is the Source and the Table of a matrix, dense or sparse, with NaN for a missing cell.
type Numeric struct {
	Count, Cols int
	Value       []float64 // by rows
	// Start and Col are nil if it is dense. Each row is sorted by column.
	Start []int
	Col   []int32
	// LIBSVM has labels, which are also the last column, and may count its columns from 0.
	Labels    []string
	ZeroBased bool

	typed   Typed
	missing []int
}

// Prepare must be called before any method.
func (m *Numeric) Prepare(s *Settings) *Numeric {
	h := Head{Names: make([]string, m.Cols), Named: m.Labels != nil}
	for j := range h.Names {
		h.Names[j] = "x" + strconv.Itoa(m.Index(j))
	}
	if m.Labels != nil {
		h.Names[m.Cols-1] = "y"
	}
	m.typed, m.missing = Typed{Settings: s, Top: h, Count: m.Count, Decode: m.decode}, make([]int, m.Cols)
	for k, x := range m.Value {
		if !math.IsNaN(x) && (s.NA == nil || !s.MissingValue(x)) {
			continue
		}
		if m.Value[k] = math.NaN(); m.Sparse() {
			m.missing[m.Col[k]]++
		} else {
			m.missing[k%m.Cols]++
		}
	}
	return m
}

// Index returns the number that the file gives column j.
func (m *Numeric) Index(j int) int {
	if m.ZeroBased {
		return j
	}
	return j + 1
}

// Sparse reports whether it is.
func (m *Numeric) Sparse() bool { return m.Start != nil }

// Row returns the entries of row i of a sparse matrix.
func (m *Numeric) Row(i int) (cols []int32, values []float64) {
	return m.Col[m.Start[i]:m.Start[i+1]], m.Value[m.Start[i]:m.Start[i+1]]
}

func (m *Numeric) decode(j int, visit func(*Chunk) bool) error {
	const run = 4096
	c := &Chunk{}
	for i := 0; i < m.Count; {
		for c.Values = c.Values[:0]; i < m.Count && len(c.Values) < run; i++ {
			c.Values = append(c.Values, m.At(i, j))
		}
		if !visit(c) {
			break
		}
	}
	return nil
}

// Matrix implements Dense.
func (m *Numeric) Matrix() kernel.Matrix {
	if m.Sparse() {
		return kernel.Matrix{}
	}
	return kernel.Matrix{Rows: m.Count, Cols: m.Cols, Stride: m.Cols, Data: m.Value}
}

// Head implements Source.
func (m *Numeric) Head() *Head { return m.typed.Head() }

// Table implements Source.
func (m *Numeric) Table() (Table, error) { return m, nil }

// List implements Source.
func (m *Numeric) List(columns []int) (*List, error) { return m.typed.List(columns) }

// Rows implements Table.
func (m *Numeric) Rows() int { return m.Count }

// Load implements Table.
func (m *Numeric) Load([]int) error { return nil }

// Tally implements Table.
func (m *Numeric) Tally(j int) Tally { return Tally{Missing: m.missing[j]} }

// Settle implements Table.
func (m *Numeric) Settle([]int, notice.Message, *fault.Log) error { return nil }

// Missing implements Table.
func (m *Numeric) Missing(string) bool { return false }

// Place implements Table.
func (m *Numeric) Place(i, j int) string { return m.typed.Place(i, j) }

// At implements Table.
func (m *Numeric) At(i, j int) float64 {
	if !m.Sparse() {
		return m.Value[i*m.Cols+j]
	}
	cols, values := m.Row(i)
	if k, ok := slices.BinarySearch(cols, int32(j)); ok {
		return values[k]
	}
	return 0
}

func (m *Numeric) text(i, j int) string {
	return (&Chunk{Values: []float64{m.At(i, j)}}).text(0)
}

// Texts implements Table.
func (m *Numeric) Texts(columns []int) ([]Coded, error) {
	all := make([]Coded, len(columns))
	for k, j := range columns {
		coder, codes := Coder{}, make([]int32, m.Count)
		for i := range codes {
			codes[i] = coder.Code([]byte(m.text(i, j)))
		}
		all[k] = Coded{coder.Texts, codes}
	}
	return all, nil
}

// Each implements Table.
func (m *Numeric) Each(visit func(row int, text func(j int) string) bool) {
	eachRow(m.Count, m.text, visit)
}
