package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// withColumns returns a table whose columns a, b and so on go through the given cells, and then a target.
func withColumns(rows int, columns ...[]string) string {
	text, rng := "", Seed(1)
	for j := range columns {
		text += fmt.Sprintf("%c,", 'a'+j)
	}
	text += "y\n"
	for i := range rows {
		for _, cells := range columns {
			text += cells[i%len(cells)] + ","
		}
		text += fmt.Sprintln(rng.NormFloat64())
	}
	return text
}

func amounts(more ...string) []string {
	for k := range 30 {
		more = append(more, fmt.Sprint(20+k*7%31))
	}
	return more
}

func TestNAIsMissingAmongWhatAreNoCodes(t *testing.T) {
	for _, cells := range [][]string{
		{"M", "F", "NA"}, {"YES", "NO", "NA"}, {"north", "NA", "south"}, {"ZA", "N/A", "BW"},
	} {
		if _, err := design(withColumns(30, cells), Options{}, Selection{}); !errors.Is(err, ErrMissing) {
			t.Errorf("%q: %v", cells, err)
		}
	}
	if _, err := design(withColumns(30, []string{"ZA", "NA", "BW"}), Options{NA: "NA"}, Selection{}); !errors.Is(err,
		ErrMissing) {
		t.Errorf("NA was asked to be missing: %v", err)
	}
}

func TestACommandToPasteBlanksNoAnswer(t *testing.T) {
	for offered, tables := range map[bool][][][]string{
		true: {{amounts("unknown")}, {{"1", "2", "3", "."}}, {amounts("-"), {"u", "v"}}},
		false: {
			{amounts("<5")}, {amounts("unknown"), {"unknown", "known"}}, {amounts("-", "NA"), {"ZA", "NA", "BW"}},
			{append(slices.Repeat([]string{"1", "2"}, 30), "2x")},
		},
	} {
		for _, columns := range tables {
			_, err := design(withColumns(64, columns...), Options{}, Selection{})
			mendable, ok := errors.AsType[*fitting.Mendable](err)
			if err == nil || offered != (ok && slices.Contains(mendable.Flags, "--na")) {
				t.Errorf("%q: %v", columns, err)
			}
		}
	}
}

func TestLeadingZerosAfterTheFirstRows(t *testing.T) {
	late := append(slices.Repeat([]string{"90210", "30301"}, 3000), "02134", "02134")
	same(t, len(Must(design(withColumns(len(late), late), Options{}, Selection{})).Schema.Names()), 3)
	late[len(late)-1], late[len(late)-2] = "2134", "2134"
	same(t, Must(design(withColumns(len(late), late), Options{}, Selection{})).Schema.Names(), []string{"a"})
}

func TestAPaddedAgeIsAnAmount(t *testing.T) {
	text := withColumns(30, []string{"05", "41", "09"})
	same(t, Must(design("age"+text[1:], Options{}, Selection{})).Schema.Names(), []string{"age"})
}

func TestSentinelsLieFarOut(t *testing.T) {
	for cells, doubted := range map[string]bool{
		"-999 3 5 8": true, "9999 30 50 80": true, "-99 30 500 800": true, "999 500 700 1200": false,
		"-99 -80 -20 5": false, "999 0 0": false,
	} {
		_, err := design(withColumns(40, strings.Fields(cells)), Options{}, Selection{})
		if got := strings.Contains(fmt.Sprint(err), "--na "+strings.Fields(cells)[0]); got != doubted {
			t.Errorf("%s: %v", cells, err)
		}
	}
}

// An earlier release took the postcode for an amount, and NA for a missing country.
func TestAModelKeepsItsReadingOfCodes(t *testing.T) {
	text := withColumns(30, []string{"02134", "30301"}, []string{"NA", "ZA", "BW"})
	old := &Schema{Columns: []string{"a", "b", "y"}, Target: "y", Missing: Mean, Features: []Feature{
		{Name: "a", Means: []float64{0}}, {Name: "b", Levels: []string{"BW", "ZA"}, Means: []float64{0.25, 0.75}},
	}}
	applied := Must(Must(ReadTableFor("-", from(text, Options{}), old)).Apply(old, true))
	same(t, numbers(applied)[0][:3], []float64{2134, 0.25, 0.75})
	same(t, numbers(Must(design(text, Options{Missing: Mean}, Selection{Like: old})))[0][:3], []float64{2134, 0.5, 0.5})
}

func TestAHeaderThatComesAgain(t *testing.T) {
	table := Must(ReadTable("-", from("a,b\n1,2\n3,5\na,b\n4,7\n", Options{})))
	same(t, Must(table.Column("b")), []string{"2", "5", "7"})
	same(t, table.Notes, []string{"Passed over the lines that repeat the header."})
	// A row whose words are those of other rows is data.
	words := strings.Repeat("red,S\nblue,S\nred,M\nblue,M\n", 5)
	same(t, Must(ReadTable("-", from(words, Options{}))).Rows(), 20)
}
