package dataset

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
)

// Form is the arrangement of ratings in a file.
type Form string

const (
	// Long has a row for each rating: user, item, rating and perhaps more.
	Long Form = "long"
	// Wide has a row for each user, with the id first, and a column for each item. Blank cells are unrated.
	Wide Form = "wide"
	// Matrix is Wide with no column of ids: users are numbered from 1.
	Matrix Form = "matrix"
)

// Layout says where in a file the ratings are. The zero value finds out.
type Layout struct {
	Form Form
	// User, Item and Rating name columns, or give their numbers from 1. The
	// default is those with a usual name, or else the first three.
	User, Item, Rating string
	// Fill says that the caller means to fill in the file's blanks. It is then a
	// table unless it is clearly Long, and its text is kept for [Ratings.Filled].
	Fill bool
	// Implicit says that the rows are interactions, so that a third column of text is passed over.
	Implicit bool
}

const (
	userRole = iota
	itemRole
	ratingRole
	noRole = -1
)

var usualNames = [...][]string{
	userRole:   {"user", "uid", "customer", "member", "person", "reviewer", "rater", "viewer", "username"},
	itemRole:   {"item", "iid", "movie", "product", "film", "book", "song", "title", "isbn", "asin", "business", "anime", "article"},
	ratingRole: {"rating", "ratings", "score", "stars", "value", "rate", "overall", "grade", "bookrating"},
}

// role returns what a column of this name usually holds.
func role(name string) int {
	bare := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
	return slices.IndexFunc(usualNames[:], func(names []string) bool {
		return slices.Contains(names, bare) || slices.Contains(names, strings.TrimSuffix(bare, "id"))
	})
}

func (l Layout) wanted() []string { return []string{l.User, l.Item, l.Rating} }

func (l Layout) check() error {
	switch {
	case !slices.Contains([]Form{"", Long, Wide, Matrix}, l.Form):
		return fitting.Invalid("the layout %q is not one of long, wide and matrix", l.Form)
	case l.Form != "" && l.Form != Long && l.Item+l.Rating != "":
		return fitting.Invalid("a %s table has no item column and no rating column", l.Form)
	}
	return nil
}

// areNames reports whether a row of text, over more text, is a header.
func (l Layout) areNames(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		return role(cell) != noRole || cell != "" && slices.Contains(l.wanted(), cell)
	})
}

// locate finds a column by its name, or its number from 1.
func locate(names []string, name string) (int, error) {
	j, err := newDirectory(names).find(name)
	if x, _, ok := parsePlain([]byte(name)); err != nil && ok && x >= 1 && x <= float64(len(names)) {
		return int(x) - 1, nil
	}
	return j, err
}

// columns returns those of the first n roles that a flag or a usual name gives, with -1 for the others.
func (l Layout) columns(h *shape, n int) ([]int, error) {
	found := slices.Repeat([]int{-1}, n)
	for r, name := range l.wanted()[:n] {
		if name != "" {
			var err error
			if found[r], err = locate(h.names, name); err != nil {
				return nil, err
			}
			if slices.Contains(found[:r], found[r]) {
				return nil, fail(ErrMalformed, "column %s is given two parts to play", quote(name))
			}
		}
	}
	for j, name := range h.names {
		// Of movieId and title, the first is taken.
		if r := role(name); h.named && r != noRole && r < n && found[r] < 0 && !slices.Contains(found, j) {
			found[r] = j
		}
	}
	return found, nil
}

// complete gives the roles that have no column the first columns that are free. It
// returns them without the rating, if the file lists only who picked what.
func (s *source) complete(h *shape, l Layout, found []int) ([]int, error) {
	guessed, passed := false, ""
	for j, name := range h.names {
		r := slices.Index(found, -1)
		switch {
		case r < 0, slices.Contains(found, j), isIndex(j, name) && len(h.names) > ratingRole:
		case r == ratingRole && isTime(h, j):
			passed = "its column " + quote(name) + " holds times"
		case r == ratingRole && (l.Implicit || passed != "") && count(column(h.sample, j), isText) > 0:
		default:
			found[r], guessed = j, true
		}
	}
	if slices.Contains(found[:ratingRole], -1) {
		return nil, fail(ErrMalformed, "it has %d columns, split at %s, but needs one each for user and item; check --delimiter", len(h.names), quote(h.delimiter))
	}
	if len(found) > ratingRole && found[ratingRole] < 0 {
		found = found[:ratingRole]
		if !l.Implicit {
			s.add("Took its rows as interactions, since %s; --rating-column names a column of ratings.", cmp.Or(passed, "it has no third column"))
		}
	}
	if guessed && h.named {
		parts := []string{"user", "item", "rating"}[:len(found)]
		for r, j := range found {
			parts[r] = quote(h.names[j]) + " as the " + parts[r]
		}
		s.add("Took %s; --user-column, --item-column and --rating-column choose others.", strings.Join(parts, ", "))
	}
	return found, nil
}

