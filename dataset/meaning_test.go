package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// kind is a column of some meaning. Width is how many columns of the design it makes.
type kind struct {
	name  string // empty for any
	width int
	cell  func(i int) any // a float64, or a string
}

const kindRows = 60

func cycle(texts ...string) func(int) any   { return func(i int) any { return texts[i*7%11%len(texts)] } }
func rising(from, by float64) func(int) any { return func(i int) any { return from + by*float64(i) } }

func printed(format string, period int) func(int) any {
	return func(i int) any { return fmt.Sprintf(format, 1+i*7%period) }
}

var kinds = map[string]kind{
	"a counter":                  {"", 0, rising(1, 1)},
	"a counter from 0":           {"", 0, rising(0, 1)},
	"a year":                     {"", 1, rising(1950, 1)},
	"an age":                     {"", 1, rising(18, 1)},
	"an age from 1":              {"age_years", 1, rising(1, 1)},
	"a dose":                     {"", 1, rising(0, 5)},
	"a dose by ones":             {"Dose", 1, rising(0, 1)},
	"a dose by halves":           {"", 1, rising(1, 0.5)},
	"a numbered id":              {"order_id", 0, func(i int) any { return float64(i * 37 % 101) }},
	"the same, unnamed, repeats": {"", 1, func(i int) any { return float64(i * 37 % 53) }},
	"an id":                      {"", 0, printed("K-%d", 61)},
	"codes that recur":           {"", 20, printed("K-%d", 20)},
	"codes with a letter":        {"", 20, printed("%dA", 20)},
	"dates":                      {"", 0, printed("2020-03-%02d", 27)},
	"a handful of dates":         {"", 3, cycle("2020-01-01", "2020-07-01", "2021-01-01")},
	"seasons":                    {"", 2, cycle("2019-20", "2020-21")},
	"a tick":                     {"", 2, cycle("x", "")},
	"words and blanks":           {"", 3, cycle("red", "", "blue")},
	"a unit":                     {"", 1, printed("%d m2", 20)},
	"a handful with a unit":      {"", 2, cycle("36 months", "60 months")},
	"trailing signs":             {"", 1, func(i int) any { return fmt.Sprintf("%d.25%s", i, strings.Repeat("-", i%2)) }},
	"postcodes":                  {"", 3, cycle("02134", "30301", "07030")},
	"padded ids":                 {"", 0, printed("%05d", 61)},
	"padded fractions":           {"", 1, printed("%03d.5", 20)},
	"bands":                      {"", 5, cycle("<1", "1", "2", "3", "4+")},
	"countries":                  {"", 3, cycle("ZA", "NA", "BW")},
	"a long tail":                {"", 1, func(i int) any { return fmt.Sprint("job ", i*min(1, i%4)) }},
	"ids with a few repeats":     {"", 0, printed("K-%d", 47)},
	"a later counter":            {"", 0, rising(5001, 1)},
	"grades":                     {"", 4, cycle("1", "1-", "2", "2-")},
}

