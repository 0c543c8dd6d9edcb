package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

var blend = filepath.Join(Root(), "examples", "blend.mps")

// changedBlend returns that program, with each of the pairs of texts replaced.
func changedBlend(pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(string(Must(os.ReadFile(blend))))
}

func TestSolveWritesTheSolutionInTheFilesOrder(t *testing.T) {
	solution := temp(t, "x.csv")
	c := feed(t, changedBlend("bran    ", "=bran   "), "solve", "-", "--solution", solution, "--json", "--plot", temp(t, "run.svg"))
	o := c.json()
	// HiGHS finds the same.
	Near(t, "the cost", o["objective"].(float64), 27.3183285064, 1e-8)
	if o["status"] != "converged" || o["violation"].(float64) > 1e-9 || o["lower_bound"].(float64) > 27.3183285065 {
		t.Error(o)
	}
	records, weight, names := CSV(t, solution), 0.0, ""
	for _, record := range records[1:] {
		names += record[0] + " "
		weight += Number(t, record[1])
	}
	Near(t, "the weight", weight, 100, 1e-9)
	if strings.Join(records[0], ",") != "name,value,reduced_cost" || names != "maize soy '=bran fishmeal " {
		t.Error(records)
	}
}

func TestSolveReportsAMaximumInItsOwnSense(t *testing.T) {
	text, trace := changedBlend("ROWS", "OBJSENSE\n MAX\nROWS", "RHS", "RHS\n    need      cost      -10"), temp(t, "t.csv")
	o := feed(t, text, "solve", "-", "--json", "--trace", trace).json()
	for _, name := range []string{"objective", "lower_bound", "upper_bound"} {
		Near(t, name, o[name].(float64), 44.575, 1e-6)
	}
	records := CSV(t, trace)
	Near(t, "the trace's end", Number(t, records[len(records)-1][1]), 44.575, 1e-6)
	says(t, feed(t, text, "solve", "-").stdout, "44.575", "below the best possible")
}

func TestSolveWritesPricesAndTheProgram(t *testing.T) {
	const text = "Maximize\n 45 chairs + 80 tables + 10 stools\nSubject To\n wood: 5 chairs + 20 tables + 4 stools <= 400\n" +
		" hours: 10 chairs + 15 tables + 3 stools <= 450\nEnd\n"
	solution, duals, written := temp(t, "x.csv"), temp(t, "y.csv"), temp(t, "p.mps")
	says(t, feed(t, text, "solve", "-", "--solution", solution, "--duals", duals, "--write", written).stdout, "A maximum over 3 variables")
	rows := CSV(t, duals)
	if strings.Join(rows[0], ",") != "name,activity,dual" || rows[2][0] != "hours" {
		t.Fatal(rows)
	}
	Near(t, "the hours", Number(t, rows[2][1]), 450, 1e-6)
	Near(t, "their price", Number(t, rows[2][2]), 4, 1e-6)
	Near(t, "the loss on a stool", Number(t, CSV(t, solution)[3][2]), -6, 1e-6)
	Near(t, "the written program's maximum", feed(t, "", "solve", written, "--json").json()["objective"].(float64), 2200, 1e-6)
	says(t, feed(t, text, "solve", "-", "--write", temp(t, "p.txt")).stderr, "must end with .mps")
	says(t, feed(t, "", "solve", written, "--write", written).stderr, "would overwrite the data")
}

func TestSolveGivesJSONForEveryVerdict(t *testing.T) {
	for text, want := range map[string]string{
		"min x\nst\n a: x >= 2\n b: x <= 1\nend": `"status":"infeasible".*"conflict":\["a","b"\]`,
		"min x\nst\nbounds\n 2 <= x <= 1\nend":   `"status":"infeasible".*"conflict":\[\]`,
		"max x\nst\n a: x >= 2\nend":             `"status":"unbounded","sense":"maximize".*"column":"x"`,
	} {
		c := feed(t, text, "solve", "-", "--json")
		var compact bytes.Buffer
		Check(t, json.Compact(&compact, []byte(c.stdout)))
		if c.code != 1 || c.stderr == "" || !regexp.MustCompile(want+`.*"warnings":\[\]`).Match(compact.Bytes()) {
			t.Errorf("exit %d with %s", c.code, &compact)
		}
	}
}

func TestSolveNamesWhatIsWrong(t *testing.T) {
	for want, pairs := range map[string][]string{
		`meets all of these rows: "weight", "protein"`:   {"protein   20", "protein   70"},
		`improves without end as the column "soy" rises`: {"0.46", "-0.46", " E  weight", " G  weight", " L  fibre", " G  fibre"},
		`the column "fishmeal" must be at least 6`:       {"ENDATA", " LO stock fishmeal 6\nENDATA"},
		"line 10: this marker makes variables integer":   {"COLUMNS", "COLUMNS\n M 'MARKER' 'INTORG'"},
		"not convex":                             {"ENDATA", "QUADOBJ\n soy soy 1\n soy bran 2\n bran bran 1\nENDATA"},
		`line 13: "0,46" is not a finite number`: {"0.46", "0,46"},
		"with no ENDATA":                         {"ENDATA", ""},
	} {
		solution := temp(t, "x.csv")
		c := feed(t, changedBlend(pairs...), "solve", "-", "--solution", solution)
		says(t, c.stderr, want)
		if _, err := os.Stat(solution); c.code != 1 || c.stdout != "" || err == nil {
			t.Errorf("%s: exit %d, and %q", want, c.code, c.stdout)
		}
	}
	says(t, feed(t, "", "solve", blend, "--solution", blend).stderr, "would overwrite the data")
}

func TestSolveGivesATrueBoundAtAnEarlyLimit(t *testing.T) {
	const free = "ROWS\n N f\n E r\nCOLUMNS\n x f 1 r 1\n y r 1\nRHS\n b r 9\nBOUNDS\n FR b x\n FR b y\nQUADOBJ\n x x 1\nENDATA\n"
	c := feed(t, free, "solve", "-", "--iterations", "0", "--json")
	if o := c.json(); c.code != 0 || o["status"] != "iteration_limit" || o["lower_bound"].(float64) > -0.5 || o["local"] != false {
		t.Error(c)
	}
}

// The first line of each of these files has its right answer.
func TestSolveGivesHardProgramsTheirVerdicts(t *testing.T) {
	paths := Must(filepath.Glob("testdata/programs/*.mps"))
	if len(paths) == 0 {
		t.Fatal("there are no programs")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			right := strings.TrimRight(strings.Fields(string(Must(os.ReadFile(path))))[2], ".,")
			c := feed(t, "", "solve", path, "--json")
			if right == "infeasible" || right == "unbounded" {
				says(t, c.stderr, map[string]string{"infeasible": "infeasible: no point", "unbounded": "improves without end"}[right])
				return
			}
			o, optimum := c.json(), Number(t, right)
			Near(t, "the objective", o["objective"].(float64), optimum, 1e-6*math.Abs(optimum)+1e-10)
			if o["status"] != "converged" || o["lower_bound"].(float64) > optimum+1e-12*math.Abs(optimum) || o["local"] != false {
				t.Error(o)
			}
		})
	}
}
