package program_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	. "github.com/frankwolfe/frankwolfe/program"
)

func read(text string) (*Model, error) { return Read(strings.NewReader(text)) }

func TestFilesOfOtherToolsHaveTheirOptimum(t *testing.T) {
	paths := Must(filepath.Glob("testdata/*.[lm]p*"))
	for _, path := range paths {
		want := 37.0
		if strings.Contains(path, "-min") {
			want = -37
		} else if strings.Contains(path, "quadratic") {
			want = 88.0 / 3
		}
		Near(t, path, Must(Must(ReadFile(path)).Solve(t.Context(), nil)).Objective, want, 1e-6)
	}
	if len(paths) != 12 {
		t.Error(paths)
	}
}

func TestTheHabitsOfOtherWritersAreRead(t *testing.T) {
	for name, want := range map[string]float64{
		"glpk-comment": 2, "lazy-rows": -5, "ortools-unused-column": 26, "pulp-maximum": 16, "second-part": -7,
	} {
		m := Must(ReadFile(Shared(t, "cases/1be793d/writers/"+name+".mps")))
		Near(t, name, Must(m.Solve(t.Context(), nil)).Objective, want, 1e-6)
	}
}

const everyLP = `\ a comment
MAXIMIZE gain: 3x + 2 y[1,a] - - 1.5e1 bin
  - [ 2 x^2 + 2 x * y[1,a] + 4 y[1,a] ^ 2 ]/2 + 7
Such That
 c2: x + x - 2 * y[1,a] + 1 =< 5 \ twice
 -1 <= x - bin <= 2e0
 3 >= bin
 end: - x
   + gen = -1
Lazy Constraints
 lazy: gen > -1e30
User Cuts
 cut: x <= 0
Bounds
 -INF <= y[1,a] <= +4
 gen Free
 bin = 2
 0.5 <= x
 x <= infinity
Generals
semi-continuous
End
`

func TestEachPartOfTheLPFormatIsRead(t *testing.T) {
	for _, text := range []string{everyLP, "\ufeff" + strings.ReplaceAll(everyLP, "\n", "\r\n"), strings.ReplaceAll(everyLP, " ", "\t")} {
		m := Must(read(text))
		for name, pair := range map[string][2][]float64{
			"the cost": {m.Cost, {3, 2, 15, 0}}, "the lower bounds": {m.Lower, {0.5, -Inf, 2, -Inf}}, "the upper": {m.Upper, {Inf, 4, 2, Inf}},
			"the rows' lower": {m.RowLower, {-Inf, -1, -Inf, -1, -Inf}}, "the rows' upper": {m.RowUpper, {4, 2, 3, -1, Inf}},
			"A's first": {mat.Col(nil, 0, m.A), {2, 1, 0, -1, 0}}, "Q's second": {mat.Col(nil, 1, m.Q), {-1, -4, 0, 0}},
		} {
			if !slices.Equal(pair[0], pair[1]) {
				t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
			}
		}
		if !m.Maximize || m.Constant != 7 || strings.Join(m.Rows, " ") != "c2 c2_ c3 end lazy" || m.Columns[1] != "y[1,a]" {
			t.Errorf("got %+v", m)
		}
	}
}

