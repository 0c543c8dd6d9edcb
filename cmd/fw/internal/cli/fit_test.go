package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func coefficient(o map[string]any, name string) float64 {
	return o["coefficients"].(map[string]any)[name].(float64)
}

func TestRegressionCases(t *testing.T) {
	file := func(name string) string { return Shared(t, "cases/regression/"+name) }
	if rmse := fw(t, "fit", file("grid-train.csv"), "--test", file("grid-test.csv"), "--json").json()["test_rmse"].(float64); rmse > 1.15*0.0094 {
		t.Errorf("the test RMSE is %v", rmse)
	}
	level := fw(t, "fit", file("level-1e7.csv"), "--set", "simplex", "--json").json()
	for k, name := range CSV(t, file("level-1e7.csv"))[0][:3] {
		Near(t, name, coefficient(level, name), []float64{0.5, 0.3, 0.2}[k], 0.01)
	}
	says(t, level["status"].(string), "converged")
	says(t, fw(t, "fit", file("year-donor.csv"), "--set", "simplex").stderr, "counts time or rows", `"year"`)
}

// clinics has a count and a label that depend on dose and ward, and not on noise or colour.
func clinics(t *testing.T) string {
	rng, text := Seed(1), "day,clinic,dose,noise,ward,colour,visits,outcome\n"
	for i := range 240 {
		dose, ward := rng.NormFloat64(), rng.IntN(3)
		visits := math.Round(math.Exp(1 + dose/2 + float64(ward)/3 + rng.NormFloat64()/5))
		outcome := []string{"=worse", "same", "better"}[int(max(0, min(2, 1.5+dose+rng.NormFloat64()/3)))]
		text += fmt.Sprintf("2024-%02d-%02d,c%d,%.3f,%.3f,%c,%c,%v,%s\n", 1+i%12, 1+i/12, i%8, dose, rng.NormFloat64(), 'A'+ward, 'p'+rng.IntN(3), visits, outcome)
	}
	return TempFile(t, "clinics.csv", text)
}

func TestCountsOnAGroupBall(t *testing.T) {
	table, model := clinics(t), temp(t, "m.json")
	args := []string{"fit", table, "--target", "visits", "--drop", "outcome", "--loss", "poisson", "--set", "group-l1", "--free", "Dose", "--fold-by", "clinic"}
	o := fw(t, append(args, "--one-se", "--test", table, "--model", model, "--json")...).json()
	if coefficient(o, "ward=A") >= 0 || coefficient(o, "ward=B") == 0 || coefficient(o, "colour=p") != 0 || o["coefficients"].(map[string]any)["clinic=c0"] != nil {
		t.Errorf("got %v", o["coefficients"])
	}
	Near(t, "dose", coefficient(o, "dose"), 0.5, 0.05)
	deviance := 0.0
	for k, row := range fw(t, "predict", model, table, "--keep", "visits").rows()[1:] {
		y, mean := Number(t, row[1]), Number(t, row[2])
		if deviance += 2 * (mean - y) / 240; y > 0 {
			deviance += 2 * y * math.Log(y/mean) / 240
		}
		Near(t, "row", Number(t, row[0]), float64(k+1), 0)
	}
	Near(t, "deviance", o["test_deviance"].(float64), deviance, 1e-10)
	resumed := fw(t, "fit", table, "--drop", "outcome,clinic", "--resume", model, "--json").json()
	Near(t, "resumed objective", resumed["objective"].(float64), o["objective"].(float64), 1e-6)
}

func TestThreeLabels(t *testing.T) {
	table, model := clinics(t), temp(t, "m.json")
	for _, loss := range []string{"squared", "logistic"} {
		says(t, feed(t, "", "fit", table, "--loss", loss).stderr, "--loss multinomial")
	}
	says(t, feed(t, "x,y\n1,a\n2,a\n3,b\n4,b\n5,b.\n", "fit", "-", "--loss", "multinomial", "--radius", "1").stderr, `Only one row has the label "b."`)
	c := fw(t, "fit", table, "--loss", "multinomial", "--drop", "visits", "--fold-by", "day", "--ordered-folds", "--test", table, "--model", model, "--plot", temp(t, "p.svg"))
	says(t, c.stdout, "better", "log loss", "AUC", "in glmnet")
	rows, right := fw(t, "predict", model, table, "--keep", "outcome").rows(), 0
	says(t, strings.Join(rows[0], " "), "row outcome probability_=worse probability_better probability_same prediction")
	for _, row := range rows[1:] {
		Near(t, "probabilities", Number(t, row[2])+Number(t, row[3])+Number(t, row[4]), 1, 1e-12)
		if row[1] == row[5] {
			right++
		}
	}
	says(t, c.stdout, fmt.Sprintf("%.1f%% classified", float64(right)/2.4))
}

func TestBoundsByName(t *testing.T) {
	args := []string{"fit", clinics(t), "--target", "visits", "--features", "dose,noise,ward", "--set", "box", "--json"}
	o := fw(t, append(args, "--lower=-inf", "--lower", "noise=0.25", "--upper", "inf,ward=3,ward=A=0.5")...).json()
	if coefficient(o, "dose") <= 1 || coefficient(o, "noise") != 0.25 || coefficient(o, "ward=A") != 0.5 || coefficient(o, "ward=C") != 3 || o["status"] != "converged" {
		t.Errorf("got %v", o)
	}
}

func TestBadModelFlags(t *testing.T) {
	table := clinics(t)
	for line, want := range map[string]string{
		"--set box --lower dosw=0":                    `"dose"`,
		"--set box --lower dose=2 --upper 1":          `column "dose", 2 and 1`,
		"--set box --lower dose=x":                    "neither a number nor NAME=X",
		"--set box --lower 0,0,dose=1":                "at most one number",
		"--set box --nonnegative":                     "lower bound of 0",
		"--free nothing":                              "--free",
		"--features dose --free dose":                 "every column is free",
		"--radius 1 --fold-by clinic":                 "--fold-by applies only",
		"--radius 1 --one-se":                         "only where cross-validation",
		"--fold-by clinic --ordered-folds":            "line 10",
		"--loss poisson --target dose":                "needs counts",
		"--loss multinomial --target dose":            "labels repeat",
		"--loss poisson --radius-factor 1 --ridge 1 ": "give the radius itself",
	} {
		c := feed(t, "", slices.Concat([]string{"fit", table, "--target", "visits"}, strings.Fields(line))...)
		if says(t, c.stderr, want); c.code == 0 {
			t.Errorf("%s succeeded", line)
		}
	}
}

// The models were fitted to doses.csv: one with --loss multinomial --set group-l1 --radius 3 --ridge 0.01 --nonnegative --free age,
// and one with --target age --drop state --loss poisson --set box --lower=-inf --upper inf,dose=0.01.
func TestVersion2OfTheRegressionModel(t *testing.T) {
	for name, want := range map[string]string{"version2.json": "prediction ill ill same same well well", "version2-box.json": "prediction 3"} {
		path := "testdata/" + name
		var predictions []string
		for _, row := range fw(t, "predict", path, "testdata/doses.csv").rows() {
			predictions = append(predictions, row[len(row)-1])
		}
		says(t, strings.Join(predictions, " "), want)
		savesWhole(t, path)
	}
}
