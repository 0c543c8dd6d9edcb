package dataset_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// everything has each kind of row, of range and of bound.
const everything = `* a comment
NAME all
OBJSENSE
    MAX
ROWS
 N gain
 N unused
 L below
 G above
 E up
 E down
 E exact
 L open
COLUMNS
 a gain 1 below 2
 a unused 9
 b above 3 up 4
 c down 5 exact 6
 d open 7 gain -1.5D0
 e gain 0
 f gain 0
 g gain 0
RHS
 rhs gain -8 below 10
 rhs above 1 up 2
 rhs down 3 exact 4
 other below 99
RANGES
 rng below -4 above 5
 rng up 6 down -7
BOUNDS
 UP bnd a 4
 LO bnd b -1
 UP bnd b 1e30
 FX bnd c 2
 FR bnd d
 MI bnd e
 PL bnd f
 UP bnd g -3
QUADOBJ
 a a -2
 a b 1
 b b -4
ENDATA
`

func readProgram(text string) (*dataset.Program, error) {
	return dataset.ReadProgram("-", &dataset.Options{Stdin: strings.NewReader(text)})
}

func TestAProgramIsReadWholeInEachForm(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	Must(w.Write([]byte(everything)))
	Check(t, w.Close())
	inf := math.Inf(1)
	for form, text := range map[string]string{
		"free":            everything,
		"packed":          packed.String(),
		"from Windows":    "\ufeff" + strings.ReplaceAll(everything, "\n", "\r\n"),
		"with tabs":       strings.ReplaceAll(everything, " ", "\t"),
		"sense in a line": strings.Replace(everything, "OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE", 1),
		"both triangles":  strings.Replace(everything, "QUADOBJ", "QMATRIX\n b a 1", 1),
	} {
		p := Must(readProgram(text))
		for name, pair := range map[string][2][]float64{
			"the cost":         {p.Cost, {1, 0, 0, -1.5, 0, 0, 0}},
			"the lower bounds": {p.Lower, {0, -1, 2, -inf, -inf, 0, -inf}},
			"the upper bounds": {p.Upper, {4, inf, 2, inf, inf, inf, -3}},
			"the rows' lower":  {p.RowLower, {6, 1, 2, -4, 4, -inf}},
			"the rows' upper":  {p.RowUpper, {10, 6, 8, 3, 4, 0}},
			"A's second":       {mat.Col(nil, 1, p.A), {0, 3, 4, 0, 0, 0}},
			"Q's first":        {mat.Col(nil, 0, p.Q), {-2, 1, 0, 0, 0, 0, 0}},
			"Q's second":       {mat.Col(nil, 1, p.Q), {1, -4, 0, 0, 0, 0, 0}},
		} {
			if !slices.Equal(pair[0], pair[1]) {
				t.Errorf("%s, %s: got %v, want %v", form, name, pair[0], pair[1])
			}
		}
		if !p.Maximize || p.Constant != 8 || p.Name != "all" || len(p.Warnings) != 2 {
			t.Errorf("%s: got %+v", form, p)
		}
	}
}

func TestFixedColumnsMayHaveBlanksInNames(t *testing.T) {
	p := Must(readProgram(`NAME          FIXED
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    X 1       THE COST           2.0   ROW 1              4.0
RHS
              ROW 1              2.0
ENDATA
`))
	f, s, err := p.Problem()
	Check(t, err)
	r := Must(frankwolfe.Minimize(t.Context(), f, s, &frankwolfe.Settings{Method: frankwolfe.Auto}))
	Near(t, "the optimum", r.Objective, 1, 1e-9)
	if p.Columns[0] != "X 1" || p.Rows[0] != "ROW 1" {
		t.Error(p.Columns, p.Rows)
	}
}

func TestADamagedProgramIsAnErrorWithItsLine(t *testing.T) {
	for _, c := range [][3]string{
		{" G above", " X above", "line 9: a row needs its type"},
		{" E down", " E up", `line 11: the row "up" comes twice`},
		{"above 3", "abov 3", `line 17: "abov" is not among the ROWS`},
		{"above 3", "above nan", `line 17: "nan" is not a finite number`},
		{" a unused 9", " a below 9", "line 16: it repeats an entry of line 15"},
		{"FR bnd d", "BV bnd d", "line 36: the bound BV makes variables integer"},
		{"FR bnd d", "FR bnd z", `line 36: "z" is not among the COLUMNS`},
		{"RANGES", "RANGE", `line 28: "RANGE" is no section`},
		{"QUADOBJ", "QMATRIX", "line 42: this entry of QMATRIX has no mirror"},
		{" b b -4", " b a 1", "line 43: it mirrors the entry of line 42"},
		{"QUADOBJ", "QCMATRIX below", "line 40: QCMATRIX has quadratic constraints"},
		{"ENDATA\n", "", "line 43: it ends in QUADOBJ"},
	} {
		_, err := readProgram(strings.Replace(everything, c[0], c[1], 1))
		if !errors.Is(err, dataset.ErrMalformed) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func FuzzProgram(f *testing.F) {
	f.Add(everything)
	f.Add("ROWS\n N f\n G r\n E s\nCOLUMNS\n x f 1 r 1\n y f 2 r 1\n y s 1e3\n x s -1\nRHS\n b r 9\nQUADOBJ\n x x 1\nENDATA\n")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := readProgram(text)
		if err != nil {
			return
		}
		if n := len(p.Columns); len(p.Cost) != n || len(p.Lower) != n || len(p.RowUpper) != len(p.Rows) {
			t.Fatalf("the sizes differ: %+v", p)
		}
		objective, set, err := p.Problem()
		if err != nil {
			return
		}
		settings := frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 200, TimeLimit: time.Second, Threads: 1}
		r, err := frankwolfe.Minimize(t.Context(), objective, set, &settings)
		if err == nil && (math.IsNaN(r.Objective+r.Violation) || math.IsNaN(r.LowerBound)) {
			t.Fatalf("got %+v", r)
		}
	})
}
