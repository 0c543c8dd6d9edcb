package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func tableCase(name string) string { return filepath.Join("testdata", "tables", name+".csv") }

func TestThePathIsTheFitAtEachRadius(t *testing.T) {
	for _, point := range fw(t, "fit", tableCase("wide"), "--json").json()["path"].([]any)[1:] {
		p := point.(map[string]any)
		own := fw(t, "fit", tableCase("wide"), "--json", "--radius", fmt.Sprint(p["radius"])).json()
		for name, x := range own["coefficients"].(map[string]any) {
			onPath, _ := p["coefficients"].(map[string]any)[name].(float64)
			Near(t, fmt.Sprint(name, " at ", p["radius"]), onPath, x.(float64), 1e-3)
		}
		if p["converged"] != true {
			t.Errorf("the fit at %v has not converged", p["radius"])
		}
	}
}

func TestCodesAndBandsAreCategories(t *testing.T) {
	for name, c := range map[string]struct {
		column string
		r2     float64
	}{
		"zip": {"zip_code=02134", 0.99}, "survey_full": {"tv=5+", 0.6}, "countries": {"country=NA", 0.95},
		"titles": {"title=manager", 0.65},
	} {
		model := temp(t, "model.json")
		fit := fw(t, "fit", tableCase(name), "--json", "--model", model, "--test", tableCase(name)).json()
		if fit["coefficients"].(map[string]any)[c.column] == nil || fit["train_r2"].(float64) < c.r2 ||
			fit["test_r2"] != fit["train_r2"] {
			t.Errorf("%s: %v has R² %v, and read again %v", name, fit["coefficients"], fit["train_r2"], fit["test_r2"])
		}
		if said := fw(t, "predict", model, tableCase(name)).stderr; said != "" {
			t.Errorf("%s: %s", name, said)
		}
	}
}

func TestWhatATableGetsWordOf(t *testing.T) {
	for call, parts := range map[string][]string{
		"counter":                                {`Set aside column "ticket"`},
		"total":                                  {"warning", `the sum or the difference of "walk_in", "booked"`},
		"header_again --loss multinomial":        {"repeat the header", "each label of kind", "the 120 rows"},
		"lone_labels --loss multinomial":         {"warning", "Only one row", "Converged"},
		"counts --loss poisson":                  {"in glum"},
		"counts --intercept=false":               {"in glmnet with intercept=FALSE"},
		"counts --intercept=false --standardize": {"in glmnet with its intercept", "shows as an intercept"},
		"counts --intercept=false --standardize=false": {
			"standardize=FALSE and intercept=FALSE", "fit_intercept=False",
		},
	} {
		words := strings.Fields(call)
		c := fw(t, append([]string{"fit", tableCase(words[0])}, words[1:]...)...)
		says(t, c.stderr+c.stdout, parts...)
	}
	says(t, feed(t, "", "fit", tableCase("sentinel")).stderr, `column "temp": -9999`, "--na -9999 --missing mean")
	says(t, feed(t, "", "fit", tableCase("sentinel_target")).stderr, `column "load": -999`, "--na -999 --missing mean")
	if text := fw(t, "fit", tableCase("counts"), "--loss", "poisson",
		"--intercept=false", "--standardize").stdout; strings.Contains(text, "glmnet") {
		t.Errorf("glmnet has no such fit:\n%s", text)
	}
}

func TestFillKeepsAnswersAndInventsNoCode(t *testing.T) {
	for _, name := range []string{"regions", "sites", "survey", "tiny"} {
		out, given := temp(t, "filled.csv"), CSV(t, tableCase(name))
		for _, args := range [][]string{
			{"fill", tableCase(name), "--out", out}, {"complete", tableCase(name), "--fill", out},
		} {
			c := fw(t, args...)
			if args[0] == "fill" && (strings.Contains(c.stdout+c.stderr, "user") ||
				strings.Contains(c.stdout+c.stderr, "rating")) {
				t.Errorf("%s: %s%s", name, c.stderr, c.stdout)
			}
			for i, row := range CSV(t, out) {
				for j, cell := range row {
					isCode := name != "sites" || j > 0 ||
						slices.ContainsFunc(given, func(row []string) bool { return row[0] == cell })
					if cell == "" || given[i][j] != "" && cell != given[i][j] || !isCode {
						t.Fatalf("%v: %q became %q", args, given[i], row)
					}
				}
			}
		}
	}
}

