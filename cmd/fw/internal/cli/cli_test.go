package cli

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

var (
	houses  = filepath.Join(Root(), "examples", "synthetic-houses.csv")
	ratings = filepath.Join(Root(), "examples", "synthetic-ratings.csv")
)

type call struct {
	code           int
	stdout, stderr string
}

func feed(t *testing.T, stdin string, args ...string) call {
	t.Helper()
	var stdout, stderr bytes.Buffer
	code := Run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return call{code, stdout.String(), stderr.String()}
}

// fw runs a command that must succeed.
func fw(t *testing.T, args ...string) call {
	t.Helper()
	c := feed(t, "", args...)
	if c.code != 0 {
		t.Fatalf("fw %v: exit %d: %s", args, c.code, c.stderr)
	}
	return c
}

func (c call) json() map[string]any {
	var o map[string]any
	Must(0, json.Unmarshal([]byte(c.stdout), &o))
	return o
}

func (c call) rows() [][]string { return Must(csv.NewReader(strings.NewReader(c.stdout)).ReadAll()) }

func says(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func temp(t *testing.T, name string) string {
	t.Helper()
	return filepath.Join(t.TempDir(), name)
}

func TestJSONAndTrace(t *testing.T) {
	for command, extra := range map[string][]string{"fit": {"coefficients", "intercept"}, "complete": {"rank"}} {
		data, trace := map[string]string{"fit": houses, "complete": ratings}[command], temp(t, "trace.csv")
		c := fw(t, command, data, "--radius", "2", "--step", "4", "--tol", "0", "--iterations", "12", "--json", "--trace", trace, "--test", data)
		o, rows := c.json(), CSV(t, trace)
		for _, name := range append(extra, "gap", "primaldual", "radius", "seconds", "read_seconds", "test_rmse") {
			if o[name] == nil {
				t.Errorf("%s: no %s", command, name)
			}
		}
		if got := fmt.Sprintln(o["status"], o["method"], o["step"], o["iterations"], rows[0], len(rows), c.stderr); got != "iteration_limit vanilla 4 12 [t objective gap primaldual] 14 \n" {
			t.Errorf("%s: got %s", command, got)
		}
		Near(t, "the trace's last objective", Number(t, rows[13][1]), o["objective"].(float64), 0)
	}
}

func TestTolerancesAndLimits(t *testing.T) {
	fit := func(args ...string) call {
		return fw(t, append([]string{"fit", houses, "--radius", "1", "--json"}, args...)...)
	}
	for want, args := range map[string][]string{
		"converged vanilla+fully-corrective": nil, "stalled vanilla+fully-corrective": {"--tol", "1e-300"},
		"iteration_limit vanilla": {"--iterations", "0"}, "converged pairwise": {"--method", "pairwise"},
		"time_limit vanilla": {"--step", "log", "--tol", "0", "--iterations", "1e15", "--time-limit", "0.01"},
	} {
		c := fit(args...)
		if got := fmt.Sprint(c.json()["status"], " ", c.json()["method"]); got != want || strings.Contains(c.stderr, "warning") == strings.HasPrefix(want, "converged") {
			t.Errorf("%v: got %s, with %q", args, got, c.stderr)
		}
	}
	if loose := fit("--step", "2", "--tol", "5").json(); loose["primaldual"].(float64) < 0.5 || loose["status"] != "converged" {
		t.Errorf("--tol 5 gave %v", loose)
	}
}

func TestASearchThatTheLimitEndsIsNotConverged(t *testing.T) {
	for _, args := range [][]string{{"fit", houses}, {"complete", ratings}, {"complete", ratings, "--implicit"}} {
		model := temp(t, "m")
		c := fw(t, append(args, "--time-limit", "1ns", "--tol", "1e9", "--json", "--model", model)...)
		says(t, fmt.Sprintln(c.json()["status"], c.json()["cut_short"], c.stderr), "time_limit true", "warning: not converged: the time limit ended validation")
		if args[0] == "fit" {
			model = "testdata/version3.json"
		}
		resumed, whole := fw(t, append(args, "--json", "--resume", model)...).json(), fw(t, append(args, "--json")...).json()
		if resumed["status"] != "converged" || resumed["radius"] != whole["radius"] {
			t.Errorf("%v resumed as %v at %v, and not at %v", args, resumed["status"], resumed["radius"], whole["radius"])
		}
	}
}

func TestFailuresSayWhatToDo(t *testing.T) {
	model := temp(t, "m.npz")
	fw(t, "complete", ratings, "--radius", "20", "--model", model)
	other := TempFile(t, "other.csv", string(Must(os.ReadFile(ratings)))+"u1,new,3\n")
	for _, c := range []struct {
		code int
		says string
		args []string
	}{
		{2, "did you mean --radius?", []string{"fit", houses, "--raduis", "1"}},
		{2, "Did you mean", []string{"fti"}},
		{2, "above 0", []string{"fit", houses, "--radius", "-1"}},
		{2, `did you mean "pairwise"`, []string{"fit", houses, "--method", "pairwse"}},
		{2, "line search", []string{"fit", houses, "--method", "away", "--step", "2"}},
		{2, "product of sets", []string{"fit", houses, "--method", "block-coordinate", "--radius", "1"}},
		{2, "auto or vanilla", []string{"complete", ratings, "--method", "away"}},
		{2, "--flag=false", []string{"fit", houses, "--intercept", "false"}},
		{2, "overwrite", []string{"fit", houses, "--model", houses}},
		{2, ".png", []string{"fit", houses, "--plot", "x.gif"}},
		{2, "grouplens.org", []string{"paper", "--figure", "3"}},
		{2, "--user", []string{"recommend", model}},
		{1, `did you mean "price"`, []string{"fit", houses, "--target", "prize"}},
		{1, "absent.csv", []string{"fit", "absent.csv"}},
		{1, "two values", []string{"fit", houses, "--loss", "logistic"}},
		{1, "does not exist", []string{"fit", houses, "--model", "no/such/m.json"}},
		{1, "not a model", []string{"predict", houses, houses}},
		{1, "'fw complete'", []string{"fit", houses, "--resume", model}},
		{1, "synthetic-ratings.csv with", []string{"complete", other, "--resume", model}},
		{1, "upgrade", []string{"predict", TempFile(t, "m", `{"format": "frankwolfe-regression", "version":99}`), houses}},
		{1, "damaged", []string{"predict", TempFile(t, "m", `{"format": "frankwolfe-regression", "version": 1}`), houses}},
	} {
		if got := feed(t, "", c.args...); got.code != c.code || !strings.Contains(got.stderr, c.says) || got.stdout != "" {
			t.Errorf("%v: got %+v, want exit %d and %q", c.args, got, c.code, c.says)
		}
	}
}

func TestPredictMatchesColumnsByName(t *testing.T) {
	model := temp(t, "m.json")
	o := fw(t, "fit", houses, "--features", "area,district", "--model", model, "--json", "--plot", temp(t, "p.pdf")).json()
	b := o["coefficients"].(map[string]any)
	rows := feed(t, "District;note;AREA\nhills;a;100,5\nhills;b;NA\n", "predict", model, "-", "--missing", "drop").rows()
	Near(t, "prediction", Number(t, rows[1][1]), o["intercept"].(float64)+100.5*b["area"].(float64)+b["district=hills"].(float64), 1e-8)
	if !slices.Equal(rows[0], []string{"row", "prediction"}) || !slices.Equal(rows[2], []string{"2", ""}) {
		t.Errorf("got %v", rows)
	}
	says(t, feed(t, "area,x\n1,2\n", "predict", model, "-").stderr, `missing column "district"`)
	if again := fw(t, "fit", houses, "--features", "area,district", "--resume", model, "--json").json(); again["radius"] != o["radius"] || again["iterations"] != o["iterations"] {
		t.Errorf("resumed as %v", again)
	}
}

// The model was fitted to the table below, with --loss logistic --radius 3.
func TestVersion1OfTheRegressionModel(t *testing.T) {
	table := TempFile(t, "t.csv", "dose,kind,cured\n1,a,no\n2,b,no\n3,a,yes\n4,b,no\n5,a,yes\n6,b,yes\n")
	fresh := temp(t, "m.json")
	says(t, fw(t, "fit", table, "--loss", "logistic", "--radius", "3", "--model", fresh, "--test", table).stdout, "cured is yes", "100.0% classified")
	old, now := fw(t, "predict", "testdata/version1.json", table).rows(), fw(t, "predict", fresh, table).rows()
	for k, label := range []string{"no", "no", "yes", "no", "yes", "yes"} {
		Near(t, "probability of "+label, Number(t, old[k+1][1]), Number(t, now[k+1][1]), 1e-3)
		says(t, old[k+1][2], label)
	}
	savesWhole(t, "testdata/version1.json")
}

// savesWhole holds that a model loses nothing in being saved again.
func savesWhole(t *testing.T, path string) {
	t.Helper()
	m, schema, err := loadLinear(path)
	Check(t, err)
	fresh := temp(t, "m.json")
	Check(t, saveLinear(fresh, "", m, schema))
	again, kept, err := loadLinear(fresh)
	if err != nil || !widen(again, kept, schema) || !reflect.DeepEqual(again, m) {
		t.Errorf("saving %s again makes %+v of %+v: %v", path, again, m, err)
	}
}

func TestAModelThatLacksAFieldIsRefused(t *testing.T) {
	c := feed(t, "", "predict", Shared(t, "cases/01016fa/models/nointercept.json"), houses)
	says(t, fmt.Sprint(c), "{1  ", `lacks the field "intercept"`)
	optional := []string{"ridge", "nonnegative", "free", "groups", "missing"}
	for _, name := range []string{"version1.json", "version2.json", "version2-box.json"} {
		var model map[string]any
		Check(t, json.Unmarshal(Must(os.ReadFile("testdata/"+name)), &model))
		refused := func(what string) {
			if _, err := parseLinear(Must(json.Marshal(model))); err == nil {
				t.Errorf("%s opens with %s", name, what)
			}
		}
		schema := model["schema"].(map[string]any)
		for _, fields := range []map[string]any{model, schema, schema["features"].([]any)[0].(map[string]any)} {
			for field, value := range maps.Clone(fields) {
				if delete(fields, field); !slices.Contains(optional, field) {
					refused("no " + field)
				}
				fields[field] = nil
				refused("a null " + field)
				if list, ok := value.([]any); ok && field != "lower" && field != "upper" {
					fields[field] = append([]any{nil}, list[1:]...)
					refused("a null in " + field)
				}
				fields[field] = value
			}
		}
	}
}

func TestAModelThatHasLostItsOffsetIsRefused(t *testing.T) {
	table, one := "x,o,e,y\n1,0.1,2,3\n2,0.3,1,2\n3,0.2,4,9\n4,0.5,1,4\n", temp(t, "one.json")
	feed(t, table, "fit", "-", "--loss", "poisson", "--radius", "1", "--offset", "o", "--model", one)
	for path, fields := range map[string][]string{one: {"offset"}, "testdata/version4.json": {"offset", "exposure"}} {
		if c := feed(t, table, "predict", path, "-"); c.code != 0 {
			t.Errorf("%s: %+v", path, c)
		}
		for _, field := range fields {
			var model map[string]any
			Check(t, json.Unmarshal(Must(os.ReadFile(path)), &model))
			delete(model["schema"].(map[string]any), field)
			if _, err := parseLinear(Must(json.Marshal(model))); err == nil {
				t.Errorf("%s opens with no %s", path, field)
			}
		}
	}
}

func TestAModelKeepsItsSpellingOfDates(t *testing.T) {
	model, table := Shared(t, "cases/01016fa/models/month-old.json"), Shared(t, "cases/01016fa/models/month.xlsx")
	c := fw(t, "predict", model, table)
	for k, want := range []float64{0, 17, 23} {
		Near(t, "a prediction", Number(t, c.rows()[k+1][1]), want, 1e-9)
	}
	says(t, feed(t, "g,x\n2020-01-01,1\n", "predict", model, "-").stderr, "warning", "none of the model's values")
}

func FuzzLinearFile(f *testing.F) {
	for _, name := range []string{"version1.json", "version2.json", "version2-box.json"} {
		f.Add(Must(os.ReadFile("testdata/" + name)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if c := feed(t, "dose,kind,age\n1,a,30\n", "predict", TempFile(t, "m", text), "-"); c.code > 1 || strings.Contains(c.stdout, "NaN") {
			t.Errorf("got %+v", c)
		}
	})
}

func TestUsersTextStaysText(t *testing.T) {
	model, filled := temp(t, "m"), temp(t, "filled.csv")
	wide := "user,=1+1,@b,-5\n+ann,5,,1\nbob,,2,0\n"
	if c := feed(t, wide, "complete", "-", "--radius", "1", "--model", model, "--fill", filled); c.code != 0 {
		t.Fatal(c.stderr)
	}
	rows := CSV(t, filled)
	if !slices.Equal(rows[0], []string{"user", "'=1+1", "@b", "-5"}) || !slices.Equal([]string{rows[1][0], rows[1][1], rows[2][3]}, []string{"'+ann", "5", "0"}) {
		t.Errorf("got %v", rows)
	}
	predicted := feed(t, "user,item\n+ann,@b\nzed,@b\n", "predict", model, "-").rows()
	if predicted[1][3] != rows[1][2] || predicted[1][2] != "" || predicted[2][2] != "user" {
		t.Errorf("got %v", predicted)
	}
	says(t, fw(t, "recommend", model, "--all").stdout, "'+ann,1,'@b,,", "bob,1,'=1+1,,")
	says(t, fw(t, "recommend", model, "--user", "bob", "--raw").stdout, "bob,1,=1+1,,")
	says(t, fw(t, "recommend", model, "--user", "zed").stderr, "does not know")
	says(t, feed(t, "a\x1b[2J,y\n1,2\n2,5\n", "fit", "-", "--radius", "1").stdout, `a\x1b[2J`)
	says(t, feed(t, "a,x,1\na,x,2\nb,x,3\n", "complete", "-", "--radius", "1").stderr, "warning: 1 rating repeated")
}

func TestCompare(t *testing.T) {
	out := temp(t, "report")
	boston := filepath.Join(Root(), "cmd", "fw", "internal", "paper", "boston.csv")
	o := fw(t, "compare", "fit", boston, "--set", "l2", "--radius-factor", "0.5", "--out", out, "--json").json()
	for k, run := range o["runs"].([]any) {
		run := run.(map[string]any)
		Near(t, "slope", run["rate"].(map[string]any)["gap"].(float64), []float64{-2, -4, -7.5}[k], 0.5)
		Near(t, "strong r", run["growth"].(map[string]any)["strong_r"].(float64), 1, 0.1)
	}
	says(t, o["advice"].(string), "Use log-adaptive")
	says(t, fw(t, "compare", "complete", ratings, "--steps", "log,line-search", "--iterations", "5", "--out", out).stdout, "cannot tell", "not a proof")

	hostile := TempFile(t, "t.csv", "a,b,<script>\n1,2,3\n2,1,1\n4,4,9\n5,1,2\n")
	fw(t, "compare", "fit", hostile, "--radius", "0.5", "--steps", "log", "--iterations", "50", "--out", out)
	for _, name := range []string{"index.html", "compare-gap.svg"} {
		if page := string(Must(os.ReadFile(filepath.Join(out, name)))); strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") {
			t.Errorf("%s does not show the name as text", name)
		}
	}
}

func TestPaperWritesEveryPanel(t *testing.T) {
	out := temp(t, "paper")
	says(t, fw(t, "paper", "--figure", "2", "--iterations", "300", "--out", out).stdout, "boston-l5-interior", "ethically problematic")
	for pattern, want := range map[string]float64{"*.png": 6, "*.svg": 6, "*.csv": 2, "index.html": 1} {
		Near(t, pattern, float64(len(Must(filepath.Glob(filepath.Join(out, pattern))))), want, 0)
	}
}

func TestHelpVersionAndCompletion(t *testing.T) {
	for _, command := range []string{"", "fit", "complete", "fill", "predict", "recommend", "similar", "compare", "compare fit", "compare complete", "paper"} {
		says(t, fw(t, append(strings.Fields(command), "--help")...).stdout, "Examples:\n  fw "+command)
	}
	says(t, fw(t, "--version").stdout, "fw version")
	says(t, fw(t, "completion", "bash").stdout, "__start_fw")
	says(t, fw(t, "__complete", "fit", "--method", "").stdout, "auto\nvanilla\naway")
}

func TestHelpGroupsEveryFlagAndOffersOnlyWhatWorks(t *testing.T) {
	for _, command := range []string{"fit", "complete", "compare fit", "compare complete"} {
		help := fw(t, append(strings.Fields(command), "--help")...).stdout
		says(t, help, "Model flags:", "Input flags:", "Solver flags:", "Output flags:")
		if _, other, _ := strings.Cut(help, "Other flags:"); strings.Count(other, " --") != 2 {
			t.Errorf("%s has flags in no group, besides --help and --quiet:%s", command, other)
		}
	}
	says(t, fw(t, "complete", "--help").stdout, "variant: auto, vanilla, fully-corrective (default")
}

func TestAWideFitWithNoBoundsIsProvenByARidgeAndSavedWithout(t *testing.T) {
	const rows, cols = 2000, 610
	random, text := Seed(1), []byte("y")
	for j := range cols {
		text = fmt.Appendf(text, ",c%d", j)
	}
	for range rows {
		text = fmt.Appendf(text, "\n%d", 1+random.IntN(5))
		for _, x := range random.Vector(cols) {
			text = fmt.Appendf(text, ",%.2f", x)
		}
	}
	data, model := TempFile(t, "wide.csv", text), temp(t, "model.json")
	line := []string{"fit", data, "--target", "y", "--loss", "poisson", "--set", "box", "--lower=-inf", "--upper", "inf", "--json"}
	if o := fw(t, append(line, "--ridge", "0.01")...).json(); o["status"] != "converged" {
		t.Errorf("with a ridge: %v", o["status"])
	}
	c := fw(t, append(line, "--model", model)...)
	if o := c.json(); o["status"] != "stationary" || o["lower_bound"] != nil || o["region"] == nil {
		t.Errorf("with none: %v, and the bound %v", o["status"], o["lower_bound"])
	}
	says(t, c.stderr, "no lower bound is proven")
	if got := len(fw(t, "predict", model, data).rows()); got != rows+1 {
		t.Errorf("the saved model gives %d lines", got)
	}
}