func TestADamagedLPFileIsAnErrorWithItsLine(t *testing.T) {
	for _, c := range [][3]string{
		{"End\n", "", "line 22: it ends with no End"},
		{"Generals", "Generals\n x", "line 20: the section Generals makes variables integer"},
		{"semi-continuous", "SOS\n s1: S1:: x:1", "line 21: the section SOS"},
		{"3 >= bin", "[ x ^ 2 ] <= 1", "line 7: this constraint is quadratic"},
		{"=< 5", "=< 5 + x", `line 5: "+" follows the right side`},
		{"=< 5", "=< x", `line 5: it has "x" where a number should be`},
		{"=< 5", "=< 5,5", `line 5: ",5" follows the right side`},
		{"3x +", "3,5 x +", `line 2: it has "x" where +, - or Subject To`},
		{"3x +", "1e999 x +", "line 2: it has \"1e999\" where a finite number"},
		{"]/2", "]", "line 3: it has \"+\" where the end of a quadratic part"},
		{"x^2", "x^3", "line 3: it has \"3\" where ^ 2"},
		{"bin <= 2e0", "bin >= 2", "line 6: the two signs of a range"},
		{" lazy:", " c2:", `line 11: the row "c2" has the name of that in line 5`},
		{"MAXIMIZE gain:", "max:", "lp_solve's format"},
		{"MAXIMIZE", "MAXIMISER", "line 2: it has \"MAXIMISER\" where Minimize or Maximize"},
	} {
		if _, err := read(strings.Replace(everyLP, c[0], c[1], 1)); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}

var writers = map[string]func(*Model, io.Writer) error{"--lp": (*Model).WriteLP, "--freemps": (*Model).WriteMPS}

func written(m *Model, write func(*Model, io.Writer) error) (string, error) {
	var text bytes.Buffer
	err := write(m, &text)
	return text.String(), err
}

// awkward gives a model names that no format allows, or that mean something there.
func awkward(m *Model) *Model {
	names := []string{"a b", "a_b", "1st", "", "end", "x+y", "inflow", "", "größe", "objective", "RHS", "e1", "free", "x[1]"}
	m.Columns, m.Rows = names[:len(m.Cost)], names[:len(m.RowLower)]
	return m
}

func TestWhatIsWrittenIsReadAsTheSameModel(t *testing.T) {
	solved := 0
	for seed := range uint64(60) {
		rng := Seed(seed)
		m := awkward(randomModel(rng, 14, 1+rng.IntN(14), int(seed%2)*5))
		m.Constant = rng.NormFloat64()
		want, errWant := m.Solve(t.Context(), nil)
		for format, write := range writers {
			back := Must(read(Must(written(m, write))))
			if !slices.Equal(back.Cost, m.Cost) || !slices.Equal(back.Lower, m.Lower) || back.Columns[1] != "a_b" {
				t.Fatalf("%s, seed %d: got %+v", format, seed, back)
			}
			if got, err := back.Solve(t.Context(), nil); (err == nil) != (errWant == nil) {
				t.Errorf("%s, seed %d: got %v, want %v", format, seed, err, errWant)
			} else if err == nil {
				solved++
				Near(t, format, got.Objective, want.Objective, 2e-6*max(1, math.Abs(want.Objective)))
			}
		}
	}
	if solved < 60 {
		t.Errorf("only %d had an optimum", solved)
	}
}

func TestGLPKReadsWhatIsWritten(t *testing.T) {
	if _, err := exec.LookPath("glpsol"); err != nil {
		Lacking(t, "glpsol")
	}
	m := awkward(randomModel(Seed(3), 14, 14, 0))
	m.Maximize = false // GLPK has no OBJSENSE
	want := Must(m.Solve(t.Context(), nil)).Objective
	for format, write := range writers {
		report := filepath.Join(t.TempDir(), "report")
		if out, err := exec.CommandContext(t.Context(), "glpsol", format, TempFile(t, "model", Must(written(m, write))), "-o", report).Output(); err != nil {
			t.Fatalf("%s: %s", format, out)
		}
		Near(t, format, Number(t, string(regexp.MustCompile(`Objective:.*= (\S+)`).FindSubmatch(Must(os.ReadFile(report)))[1])), want, 1e-6)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(everyLP)
	for _, path := range Must(filepath.Glob("testdata/*.[lm]p*")) {
		f.Add(string(Must(os.ReadFile(path))))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(text)
		if err != nil {
			if !errors.Is(err, ErrMalformed) {
				t.Fatal(err)
			}
			return
		}
		for format, write := range writers {
			again, err := written(m, write)
			if err != nil {
				continue // sums that overflow, or a row whose bounds cross
			}
			if back, err := read(again); err != nil || !slices.Equal(back.Cost, m.Cost) || !slices.Equal(back.Upper, m.Upper) {
				t.Fatalf("%s: %v, from\n%s", format, err, again)
			}
		}
	})
}
