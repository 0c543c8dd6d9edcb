package dataset

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
)

var files = flag.Int("files", 2000, "how many random files to read back")

type dice struct{ *rand.Rand }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// dialect is a way to write cells.
type dialect struct {
	delimiter, mark, lineEnd, title string
	quoteAll, padded, header        bool
}

func (d dice) dialect() dialect {
	w := dialect{
		delimiter: pick(d, ",", ",", ";", ";", "\t", "|", "::", " "), mark: ".", lineEnd: pick(d, "\n", "\r\n"),
		quoteAll: d.IntN(6) == 0, padded: d.IntN(8) == 0, header: d.IntN(4) > 0,
	}
	if w.delimiter != "," && d.IntN(3) == 0 {
		w.mark = ","
	}
	if w.header && d.IntN(6) == 0 {
		w.title = pick(d, "Figures", "Sales by shop", "# made on 1 Mar 2024") + w.lineEnd
	}
	return w
}

func (w dialect) write(rows [][]string) string {
	text, between := w.title, w.delimiter
	if w.padded {
		between += " "
	}
	special := w.delimiter + `"`
	if w.delimiter == " " {
		special += "\t"
	}
	// With no header, "4 a;5" would be two tables at once.
	if w.delimiter == " " && !w.header {
		special += ",;|:"
	}
	// So would "a;21,90", which is read with a decimal comma, and a warning.
	if w.delimiter == "," && !w.header {
		special += ";|:\t"
	}
	// A title that fits the table is its header.
	if strings.TrimSpace(w.delimiter) == "" && len(strings.Fields(text)) == len(rows[0]) {
		text = ""
	}
	for _, row := range rows {
		cells := slices.Clone(row)
		for j, cell := range cells {
			if w.quoteAll || strings.ContainsAny(cell, special) {
				cells[j] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
		}
		text += strings.Join(cells, between) + w.lineEnd
	}
	return text
}

// words returns a maker of text cells, all of one kind.
func (d dice) words() func() string {
	n := func() string { return strconv.Itoa(1 + d.IntN(28)) }
	word := func() string { return pick(d, "East", "West", "tea", "Åre", "big", "ox") }
	glue := pick(d, ",", ";", "|", "\t", " ", ", ", "::")
	return pick(d,
		word,
		func() string { return "Shop " + n() },
		func() string { return word() + n() },
		func() string { return n() + " " + pick(d, "kg", "m²", "per cent") },
		func() string { return n() + " Mar 2024" },
		func() string { return "2024-03-1" + n()[:1] + pick(d, "", " 10:30") },
		func() string { return word() + glue + word() },
		func() string { return word() + glue + n() },
		func() string { return word() + strings.Repeat(glue+n(), d.IntN(4)) },
		func() string { return `the "` + word() + `"` },
		func() string { return pick(d, "#", "%") + word() },
	)
}

// numbers returns a maker of numbers, and of their cells.
func (d dice) numbers(mark string) func() (float64, string) {
	digits, size := pick(d, 0, 0, 1, 2, 4), pick(d, 5.0, 100, 1e5)
	low := pick(d, 0, -size)
	return func() (float64, string) {
		text := strconv.FormatFloat(low+(size-low)*d.Float64(), 'f', digits, 64)
		x, _ := strconv.ParseFloat(text, 64)
		return x, strings.Replace(text, ".", mark, 1)
	}
}

// names returns a header, and whether it is all words. Names that are numbers are years, or count from 0.
func (d dice) names(n int) (names []string, words bool) {
	for _, j := range d.Perm(8)[:n] {
		names = append(names, []string{"town", "price", "floor area", "größe", "q1", "size (m2)", "visits", "per_day"}[j])
	}
	switch d.IntN(8) {
	case 0:
		names[0] = pick(d, "#id", "% urban", "# of rooms", "%change")
	case 1:
		for j := d.IntN(2); j < n; j++ {
			names[j] = strconv.Itoa(2015 + j)
		}
		return names, false
	case 2:
		if n > 2 {
			for j := range names {
				names[j] = strconv.Itoa(j)
			}
			return names, false
		}
	}
	return names, true
}

// specimen is a file, and what is in it.
type specimen struct {
	dialect
	text   string
	names  []string // nil if there is no header
	words  bool     // the names are
	cells  [][]string
	values map[int][]float64 // of each column of numbers
}

// specimen draws a table or, with a kind of ratings, two columns of ids and one of numbers first.
func (d dice) specimen(ratings bool) specimen {
	s := specimen{dialect: d.dialect(), values: map[int][]float64{}, cells: make([][]string, 3+d.IntN(25))}
	width := 2 + d.IntN(5)
	numeric := d.IntN(width)
	if ratings {
		width, numeric = 3+d.IntN(2), 2
	}
	for j := range width {
		word, number, isNumeric := d.words(), d.numbers(s.mark), j == numeric || !ratings && d.IntN(2) == 0
		if ratings && j < 2 && (d.IntN(2) == 0 || cell.IsDate(word())) {
			word = func() string { return strconv.Itoa(20 + d.IntN(900)) }
		}
		for i := range s.cells {
			x, text := number()
			if isNumeric {
				s.values[j] = append(s.values[j], x)
			} else {
				text = word()
			}
			s.cells[i] = append(s.cells[i], text)
		}
	}
	rows := s.cells
	if s.header {
		if s.names, s.words = d.names(width); ratings {
			s.names, s.words = []string{pick(d, "user", "userId", "#user"), pick(d, "item", "movie id"), "rating", "note"}[:width], true
		}
		rows = slices.Concat([][]string{s.names}, rows)
	}
	s.text = s.write(rows)
	return s
}

func (s specimen) column(j int) (cells []string) {
	for _, row := range s.cells {
		cells = append(cells, row[j])
	}
	return cells
}

var errMisread = errors.New("misread")

func (s specimen) readTable(o Options) error {
	t, err := ReadTable("-", from(s.text, o))
	if err != nil {
		return err
	}
	if len(t.Names) != len(s.cells[0]) || s.names != nil && !slices.Equal(t.Names, s.names) {
		return fmt.Errorf("%w: the names are %q", errMisread, t.Names)
	}
	for j, name := range t.Names {
		if cells, err := t.Column(name); err != nil || !slices.Equal(cells, s.column(j)) {
			return fmt.Errorf("%w: column %q is %q", errMisread, name, cells)
		}
		if s.values[j] == nil {
			continue
		}
		other := []string{t.Names[(j+1)%len(t.Names)]}
		d, err := t.Design(Selection{Target: name, Features: other, Categorical: other})
		if err != nil {
			return err
		} else if !slices.Equal(d.Y, s.values[j]) {
			return fmt.Errorf("%w: column %q is %v", errMisread, name, d.Y)
		}
	}
	return nil
}

func (s specimen) readRatings(o Options) error {
	r, err := ReadRatings("-", from(s.text, o), Layout{Time: "none"})
	if err != nil {
		return err
	}
	var want []string
	for i, row := range s.cells {
		want = append(want, fmt.Sprint(row[0], "|", row[1], "|", s.values[2][i]))
	}
	if got := cells(r); !slices.Equal(got, want) {
		return fmt.Errorf("%w: %q", errMisread, got)
	}
	return nil
}

var flagName = regexp.MustCompile(`--(delimiter|header|decimal)`)

// settle gives the flag that an error names its true value, and reports whether that is news.
func (s specimen) settle(o *Options, err error) bool {
	before := *o
	switch flagName.FindString(err.Error()) {
	case "--delimiter":
		o.Delimiter = s.delimiter
	case "--decimal":
		o.Decimal = s.mark
	case "--header":
		if o.Header == nil {
			o.Header = &s.header
		}
	}
	return *o != before
}

// Run it longer with -files 100000.
func TestRandomFilesReadBackOrNameTheirFlag(t *testing.T) {
	refused, failed := 0, 0
	for seed := 0; seed < *files && failed < 12; seed++ {
		ratings := seed%3 == 0
		s := dice{rand.New(rand.NewPCG(uint64(seed), 14))}.specimen(ratings)
		read := s.readTable
		if ratings {
			read = s.readRatings
		}
		var o Options
		err := read(o)
		if err != nil {
			refused++
		}
		for err != nil && !errors.Is(err, errMisread) && !s.words && s.settle(&o, err) {
			err = read(o)
		}
		if err != nil {
			failed++
			t.Errorf("seed %d, %+v: %.150v\n%.200s", seed, s.dialect, err, s.text)
		}
	}
	t.Logf("%d of %d were refused, and read with the flag that the error named", refused, *files)
}