var timeName = regexp.MustCompile(`(?i)timestamp|datetime|(^|[ _.])(date|ts|at)$`)

// isTime reports whether a column holds times: by its name, as dates, or as seconds from 1970, or their thousandths, millionths or billionths.
func isTime(h *shape, j int) bool {
	const earliest, latest = 3e8, 4e9 // 1979 and 2096
	cells := slices.DeleteFunc(column(h.sample, j), func(cell string) bool { return isMissing([]byte(cell)) })
	all := func(test func(cell string) bool) bool { return len(cells) > 0 && count(cells, test) == len(cells) }
	inEpoch := func(unit float64) bool {
		return all(func(cell string) bool {
			x, _, ok := parsePlain([]byte(cell))
			return ok && x >= earliest*unit && x <= latest*unit
		})
	}
	isDate := func(cell string) bool { return !isNumber(cell) && datePattern.MatchString(cell) }
	return h.named && timeName.MatchString(h.names[j]) || all(isDate) || slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, inEpoch)
}

// form returns the form of a table, given the columns that names have found.
func (l Layout) form(h *shape, found []int) (Form, error) {
	named := 0
	for _, j := range found {
		if j >= 0 {
			named++
		}
	}
	if l.Form != "" {
		return l.Form, nil
	}
	if l.Item+l.Rating != "" || found[userRole] >= 0 && found[itemRole] >= 0 {
		return Long, nil
	}
	t := lookAt(h)
	switch {
	case l.Fill && (t.holed > 0 || t.measured || !t.narrow), t.measured && named == 0 && t.holed > 0:
		return t.tableForm(), nil
	case named >= 2 || len(h.names) < 3:
		return Long, nil
	case t.narrow && (t.blanks[1] == 0 && (t.holed < 2 || t.blanks[0] == 0 && !t.distinct) || !t.numeric):
		return Long, nil
	case l.Implicit && !t.narrow && t.numeric && t.labelled && t.distinct:
		return Wide, nil
	case t.numeric && t.holed > 0 && t.labelled && t.distinct:
		return Wide, nil
	case t.numeric && t.holed > 1 && !t.labelled && !t.distinct && (!t.narrow || t.blanks[0] > 0):
		return Matrix, nil
	}
	return "", fail(ErrAmbiguous, "it is unclear where the ratings are; name the columns with --user-column, --item-column and --rating-column, "+
		"or give --layout long, wide (a row for each user, id first) or matrix (the same with no ids)")
}

// looks is what the first rows of a file show of its form.
type looks struct {
	blanks []int // in each column
	holed  int   // columns with some of their cells blank, and not all
	// narrow says that it has as few columns as a list of ratings, and numeric that all but the first hold numbers.
	narrow, numeric bool
	// measured says that one of the first two columns holds fractions, which are no ids.
	measured bool
	// distinct and labelled describe the first column: it has no repeats or blanks; it is text, or has a name for ids.
	distinct, labelled bool
}

func lookAt(h *shape) looks {
	isBlank := func(cell string) bool { return isMissing([]byte(cell)) }
	isFraction := func(cell string) bool {
		x, _, ok := parseNumber([]byte(cell), 0)
		return ok && x != math.Trunc(x)
	}
	ids := column(h.sample, 0)
	t := looks{
		blanks: make([]int, len(h.names)), numeric: true,
		narrow:   len(h.names) <= 4 || isIndex(0, h.names[0]) && len(h.names) == 5,
		distinct: len(slices.Compact(slices.Sorted(slices.Values(ids)))) == len(ids) && count(ids, isBlank) == 0,
		labelled: count(ids, isText) > 0 || h.named && (isIndex(0, h.names[0]) || isCorner(h.names[0])),
	}
	for j := range h.names {
		cells := column(h.sample, j)
		t.blanks[j] = count(cells, isBlank)
		if t.blanks[j] > 0 && t.blanks[j] < len(cells) {
			t.holed++
		}
		t.numeric = t.numeric && (j == 0 || 2*count(cells, isText) < len(cells))
		t.measured = t.measured || j < 2 && count(cells, isText) == 0 && count(cells, isFraction) > 0
	}
	return t
}

func (t looks) tableForm() Form {
	if t.labelled && t.distinct {
		return Wide
	}
	return Matrix
}
