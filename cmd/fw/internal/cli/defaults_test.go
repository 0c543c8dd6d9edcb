package cli

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// tableOf writes a header and so many rows.
func tableOf(t *testing.T, header string, rows int, row func(i int) string) string {
	t.Helper()
	var b strings.Builder
	b.WriteString(header + "\n")
	for i := range rows {
		b.WriteString(row(i) + "\n")
	}
	return TempFile(t, "table.csv", b.String())
}

func TestRowsInTheOrderOfADateGetOrderedFolds(t *testing.T) {
	rng, walks := Seed(3), make([][3]float64, 300)
	for i := range walks[1:] {
		for j := range walks[i] {
			walks[i+1][j] = walks[i][j] + rng.NormFloat64()
		}
	}
	series := func(layout string, order func(i int) int) string {
		return tableOf(t, "date,a,b,y", len(walks), func(i int) string {
			w := walks[order(i)]
			return fmt.Sprintf("%s,%.3f,%.3f,%.3f", time.Date(2020, 1, 1+order(i), 0, 0, 0, 0, time.UTC).Format(layout), w[0], w[1], w[2])
		})
	}
	path := func(args ...string) string { return fw(t, append([]string{"fit"}, args...)...).stderr }
	chosen := func(text string) string { _, rest, _ := strings.Cut(text, "Chose"); return "Chose" + rest }
	rising, newestFirst := series(time.DateOnly, func(i int) int { return i }), series("02/01/2006", func(i int) int { return len(walks) - 1 - i })
	shuffled := series("02/01/2006", func(i int) int { return i * 7 % len(walks) })
	want := chosen(path(rising, "--ordered-folds", "--fold-by", "date"))
	says(t, path(rising), `in the order of "date"`, want)
	says(t, path(newestFirst), want)
	for _, table := range []string{newestFirst, shuffled} {
		if said := path(table, "--ordered-folds", "--fold-by", "date"); said != want {
			t.Errorf("got %s, want %s", said, want)
		}
	}
	for _, said := range []string{path(rising, "--ordered-folds=false"), path(shuffled)} {
		if strings.Contains(said, "in the order of") || chosen(said) == want {
			t.Errorf("these folds should be at random: %s", said)
		}
	}
}

func TestTestFiguresTakeTheWeights(t *testing.T) {
	rng := Seed(1)
	var actual, years, squares float64
	rates := tableOf(t, "x,years,rate", 400, func(i int) string {
		x, exposure := rng.NormFloat64(), []float64{0.02, 1, 1}[i%3]
		count := math.Floor(rng.ExpFloat64() * (0.5 + exposure*math.Exp(x/2)))
		actual, years, squares = actual+count, years+exposure, squares+count*count/exposure
		return fmt.Sprintf("%.2f,%v,%v", x, exposure, count/exposure)
	})
	o := fw(t, "fit", rates, "--loss", "poisson", "--weights", "years", "--test", rates, "--json").json()
	for name, want := range map[string]float64{
		"test_deviance": o["train_deviance"].(float64), "test_actual": actual, "test_predicted": actual,
		"empty_rmse": math.Sqrt(squares/years - actual*actual/years/years),
	} {
		Near(t, name, o[name].(float64), want, 1e-5*want)
	}
	o = fw(t, "fit", rates, "--weights", "years", "--test", TempFile(t, "test.csv", "x,rate\n1,2\n0,1\n"), "--json", "--quiet").json()
	says(t, fmt.Sprint(o["warnings"]), `no column "years"`)
}

func homes(t *testing.T, area func(i int) int) string {
	t.Helper()
	rng := Seed(2)
	return tableOf(t, "email,area,price", 240, func(i int) string {
		bonus := map[int]float64{7: 3e5}[i%40]
		return fmt.Sprintf("owner%d@example.org,%d,%.0f", i%40, area(i), 2400*float64(40+i*37%160)+bonus+2e4*rng.NormFloat64())
	})
}

func plainArea(i int) int { return 40 + i*37%160 }

