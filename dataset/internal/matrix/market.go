package matrix

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
	"github.com/frankwolfe/frankwolfe/sparse"
)

const marketBanner = "%%MatrixMarket"

// market reads NIST's Matrix Market exchange format: a banner, comments, a line
// of sizes, and then coordinates or, for an array, the values by columns. A
// symmetric matrix gives only its lower triangle.
type market struct {
	array, pattern    bool
	mirror            float64 // 1 if symmetric, -1 if skew-symmetric, else 0
	sized             bool
	rows, cols, count int
	seen, i, j        int // i and j are the next place of an array
	row, col          []int32
	value             []float64
}

// IsMarket reports whether text starts as Matrix Market does.
func IsMarket(sample []byte) bool {
	return strings.EqualFold(string(sample[:min(len(sample), len(marketBanner))]), marketBanner)
}

// ReadMarket reads such text. Unless repeats is set, a cell may be given only once.
func ReadMarket(t *text.Stream, repeats bool) (*frame.Numeric, error) {
	m, started := &market{}, false
	err := t.Lines(func(line int, data []byte) error {
		var reason string
		switch fields := bytes.Fields(data); {
		case !started:
			reason, started = m.banner(strings.Fields(strings.ToLower(string(data)))), true
		case len(fields) == 0 || fields[0][0] == '%':
		case !m.sized:
			if reason = m.sizes(fields); reason == "" && m.array {
				return fault.CheckCells(float64(m.rows), float64(m.cols))
			} else if reason == "" {
				return fault.CheckSides(float64(m.rows), float64(m.cols), float64(m.count))
			}
		default:
			reason = m.entry(fields)
		}
		if reason != "" {
			return fault.New(fault.ErrMalformed, "line %d: %s", line, reason)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !m.sized || m.seen < m.count {
		return nil, fault.New(fault.ErrMalformed, "it ends after %d of its %d entries; the file is cut short", m.seen, m.count)
	}
	return m.matrix(repeats)
}

func (m *market) banner(words []string) string {
	if len(words) != 5 || words[1] != "matrix" || words[2] != "coordinate" && words[2] != "array" {
		return "the banner must be " + marketBanner + " matrix coordinate|array TYPE SYMMETRY"
	}
	m.array, m.pattern = words[2] == "array", words[3] == "pattern"
	mirror, ok := map[string]float64{"general": 0, "symmetric": 1, "skew-symmetric": -1}[words[4]]
	if m.mirror = mirror; !ok || !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, words[3]) || m.array && m.pattern {
		return "a " + suggest.Quote(strings.Join(words[2:], " ")) + " matrix cannot be used; it must be real, integer or a pattern"
	}
	return ""
}

func (m *market) sizes(fields [][]byte) string {
	targets := []*int{&m.rows, &m.cols, &m.count}
	if m.array {
		targets = targets[:2]
	}
	if len(fields) != len(targets) {
		return "the sizes must be rows, columns and, for coordinates, entries"
	}
	for k, field := range fields {
		var err error
		if *targets[k], err = strconv.Atoi(string(field)); err != nil || *targets[k] < 1 {
			return suggest.Quote(field) + " is not a usable size"
		}
	}
	if m.mirror != 0 && m.rows != m.cols {
		return "a symmetric matrix must be square"
	}
	if m.sized = true; m.array {
		if m.count = m.rows * m.cols; m.mirror != 0 {
			m.count = m.rows * (m.rows + int(m.mirror)) / 2
		}
		m.i = m.top()
	}
	return ""
}

// top returns the first row that an array lists in column j.
func (m *market) top() int {
	switch m.mirror {
	case 1:
		return m.j
	case -1:
		return m.j + 1
	}
	return 0
}

func (m *market) entry(fields [][]byte) string {
	if m.seen++; m.seen > m.count {
		return "there are more entries than the " + strconv.Itoa(m.count) + " announced"
	}
	i, j, x, ok := m.i, m.j, 1.0, true
	switch {
	case m.array:
		if m.i++; m.i == m.rows {
			m.j++
			m.i = m.top()
		}
	case len(fields) >= 2:
		// What is no number becomes 0, which is out of range too.
		i, _ = strconv.Atoi(string(fields[0]))
		j, _ = strconv.Atoi(string(fields[1]))
		if i < 1 || i > m.rows || j < 1 || j > m.cols {
			return "the coordinates are outside the matrix; they count from 1"
		}
		i, j, fields = i-1, j-1, fields[2:]
	default:
		ok = false
	}
	if ok = ok && (m.pattern && len(fields) == 0 || !m.pattern && len(fields) == 1); ok && !m.pattern {
		x, ok = parseEntry(fields[0])
	}
	if !ok {
		return "this is not an entry with a finite number, in the form that the banner announces"
	}
	if m.add(i, j, x); m.mirror != 0 && i != j {
		m.add(j, i, m.mirror*x)
	}
	return ""
}

func (m *market) add(i, j int, x float64) {
	m.row, m.col, m.value = append(m.row, int32(i)), append(m.col, int32(j)), append(m.value, x)
}

func (m *market) matrix(repeats bool) (*frame.Numeric, error) {
	if !m.array {
		return compress(m.rows, m.cols, m.row, m.col, m.value, repeats)
	}
	dense := &frame.Numeric{Count: m.rows, Cols: m.cols, Value: make([]float64, m.rows*m.cols)}
	for k, x := range m.value {
		dense.Value[int(m.row[k])*m.cols+int(m.col[k])] = x
	}
	return dense, nil
}

// compress makes a sparse matrix from coordinates.
func compress(rows, cols int, row, col []int32, value []float64, repeats bool) (*frame.Numeric, error) {
	a := sparse.Collect(rows, cols, func(visit func(i, j int, v float64)) {
		for k, x := range value {
			visit(int(row[k]), int(col[k]), x)
		}
	})
	for i := range rows {
		if !sortRow(a.Row(i)) && !repeats {
			return nil, fault.New(fault.ErrAmbiguous, "row %d has two entries in one column; add them up, or remove one", i+1)
		}
	}
	return &frame.Numeric{Count: rows, Cols: cols, Start: a.Start, Col: a.Index, Value: a.Value}, nil
}