func TestFillTakesTheFlagsForColumns(t *testing.T) {
	text, rng := "ward,remark,x,outcome\n", Seed(1)
	for i := range 300 {
		ward, remark, outcome := fmt.Sprint(10+i%3*45), "", fmt.Sprintf("%.1f", rng.NormFloat64())
		if i%10 == 0 {
			ward, outcome = "", ""
		}
		if i%29 == 0 {
			remark = []string{"late", "damaged"}[i%2]
		}
		text += fmt.Sprintf("%s,%s,%.2f,%s\n", ward, remark, float64(i%3)+rng.NormFloat64()/10, outcome)
	}
	table, out := TempFile(t, "visits.csv", text), temp(t, "filled.csv")
	fw(t, "fill", table, "--out", out, "--categorical", "ward", "--drop", "outcome")
	given := CSV(t, table)[1:]
	for i, row := range CSV(t, out)[1:] {
		if row[0] != fmt.Sprint(10+i%3*45) || !slices.Equal(row[1:], given[i][1:]) {
			t.Fatalf("%q became %q", given[i], row)
		}
	}
	says(t, feed(t, "", "fill", table).stderr, "--out")
	says(t, feed(t, "", "fill", table, "--out", table).stderr, "would overwrite")
}

func TestAListOfRatingsStaysRatings(t *testing.T) {
	if scale := fw(t, "complete", tableCase("slider"), "--json").json()["scale"]; scale != "none" {
		t.Errorf("the scale is %v", scale)
	}
}

func TestThePositiveLabel(t *testing.T) {
	model := temp(t, "model.json")
	usual := fw(t, "fit", houses, "--target", "garden", "--loss", "logistic", "--radius", "1", "--json").json()
	other := fw(t, "fit", houses, "--target", "garden", "--positive", "no", "--radius", "1", "--json", "--model",
		model).json()
	Near(t, "the intercept", other["intercept"].(float64), -usual["intercept"].(float64), 1e-4)
	if resumed := fw(t, "fit", houses, "--resume", model, "--json").json(); resumed["positive_label"] != "no" {
		t.Errorf("it resumes with %v", resumed["positive_label"])
	}
	says(t, feed(t, "", "fit", houses, "--target", "garden", "--positive", "maybe").stderr, `no label "maybe"`)
}

func TestAModelOfAmountsIsSavedAndResumed(t *testing.T) {
	model := temp(t, "model.json")
	fit := fw(t, "fit", tableCase("counts"), "--loss", "tweedie", "--power", "1.2", "--json", "--model", model).json()
	resumed := fw(t, "fit", tableCase("counts"), "--resume", model, "--json").json()
	Near(t, "the objective", resumed["objective"].(float64), fit["objective"].(float64), 1e-6)
	score := fit["intercept"].(float64) - 1.5*fit["coefficients"].(map[string]any)["x"].(float64)
	for _, saved := range []string{model, "testdata/version4-tweedie.json"} {
		Near(t, saved, Number(t, fw(t, "predict", saved, tableCase("counts")).rows()[1][1]), math.Exp(score), 1e-3)
	}
	says(t, feed(t, "", "fit", tableCase("counts"), "--loss", "gamma").stderr, "line 2", "above 0", "tweedie")
	says(t, feed(t, "", "fit", tableCase("counts"), "--loss", "tweedie", "--power", "3").stderr, "from 1 to 2")
}