func TestASentinelIsAnErrorWithItsMend(t *testing.T) {
	gappy, model := homes(t, func(i int) int { return []int{-9999, plainArea(i)}[min(i%60, 1)] }), temp(t, "model.json")
	c := feed(t, "", "fit", gappy, "--model", model, "--json")
	says(t, c.stderr, `line 2, column "area"`, "--keep-sentinels")
	pasted := strings.Fields(c.stderr[strings.LastIndex(c.stderr, "  fw "):])[1:]
	Near(t, "the slope", coefficient(fw(t, pasted...).json(), "area"), 2400, 200)
	one := TempFile(t, "one.csv", "email,area\nowner1@example.org,-9999\n")
	Near(t, "a prediction", Number(t, fw(t, "predict", model, one).rows()[1][1]), 2400*120, 3e4)
	fw(t, "fit", homes(t, plainArea), "--model", model)
	for _, args := range [][]string{{"predict", model, one}, {"fill", gappy, "--out", temp(t, "out.csv")}} {
		says(t, feed(t, "", args...).stderr, "looks like a mark for missing", "--na -9999")
		fw(t, append(args, "--keep-sentinels")...)
	}
	says(t, feed(t, string(Must(os.ReadFile(ratings)))+"u1,film-3,-999\n", "complete", "-").stderr, `"film-3" by "u1"`, "--na -999")
}

func TestASideThatIsNotGivenIsOpen(t *testing.T) {
	table := tableOf(t, "a,b,y", 20, func(i int) string { return fmt.Sprintf("%d,%d,%d", i%7, i%5, 30*(i%7)-20*(i%5)) })
	for flags, want := range map[string][2]float64{
		"--lower=-25": {30, -20}, "--upper 40": {30, -20}, "--lower a=0": {30, -20}, "--upper b=5": {30, -20}, "": {1, 1},
	} {
		o := fw(t, append([]string{"fit", table, "--set", "box", "--json"}, strings.Fields(flags)...)...).json()
		Near(t, flags+": a", coefficient(o, "a"), want[0], 1e-3)
		Near(t, flags+": b", coefficient(o, "b"), want[1], 1e-3)
	}
	if o := fw(t, "fit", table, "--set", "box", "--upper", "inf", "--json").json(); coefficient(o, "b") != 0 || coefficient(o, "a") < 10 {
		t.Errorf("non-negative least squares gives %v", o["coefficients"])
	}
}

func TestAModelHoldsOnlyTheLevelsThatItUses(t *testing.T) {
	table, model := homes(t, plainArea), temp(t, "model.json")
	for flags, held := range map[string]int{"--radius 1.2 --penalty-factor email=1.1": 1, "--radius 0.1": 0} {
		args := append([]string{"fit", table, "--json", "--test", table}, strings.Fields(flags)...)
		o := fw(t, append(args, "--model", model)...).json()
		if text := string(Must(os.ReadFile(model))); strings.Count(text, "owner") != 2*held || strings.Count(text, "owner7@") != 2*held {
			t.Errorf("%s: %s", flags, text)
		}
		predicted, squares := fw(t, "predict", model, table), 0.0
		for i, row := range CSV(t, table)[1:] {
			squares += math.Pow(Number(t, predicted.rows()[i+1][1])-Number(t, row[2]), 2) / 240
		}
		Near(t, "the RMSE of the saved model"+predicted.stderr, math.Sqrt(squares), o["test_rmse"].(float64), 1e-6)
		resumed := fw(t, "fit", table, "--resume", model, "--json").json()
		Near(t, "the resumed objective", resumed["objective"].(float64), o["objective"].(float64), 1e-4)
	}
}

// The sample is of the houses, with --features area,district --weights rooms --na=-9999 --intercept=false --radius 0.9.
func TestVersion5OfTheRegressionModel(t *testing.T) {
	const sample = "testdata/version5.json"
	saved := fw(t, "fit", houses, "--resume", sample, "--json").json()
	row := fw(t, "predict", sample, TempFile(t, "one.csv", "area,district\n100,hills\n")).rows()[1]
	Near(t, "a prediction", Number(t, row[1]), 100*coefficient(saved, "area")+coefficient(saved, "district=hills"), 1)
}

func TestANumberThatNamesAUnitIsNoSlope(t *testing.T) {
	rng := Seed(4)
	panel := tableOf(t, "PolicyNum,storeID,door_number,x,claims", 200, func(i int) string {
		return fmt.Sprintf("%d,%d,%d,%.2f,%d", 120000+i/4*i/4*3, 1+i%3, 1+rng.IntN(90), rng.NormFloat64(), rng.IntN(4))
	})
	c := fw(t, "fit", panel, "--loss", "poisson", "--json")
	says(t, c.stderr, `Set aside column "PolicyNum"`)
	says(t, c.stdout, `"storeID=2"`, `"door_number"`)
	panel = tableOf(t, "PolicyNum,x,claims", 200, func(i int) string { return fmt.Sprintf("%d,%.2f,%d", 120000+i/4*37, rng.NormFloat64(), i%4) })
	says(t, fw(t, "fit", panel).stderr, "--fold-by PolicyNum")
}

