package dataset

import (
	"encoding/json"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// agrees reports whether a cell's text and number are what pandas describes.
func agrees(text string, x float64, kind, want string) bool {
	value, _ := strconv.ParseFloat(want, 64)
	switch kind {
	case "missing":
		return text == "" && math.IsNaN(x)
	case "whole":
		return x == value && text == want
	case "number":
		return x == value
	case "truth":
		return strings.EqualFold(text, want) && math.IsNaN(x)
	case "moment":
		text = strings.TrimSuffix(strings.Replace(text, " ", "T", 1), "Z")
		return (text == want || text+"T00:00:00" == want) && math.IsNaN(x)
	}
	return text == want && math.IsNaN(x)
}

func TestFilesReadAsPandasReadsThem(t *testing.T) {
	var all map[string]map[string][][2]string
	Check(t, json.Unmarshal(Must(os.ReadFile("testdata/writers/pandas.json")), &all))
	same(t, len(all), 11)
	for file, columns := range all {
		table, err := ReadTable("testdata/writers/"+file, nil)
		Check(t, err)
		same(t, len(table.Names), len(columns))
		for j, name := range table.Names {
			cells, err := table.Column(name)
			Check(t, err)
			same(t, len(cells), len(columns[name]))
			for i, want := range columns[name] {
				if x := table.data.At(i, j); !agrees(cells[i], x, want[0], want[1]) {
					t.Errorf("%s, column %s: got %q and %v, want the %s %q", file, name, cells[i], x, want[0], want[1])
				}
			}
		}
	}
}
