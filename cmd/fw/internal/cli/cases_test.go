package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/frankwolfe/frankwolfe/dataset"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func awkward(t *testing.T, name string) string {
	t.Helper()
	return Shared(t, "cases/files/"+name)
}

// commandLine splits a line, and finds its files.
func commandLine(t *testing.T, line string) []string {
	t.Helper()
	args := strings.Fields(line)
	for k, arg := range args {
		if strings.Contains(arg, ".") && arg[0] > '9' {
			args[k] = awkward(t, arg)
		}
	}
	return args
}

func TestAwkwardTablesAreReadRightly(t *testing.T) {
	for name, want := range map[string]string{
		"shops.csv":                  "12 [town=East town=West shop=Shop 1 shop=Shop 2 shop=Shop 3] sales 12",
		"prices-semicolon.csv":       "12 [town=East town=West kind=a kind=b kind=c] price 105.9",
		"year-header.csv":            "12 [site=East site=West 2019] 2020 52.9",
		"pct-head.csv":               "12 [% urban size] price 105",
		"savetxt.csv":                "40 [a b c] y 567",
		"index0.csv":                 "12 [size] price 52.9",
		"float16.parquet":            "60 [a h] y 3",
		"string-codes.parquet":       "30 [code=01 code=1 code=10 code=1e1 x] y 0",
		"pandas-named-index.parquet": "30 [x] price 0",
		"nested-unused.parquet":      "30 [x] y 0",
		"spark.parquet":              "40 [x] y 0",
		"table-total-row.xlsx":       "30 [a b] y 3",
		"date-month.xlsx":            "30 [a] y 1",
		"lim-stray.xlsx":             "29998 [a b] y 2",
		"one.svm.bzip2-1":            "40 [x1 x2 x3] y 567",
		"one.svm.xz":                 "40 [x1 x2 x3] y 567",
		"one.svm.pzstd":              "40 [x1 x2 x3] y 567",
	} {
		table, err := dataset.ReadTable(awkward(t, name), nil)
		var d *dataset.Design
		if err == nil {
			d, err = table.Design(dataset.Selection{})
		}
		if err != nil {
			t.Error(err)
		} else if got := fmt.Sprint(len(d.Y), " ", d.Schema.Names(), " ", d.Schema.Target, " ", d.Y[0]); got != want || table.Warnings != nil {
			t.Errorf("%s: got %s with the warnings %q, want %s", name, got, table.Warnings, want)
		}
	}
}

func TestAwkwardRatingsAreReadRightly(t *testing.T) {
	for name, want := range map[string]string{
		"ratings-dated.csv":      "[u0 u1 u2 u3] [f0 f1 f2 f3] 1",
		"ratings-semicolon.csv":  "[u0 u1 u2 u3] [f0 f1 f2 f3] 5.5",
		"ratings-spaced-ids.csv": "[u0 u1 u2 u3] [film 300 film 301 film 302 film 303] 5",
		"ratings-rowid.csv":      "[1 2 3 4 5 6] [100 101 102 103] 5",
		"date-shown-lossy.xlsx":  "[u0 u1 u2] [2020-03-05 2021-03-05 2022-03-05] 0",
		"ids-poi.xlsx":           "[100000 1234567890123456 1000000000000000 1e5 007 12345678] [1 2] 3",
	} {
		r, err := dataset.ReadRatings(awkward(t, name), nil, dataset.Layout{})
		if err != nil {
			t.Error(err)
		} else if got := fmt.Sprint(r.Users, " ", r.Items, " ", r.Value[0]); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestAwkwardFilesNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		line string
		code int
		says string
	}{
		{"fit nohead-text.csv --loss logistic", 0, "x3"},
		{"fit savetxt.csv --header=true --target y", 0, ""},
		{"fit dot-missing.csv --missing drop --quiet", 0, `warning: dot-missing.csv: Column "size" has numbers and also "."`},
		{"fit dot-missing.csv --missing drop --na .", 0, `in column "size"`},
		{"fit multi-choice.csv", 1, `"1,2" has a comma where other columns have decimal dots`},
		{"fit multi-choice.csv --categorical choices", 0, "choices=1,2"},
		{"fit region-na.csv --na NA", 1, "--missing"},
		{"fit region-na.csv", 0, "region=NA"},
		{"fit region-na.csv --na= --test region-na.csv", 0, "region=NA"},
		{"fit datetime-fit.csv", 1, `set aside "when" since it looks like a date`},
		{"complete null-id.parquet", 1, `row 4, column "user"`},
		{"fit nested-unused.parquet --features tags", 1, "lists or records"},
		{"complete formula-xlsxwriter-ratings.xlsx", 1, "recalculate and save"},
		{"fit sheet-cut.xlsx", 1, "cut short"},
		{"fit rle-big.parquet", 0, "s="},
		{"fit one.svm --test zero.svm --quiet", 1, "count from 0 and those of the model's data from 1"},
		{"fit zero.svm --test one.svm --quiet", 1, "count from 1 and those of the model's data from 0"},
		{"fit tabs-long.svm", 0, "x1"},
		{"fit sparse.npz", 0, "x1"},
	} {
		got := feed(t, "", append(commandLine(t, c.line), "--radius", "1")...)
		if got.code != c.code || !strings.Contains(got.stdout+got.stderr, c.says) {
			t.Errorf("%s: exit %d with %.600s%.600s", c.line, got.code, got.stderr, got.stdout)
		}
	}
	var joined []byte
	for _, part := range Must(filepath.Glob(awkward(t, "spark.parquet") + "/part*")) {
		joined = append(joined, Must(os.ReadFile(part))...)
	}
	says(t, feed(t, string(joined), "fit", "-").stderr, "put end to end")
}

func TestValidParquetIsNeverCalledDamaged(t *testing.T) {
	for name, want := range map[string]string{
		"column_chunk_key_value_metadata":   "a key with no value",
		"datapage_v2_empty_datapage.snappy": "[]",
		"float16_nonzeros_and_nans":         "[ 1 -2  0 -1 -0 2]",
		"hadoop_lz4_compressed":             "deprecated compression LZ4",
		"non_hadoop_lz4_compressed":         "deprecated compression LZ4",
	} {
		table, err := dataset.ReadTable(Shared(t, "data/parquet/"+name+".parquet"), nil)
		var cells []string
		if err == nil {
			cells, err = table.Column("1")
		}
		got := fmt.Sprint(cells)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || strings.Contains(got, "damaged") {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestPredictReadsByTheModelsNamesAndKeepsColumns(t *testing.T) {
	model := temp(t, "m.json")
	fw(t, "fit", awkward(t, "visits.csv"), "--radius", "5", "--model", model)
	rows := fw(t, "predict", model, awkward(t, "visits-new.csv"), "--keep", "shop").rows()
	Near(t, "the first prediction", Number(t, rows[1][2]), 103, 1.5)
	says(t, fmt.Sprint(rows[:2]), "[row shop prediction] [1 Shop 1 ")

	// Without the model, these would be two columns, and a row of data.
	fw(t, "fit", TempFile(t, "d.csv", "2019,y\n1,2\n2,4\n3,6\n"), "--header", "--radius", "5", "--model", model)
	Near(t, "the prediction for 1,5", Number(t, feed(t, "2019\n1,5\n2,5\n", "predict", model, "-").rows()[1][1]), 3, 1e-3)

	fw(t, "complete", ratings, "--radius", "5", "--model", model)
	says(t, feed(t, "order,user,item\n=A1,u7,film-3\n", "predict", model, "-", "--keep", "order").stdout, "user,item,order,unknown,prediction\nu7,film-3,'=A1,,")
}
