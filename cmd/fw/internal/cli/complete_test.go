package cli

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func filled(t *testing.T, path string, args ...string) ([][]string, call) {
	t.Helper()
	out := temp(t, "filled.csv")
	c := fw(t, append([]string{"complete", path, "--fill", out}, args...)...)
	return CSV(t, out), c
}

func TestFillGivesBackTheTableInItsOwnUnits(t *testing.T) {
	for _, path := range []string{"testdata/people.csv", "testdata/one-gappy-column.csv"} {
		given := CSV(t, path)
		got, _ := filled(t, path)
		if len(got) != len(given) || len(got[0]) != len(given[0]) {
			t.Fatalf("%s became %v", path, got)
		}
		for j := range given[0] {
			low, high := math.Inf(1), math.Inf(-1)
			for _, row := range given[1:] {
				if j > 0 && row[j] != "" {
					low, high = min(low, Number(t, row[j])), max(high, Number(t, row[j]))
				}
			}
			for i, row := range given {
				if row[j] == "" {
					Near(t, given[0][j], Number(t, got[i][j]), (low+high)/2, (high-low)/2+1e-12)
				} else if got[i][j] != row[j] {
					t.Errorf("%s: %q became %q", path, row[j], got[i][j])
				}
			}
		}
	}
	_, c := filled(t, "testdata/people.csv", "--radius", "2", "--quiet")
	says(t, c.stderr, "warning", "--scale columns")
}

func TestFillCarriesTextIdsAndBlankRows(t *testing.T) {
	got, c := filled(t, TempFile(t, "t.csv", `city;PatientId;age;note;weight;empty
Oslo;7;30;=a;60,5;
Oslo;9;NA;;80;
;;;;;
Rome;4;50;"b; c";;
Rome;5;60;d;1.095,5;
;;;;;
`), "--radius", "1", "--scale", "columns", "--unrounded")
	want := `^city,PatientId,age,note,weight,empty Oslo,7,30,'=a,60.5, Oslo,9,[345]\d\.\d+,,80, ,,46\.6\d+,,41\d[.\d]*, Rome,4,50,b; c,\d+\.\d+, Rome,5,60,d,1095.5, $`
	text := ""
	for _, row := range got {
		text += strings.Join(row, ",") + " "
	}
	if !regexp.MustCompile(want).MatchString(text) {
		t.Errorf("got %s", text)
	}
	says(t, c.stderr, `"city", "PatientId", "note"`, `warning: the column "empty"`)
}

func TestFillOfAListOfRatingsIsUsersByItems(t *testing.T) {
	got, _ := filled(t, "testdata/stall.csv", "--radius", "2")
	if !slices.Equal(got[0], []string{"user", "x", "y", "z"}) || !slices.Equal(got[1][:3], []string{"a", "5", "3"}) || got[3][1] == "" {
		t.Errorf("got %v", got)
	}
}

func TestFillBeatsIterativeImputer(t *testing.T) {
	mean := 1.0
	for _, name := range []string{"wine", "../paper/boston.csv", "diabetes", "5", "4+60"} {
		gappy, truth := temp(t, "gappy.csv"), temp(t, "truth.csv")
		theirs := Number(t, string(Python(t, "-W", "ignore", "testdata/impute.py", name, gappy, truth)))
		got, _ := filled(t, gappy, "--unrounded")
		given, want := CSV(t, gappy), CSV(t, truth)
		sum, blanks := 0.0, 0.0
		for i, row := range given {
			for j, cell := range row {
				if cell == "nan" {
					sum += math.Pow((Number(t, got[i][j])-Number(t, want[i][j]))/Number(t, want[0][j]), 2)
					blanks++
				}
			}
		}
		ratio := math.Sqrt(sum/blanks) / theirs
		if t.Logf("%s: %.3f of its error", name, ratio); !(ratio <= 1.05) {
			t.Fail()
		}
		mean *= math.Pow(ratio, 0.2)
	}
	if t.Logf("the geometric mean is %.3f", mean); mean > 0.97 {
		t.Fail()
	}
}

