package cli

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func keptTable(t *testing.T, name string) string {
	t.Helper()
	return Shared(t, "cases/01016fa/tables/"+name)
}

func TestTablesAsPeopleKeepThem(t *testing.T) {
	for line, want := range map[string][]string{
		"fit rownames.csv --loss logistic": {"62.5% classified", "it counts the rows"},
		"fit tick.csv":                     {"RMSE 0.28", "member=(blank)"},
		"fit tick.csv --missing mean":      {"RMSE 0.28"},
		"fit season.csv":                   {"R² 0.98", "season=2019-20"},
		"fit merged.xlsx":                  {"RMSE 0.31", "150 rows"},
		"fit units.xlsx":                   {"R² 1.0000", "length  "},
		"fit caterr.xlsx":                  {`1 cell is missing, at row 6, column "g"`},
		"fit hid.xlsx":                     {"hidden rows", "row 62"},
		"complete inch.tsv":                {"line 12", "--quote none"},
		"complete inch.tsv --quote none":   {"640 ratings"},
		`complete inch.tsv --quote "`:      {"590 ratings"},
		"fit spark_escape":                 {"40 rows", `name=27" screen, black`},
		"fit zip_comma.tsv":                {"R² 1.0000", `"sales" alone predicts "profit"`},
		"fit dup_names.csv":                {"a.1 ", "RMSE 0.31"},
		"fit half1000.parquet --radius 1":  {"of 999 columns"},
		"complete decid.parquet":           {"by 30 users"},
		"fit hive_name --target y":         {"  store id  "},
		"fit hive_float --target y":        {"2 of 2 columns", "R² 1.0000"},
		"fit hash2000000.svm --radius 1":   {"columns that never occur"},
	} {
		args := strings.Fields(line)
		args[1] = keptTable(t, args[1])
		c := feed(t, "", args...)
		says(t, c.stdout+c.stderr, want...)
	}
	text := string(Must(os.ReadFile(keptTable(t, "rownames.csv"))))
	for _, name := range []string{"X", "No", "S.No.", "obs", "instant", "zork"} {
		says(t, feed(t, strings.Replace(text, "rownames", name, 1), "fit", "-", "--loss", "logistic").stdout, "62.5%")
	}
	says(t, feed(t, text, "fit", "-", "--loss", "logistic", "--features", "rownames,x").stderr, `"rownames" alone predicts "ill"`)
}

func TestUUIDsHaveTheirUsualForm(t *testing.T) {
	model := temp(t, "m.npz")
	fw(t, "complete", keptTable(t, "uuid.parquet"), "--radius", "5", "--model", model)
	for _, row := range fw(t, "predict", model, keptTable(t, "uuid.csv")).rows()[1:] {
		if row[2] != "" {
			t.Fatalf("got %v", row)
		}
	}
}

func TestAllTheFlagsComeInOneCommand(t *testing.T) {
	text, rng := "customerID,tenure,plan,Total Charges,score,Churn\n", Seed(1)
	for i := range 60 {
		cells := []any{i, rng.IntN(70), []string{"a", "b", ""}[i%3], rng.Float64(), rng.Float64(), []string{"No", "Yes"}[rng.IntN(2)]}
		if i%20 == 7 {
			cells[3], cells[4] = []string{" ", "NA"}[i/20%2], "don't know"
		}
		text += fmt.Sprintf("%d-AB,%v,%v,%v,%v,%v\n", cells...)
	}
	path := TempFile(t, "churn.csv", text)
	c := feed(t, "", "fit", path)
	says(t, c.stderr, "\n  fw fit "+path+` --loss logistic --missing mean --na 'NA,don'\''t know'`+"\n")
	says(t, fw(t, "fit", path, "--loss", "logistic", "--missing", "mean", "--na", "NA,don't know").stdout, "60 rows")
}

func TestUnitsAndTrailingSigns(t *testing.T) {
	text, model := "area,balance,y\n", temp(t, "m.json")
	for i := range 60 {
		balance := float64(i*7%31-12) / 4
		text += fmt.Sprintf("%d m2,%s,%v kg\n", 50+i%20, regexp.MustCompile(`-(.*)`).ReplaceAllString(fmt.Sprintf("%.2f", balance), "$1-"), float64(2*(50+i%20))+3*balance)
	}
	fit := feed(t, text, "fit", "-", "--radius", "9", "--model", model, "--json").json()
	Near(t, "area", coefficient(fit, "area"), 2, 1e-4)
	Near(t, "balance", coefficient(fit, "balance"), 3, 1e-4)
	Near(t, "prediction", Number(t, feed(t, "area,balance\n10 m2,1-\n20,0\n", "predict", model, "-").rows()[1][1]), 17, 1e-2)
	says(t, feed(t, "area,balance\n10 ft2,1\n", "predict", model, "-").stderr, `"10 ft2" is not a number`)
}

func TestJSONHasNothingThatActsOnATerminal(t *testing.T) {
	const name = "a\u009b\u202eb"
	c := feed(t, name+",y\n1,1\n3,2\n2,5\n", "fit", "-", "--radius", "1", "--json")
	if strings.ContainsAny(c.stdout, "\u009b\u202e") || coefficient(c.json(), name) == 0 {
		t.Errorf("got %q", c.stdout)
	}
}