func TestNoInterceptMeansThroughTheOrigin(t *testing.T) {
	table, model := tableOf(t, "a,y", 30, func(i int) string { return fmt.Sprintf("%d,%d", 1+i%9, 2+3*(1+i%9)) }), temp(t, "model.json")
	var xy, xx float64
	for _, row := range CSV(t, table)[1:] {
		xy, xx = xy+Number(t, row[0])*Number(t, row[1]), xx+Number(t, row[0])*Number(t, row[0])
	}
	for _, flags := range [][]string{{"--intercept=false", "--radius", "9", "--model", model}, {"--resume", model}} {
		o := fw(t, append([]string{"fit", table, "--json"}, flags...)...).json()
		Near(t, "the intercept", o["intercept"].(float64), 0, 0)
		Near(t, "the slope", coefficient(o, "a"), xy/xx, 1e-3)
	}
}

func filledRows(t *testing.T, table string, flags ...string) (given, filled [][]string) {
	t.Helper()
	out := temp(t, "filled.csv")
	fw(t, append([]string{"fill", table, "--out", out}, flags...)...)
	return CSV(t, table)[1:], CSV(t, out)[1:]
}

func unless(blank bool, value any) string {
	if blank {
		return ""
	}
	return fmt.Sprint(value)
}

func TestFillKeepsWhatIsKnownAndGivesLikelyValues(t *testing.T) {
	rng := Seed(5)
	given, filled := filledRows(t, tableOf(t, "age,debt,term,agent,phone,fee,grade", 300, func(i int) string {
		age, debt := 20+rng.IntN(50), 0
		if rng.IntN(100) < 15 {
			debt = 500 + rng.IntN(4500)
		}
		return fmt.Sprintf("%d,%s,%s,%s,+44 20 7946 %04d,$%d.50,%s", age, unless(i%10 == 0, debt), unless(i%10 == 5, []int{12, 12, 36, 60, 60}[rng.IntN(5)]),
			[]string{"@north", "@south"}[rng.IntN(2)], i, rng.IntN(90), unless(i%10 == 7, 10*(age/17)))
	}))
	for i, row := range given {
		for j, cell := range row {
			if cell != "" && filled[i][j] != cell {
				t.Fatalf("%q became %q", cell, filled[i][j])
			}
		}
		age := int(Number(t, row[0]))
		wrongGrade := row[6] == "" && age%17 > 3 && age%17 < 13 && filled[i][6] != fmt.Sprint(10*(age/17))
		if row[1] == "" && filled[i][1] != "0" || row[2] == "" && !slices.Contains([]string{"12", "60"}, filled[i][2]) || wrongGrade {
			t.Errorf("%q became %q", row, filled[i])
		}
	}
}

func TestFillFindsSums(t *testing.T) {
	// With the further columns, hardly any row is complete.
	for _, further := range []int{0, 25} {
		rng, header := Seed(6), "a,b,c,total"
		for k := range further {
			header += fmt.Sprint(",m", k)
		}
		_, filled := filledRows(t, tableOf(t, header, 300, func(i int) string {
			a, b, c := rng.IntN(300), rng.IntN(200), rng.IntN(400)
			var cells []string
			for j, tenths := range []int{a, b, c, a + b + c} {
				cells = append(cells, unless(i%12 == j, float64(tenths)/10))
			}
			for range further {
				cells = append(cells, unless(rng.IntN(5) == 0, rng.IntN(1000)))
			}
			return strings.Join(cells, ",")
		}))
		for _, row := range filled {
			Near(t, fmt.Sprint(row[:4]), Number(t, row[0])+Number(t, row[1])+Number(t, row[2]), Number(t, row[3]), 1e-9)
		}
	}
}

func TestFillKeepsTheTargetOut(t *testing.T) {
	table := func(sign int) string {
		rng := Seed(7)
		return tableOf(t, "a,b,y", 100, func(i int) string {
			a := rng.IntN(100)
			return fmt.Sprintf("%s,%d,%s", unless(i%5 == 0, a), rng.IntN(100), unless(i == 1, sign*a*(1+i%2)))
		})
	}
	_, one := filledRows(t, table(1), "--target", "y")
	_, other := filledRows(t, table(0), "--target", "y")
	if !slices.EqualFunc(one, other, func(a, b []string) bool { return a[0] == b[0] }) || one[1][2] != "" {
		t.Errorf("the target has moved the estimates, or been filled:\n%v\n%v", one, other)
	}
}

func TestCompareSaysThatTheDefaultIsQuicker(t *testing.T) {
	says(t, fw(t, "compare", "fit", houses, "--radius", "1.8", "--out", t.TempDir()).stdout, "But the default method, auto,")
}