func TestFillUsesTextAndFillsIt(t *testing.T) {
	path := Shared(t, "cases/01016fa/tables/fill_groups.csv")
	given := CSV(t, path)
	got, _ := filled(t, path)
	sums, counts := map[string]float64{}, map[string]float64{}
	for _, row := range given[1:] {
		if row[4] != "" {
			sums[row[0]] += Number(t, row[4])
			counts[row[0]]++
		}
	}
	for i, row := range got[1:] {
		if !regexp.MustCompile(`^[A-E] -?\d+(\.\d\d?)? [01](\.0)? \d(\.0)? -?\d+(\.\d)?$`).MatchString(strings.Join(row, " ")) {
			t.Errorf("%v became %v", given[i+1], row)
		}
		Near(t, "level", Number(t, row[4]), sums[row[0]]/counts[row[0]], 8)
	}
	text, rng := "country,continent,tick,x\n", Seed(1)
	for i := range 120 {
		cells := []string{fmt.Sprint("c", i%6), fmt.Sprint("k", i%2), []string{"yes", "", "", ""}[rng.IntN(4)], fmt.Sprintf("%.2f", float64(10*(i%6))+rng.NormFloat64())}
		if i%7 < 2 {
			cells[i%7] = ""
		}
		text += strings.Join(cells, ",") + "\n"
	}
	got, _ = filled(t, TempFile(t, "a.csv", text))
	for i, row := range got[1:] {
		if row[0] != fmt.Sprint("c", i%6) || row[1] != fmt.Sprint("k", i%2) || row[2] != strings.Split(strings.Split(text, "\n")[i+1], ",")[2] {
			t.Errorf("row %d became %v", i, row)
		}
	}
}

func TestPrintedSettingsReproduceTheModel(t *testing.T) {
	first := fw(t, "complete", ratings, "--test", ratings, "--plot", temp(t, "p.svg"))
	flags := regexp.MustCompile(`The settings are (.*)\.\n`).FindStringSubmatch(first.stdout)[1]
	again := fw(t, append([]string{"complete", ratings, "--test", ratings, "--json"}, strings.Fields(flags)...)...).json()
	says(t, flags, fmt.Sprint("--weighting ", again["weighting"]), fmt.Sprint("--scale ", again["scale"]))
	says(t, first.stdout, fmt.Sprintf("RMSE %.4f", again["test_rmse"])[:9])
	for _, wrong := range [][]string{{"--refit", "maybe"}, {"--weighting", "2"}, {"--scale", "rows"}} {
		if c := feed(t, "", append([]string{"complete", ratings}, wrong...)...); c.code != exitUsage {
			t.Errorf("%v: got %+v", wrong, c)
		}
	}
}

func TestHistoryStandsInForAUser(t *testing.T) {
	model, history := temp(t, "m.npz"), "user,item,rating\nnew,no such item,3\n"
	fw(t, "complete", ratings, "--radius", "50", "--refit", "2", "--model", model)
	for _, row := range CSV(t, ratings) {
		if row[0] == "u7" {
			history += "new," + row[1] + "," + row[2] + "\n"
		}
	}
	path := TempFile(t, "history.csv", history)
	c := fw(t, "recommend", model, "--history", path)
	says(t, c.stderr, "warning", `"no such item"`)
	got, want := c.rows(), fw(t, "recommend", model, "--user", "u7").rows()
	for k, row := range want[1:] {
		predicted := feed(t, "user,item\nnew,"+row[2]+"\n", "predict", model, "-", "--history", path).rows()[1]
		if got[k+1][0] != "new" || got[k+1][2] != row[2] || predicted[2] != "" {
			t.Errorf("got %v and %v, want %v", got[k+1], predicted, row)
		}
		Near(t, "prediction", Number(t, predicted[3]), Number(t, row[4]), 1e-8)
	}
}

func TestTheManualsNumPyGivesWhatPredictGives(t *testing.T) {
	code := regexp.MustCompile("(?s)```python\n(.*?)```").FindStringSubmatch(string(Must(os.ReadFile(Root() + "/docs/formats.md"))))[1]
	for _, args := range [][]string{{ratings}, {ratings, "--radius", "900", "--center", "none"}, {"testdata/people.csv"}, {"testdata/clicks2.csv"}} {
		model := temp(t, "model.npz")
		fw(t, append([]string{"complete", "--model", model}, args...)...)
		want := string(Python(t, "-c", strings.ReplaceAll(code, "model.npz", model)+`
print("user,item,value")
for u, user in enumerate(users):
    for item, value in zip(items, predict(u)):
        print(f"{user},{item},{value:.17g}")`))
		got := feed(t, want, "predict", model, "-").rows()
		for k, row := range (call{stdout: want}).rows()[1:] {
			x := Number(t, row[2])
			Near(t, fmt.Sprint(args, row), Number(t, got[k+1][3]), x, 1e-12*(1+math.Abs(x)))
		}
	}
}
