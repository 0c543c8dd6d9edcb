package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func timesOf(cells string) ([]float64, error) {
	text := "user,item,when\nu,i," + strings.ReplaceAll(cells, "|", "\nv,j,") + "\n"
	r, err := ReadRatings("-", from(text, Options{}), Layout{Time: "when", Implicit: true})
	if err != nil {
		return nil, err
	}
	return r.Time, nil
}

// 31 January 2024 is day 19753.
func TestTimesAreDaysHoweverTheyAreWritten(t *testing.T) {
	for _, cells := range []string{
		"2024-01-31|2024-02-01 12:00", "2024-01-31T01:00:00+01:00|2024-02-01T12:00:00.000Z",
		"31.01.2024|01.02.2024 12:00",
		"1/31/2024 12:00 AM|2/1/2024 12:00 PM", "1706659200|1706788800", "1706659200000|1706788800000", "19753|19754.5",
		"2024013100|2024020112", "202401310000|202402011200", "20240131T000000Z|20240201T120000Z", "1/31/24 0:00|2/1/24 12:00",
		"31 Jan 2024|1-Feb-24 12:00", `"Wed, January 31st, 2024"|"Feb 1, 2024, 12:00 PM"`, "2024-01-30 24:00|2024-02-01 12:00:00 +0000 UTC",
	} {
		same(t, Must(timesOf(cells)), []float64{19753, 19754.5})
	}
	same(t, Must(timesOf("20240131|20240201")), []float64{19753, 19754})
}

func TestTimesThatAreRefused(t *testing.T) {
	for cells, want := range map[string]string{
		"1/2/2024|3/4/2024": "the day or the month first", "2024-01-31|soon": `line 3, column "when": "soon" is no time`,
		"2024-02-30|2024-02-01": "no day of the calendar", "5|": `line 3, column "when": the time is missing`, "2024-01-31|NA": "missing",
		"2024-01-31 99:99|2024-02-01": "is no time", "2024-01-31 13:00 PM|2024-02-01": "is no time", "20240131|20240231": "no time like the others",
		"24-01-03|24-01-04|24-01-05": "the year first or last",
	} {
		if _, err := timesOf(cells); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", cells, err)
		}
	}
}

func TestWhichColumnIsTheTime(t *testing.T) {
	cells := map[string]func(i int) any{
		"user": func(i int) any { return fmt.Sprint("u", i%9) }, "item": func(i int) any { return 100 + i*7%31 },
		"stars": func(i int) any { return 1 + i%5 }, "rising": func(i int) any { return 1_700_000_000 + 5000*i },
		"long": func(i int) any { return 1_700_000_000 + 5000*(i*7%31) }, "date": func(i int) any { return fmt.Sprintf("2024-03-%02d", 1+i%28) },
		"clock": func(i int) any { return fmt.Sprintf("12:%02d", i) },
	}
	for _, c := range []struct{ header, columns, item, time string }{
		{"", "user item stars long", "x2", "x4"},
		{"", "user long stars", "x2", ""},
		{"", "rising user item", "x3", "x1"},
		{"", "user date item", "x3", "x2"},
		{"customer,sku,qty", "user long stars", "sku", ""},
		{"when,who,what", "long user item", "what", "when"},
		{"user,item,phone", "user item long", "item", ""},
		{"user,item,birth_date,day,at", "user item date date clock", "item", "day"},
	} {
		text := c.header
		for i := range 40 {
			var row []string
			for kind := range strings.FieldsSeq(c.columns) {
				row = append(row, fmt.Sprint(cells[kind](i)))
			}
			text += "\n" + strings.Join(row, ",")
		}
		if got := Must(ReadRatings("-", from(text, Options{}), Layout{Implicit: true})).Reading; got.Item != c.item || got.Time != c.time {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
	if _, err := ReadRatings("-", from("u1,2024-01-01,4.5\nu2,2024-01-02,3\n", Options{}), Layout{}); !errors.Is(err, ErrAmbiguous) {
		t.Errorf("got %v", err)
	}
}

func FuzzTimes(f *testing.F) {
	f.Add("2024-01-31T01:00:00+01:00|1/31/2024 12:00 AM")
	f.Add("31 Jan 24 1:00|Feb 2024|20240131T000000Z")
	f.Add("2024013100|0|1e300")
	f.Fuzz(func(t *testing.T, cells string) {
		times, _ := timesOf(cells)
		if slices.ContainsFunc(times, math.IsNaN) {
			t.Errorf("%q became %v", cells, times)
		}
	})
}