func cellText(cell any) string {
	if x, ok := cell.(float64); ok {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return cell.(string)
}

func asCSV(rows [][]any) (text string) {
	for _, row := range rows {
		for j, cell := range row {
			text += strings.Repeat(",", min(j, 1)) + cellText(cell)
		}
		text += "\n"
	}
	return text
}

func asWorkbook(rows [][]any) string {
	sheet := "<worksheet><sheetData>"
	for _, row := range rows {
		sheet += "<row>"
		for _, cell := range row {
			if text, ok := cell.(string); ok {
				sheet += `<c t="inlineStr"><is><t>` + html.EscapeString(text) + "</t></is></c>"
			} else {
				sheet += "<c><v>" + cellText(cell) + "</v></c>"
			}
		}
		sheet += "</row>"
	}
	return zipped("xl/workbook.xml", `<workbook><sheets><sheet name="s" id="xl/s.xml"/></sheets></workbook>`, "xl/s.xml", sheet+"</sheetData></worksheet>")
}

func asParquet(rows [][]any) string {
	var fields []reflect.StructField
	for j, name := range rows[0] {
		fields = append(fields, reflect.StructField{
			Name: fmt.Sprint("F", j), Type: reflect.PointerTo(reflect.TypeOf(rows[1][j])), Tag: reflect.StructTag(fmt.Sprintf(`parquet:"%s"`, name)),
		})
	}
	var out bytes.Buffer
	record := reflect.New(reflect.StructOf(fields))
	w := pq.NewWriter(&out, pq.SchemaOf(record.Interface()))
	for _, row := range rows[1:] {
		for j, cell := range row {
			field := record.Elem().Field(j)
			if field.SetZero(); cell != "" {
				field.Set(reflect.New(field.Type().Elem()))
				field.Elem().Set(reflect.ValueOf(cell))
			}
		}
		Must(0, w.Write(record.Interface()))
	}
	Must(0, w.Close())
	return out.String()
}

func TestEveryKindOfColumnInEveryFormat(t *testing.T) {
	all := slices.Sorted(maps.Keys(kinds))
	for seed := range uint64(150) {
		rng := Seed(seed)
		rows, width := make([][]any, 1+kindRows), 0
		add := func(k kind) {
			name := fmt.Sprintf("%c%c%cq%d", 'a'+rng.IntN(26), 'A'+rng.IntN(26), 'a'+rng.IntN(26), len(rows[0]))
			rows[0], width = append(rows[0], cmp.Or(k.name, name)), width+k.width
			for i := range kindRows {
				rows[1+i] = append(rows[1+i], k.cell(i))
			}
		}
		var chosen []string
		for _, k := range rng.Perm(len(all))[:1+rng.IntN(6)] {
			add(kinds[all[k]])
			chosen = append(chosen, all[k])
		}
		add(kind{"", 1, func(int) any { return rng.NormFloat64() }})
		add(kind{"", 0, func(int) any { return rng.NormFloat64() }})
		want := Must(design(asCSV(rows), Options{}, Selection{}))
		if got := want.Schema.Names(); len(got) != width || want.Warnings != nil && !slices.Contains(chosen, "grades") {
			t.Fatalf("seed %d: %q became %q, with the warnings %q", seed, chosen, got, want.Warnings)
		}
		for _, content := range []string{asWorkbook(rows), asParquet(rows)} {
			got := Must(design(content, Options{}, Selection{}))
			same(t, got.Schema, want.Schema)
			same(t, numbers(got), numbers(want))
			same(t, numbers(Must(Must(ReadTableFor("-", from(content, Options{}), want.Schema)).Apply(want.Schema, true))), numbers(want))
		}
	}
}

func TestRowNumbersWithGapsOrShuffled(t *testing.T) {
	for want, number := range map[string]func(i int) int{
		"[b] gaps": func(i int) int { return 2 + i + i/5 }, "[b] shuffled": func(i int) int { return 1 + i*7%40 }, "[b] continued": func(i int) int { return 5001 + i },
		"[a b] far apart": func(i int) int { return 1 + i*i },
	} {
		text := "a,b,y\n"
		for i := range 40 {
			text += fmt.Sprintf("%d,%d,%d\n", number(i), i%7, i%3)
		}
		if got := fmt.Sprint(Must(design(text, Options{}, Selection{})).Schema.Names()); !strings.HasPrefix(want, got) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAColumnThatGivesTheTargetAway(t *testing.T) {
	for _, labelled := range []bool{false, true} {
		text, rng := "good,copy,word,rare,y\n", Seed(1)
		for i := range 200 {
			y := float64(i / 50)
			text += fmt.Sprintf("%v,%v,w%v,%d,%v\n", y+rng.NormFloat64()/3, 5*y+rng.NormFloat64()/9, y, i/199, y)
		}
		same(t, Must(design(text, Options{}, Selection{Labelled: labelled})).Warnings, []string{
			`The columns "copy", "word" each predict "y" almost perfectly. If one is computed from that, or known only afterwards, leave it out with --drop.`,
		})
	}
}

// An earlier release fitted the counter, took the unit and the sheet's error for levels, and filled a blank by the levels' shares.
func TestAModelKeepsItsReading(t *testing.T) {
	text, areas := "n,area,g,y\n", []string{}
	for i := range 40 {
		text += fmt.Sprintf("%d,%d m2,%s,%d\n", i+1, 50+i%20, []string{"#REF!", "", "u", "u"}[i%4], i%3)
		areas = append(areas, fmt.Sprint(50+i, " m2"))
	}
	old := &Schema{Columns: []string{"n", "area", "g", "y"}, Target: "y", Missing: Mean, Features: []Feature{
		{Name: "n", Means: []float64{0}}, {Name: "area", Levels: areas[:20], Means: make([]float64, 20)}, {Name: "g", Levels: []string{"#REF!", "u"}, Means: []float64{0.25, 0.75}},
	}}
	rows := numbers(Must(Must(ReadTableFor("-", from(text, Options{}), old)).Apply(old, true)))
	same(t, [][]float64{rows[0][:3], rows[0][21:23], rows[1][21:23]}, [][]float64{{1, 1, 0}, {1, 0}, {0.25, 0.75}})
	same(t, Must(design(text, Options{Missing: Mean}, Selection{Like: old})).Schema.Names(), old.Names())
}

func TestWaysToQuote(t *testing.T) {
	for _, c := range []struct{ quote, cell, want string }{
		{"", `"a\"b, \"c\""`, `a"b, "c"`}, {"", `"C:\"`, `C:\`}, {"", `"a\"",b"`, `a\",b`}, {`\"`, `"a\\b\n"`, `a\b\n`},
		{"'", `'it''s, "so'`, `it's, "so`}, {"none", `"a`, `"a`}, {"", "\"two\nlines, 5\"", "two\nlines, 5"},
	} {
		table := Must(ReadTable("-", from("n,text\n1,"+c.cell+"\n2,x\n3,y\n", Options{Quote: c.quote})))
		same(t, Must(table.Column("text")), []string{c.want, "x", "y"})
	}
}
