package dataset

import (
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
	} {
		same(t, Must(timesOf(cells)), []float64{19753, 19754.5})
	}
	same(t, Must(timesOf("20240131|20240201")), []float64{19753, 19754})
}

func TestTimesThatAreRefused(t *testing.T) {
	for cells, want := range map[string]string{
		"1/2/2024|3/4/2024": "the day or the month first", "2024-01-31|soon": `line 3, column "when": "soon" is no time`,
		"2024-02-30|2024-02-01": "no day of the calendar", "5|": `line 3, column "when": the time is missing`, "2024-01-31|NA": "missing",
	} {
		if _, err := timesOf(cells); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", cells, err)
		}
	}
}

func FuzzTimes(f *testing.F) {
	f.Add("2024-01-31T01:00:00+01:00|1/31/2024 12:00 AM")
	f.Fuzz(func(t *testing.T, cells string) {
		times, _ := timesOf(cells)
		if slices.ContainsFunc(times, math.IsNaN) {
			t.Errorf("%q became %v", cells, times)
		}
	})
}
