package dataset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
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
	// Baskets is text with the items of one basket on each line. The baskets are the users, numbered from 1.
	Baskets Form = "baskets"
)

// Layout says where in a file the ratings are. The zero value finds out.
type Layout struct {
	Form Form
	// User, Item and Rating name columns, or give their numbers from 1. The
	// default is those with a usual name, or else the first three. The Rating "none" takes every row as an interaction.
	User, Item, Rating string
	// Fill says that the caller means to fill in the file's blanks. It is then a
	// table unless it is clearly Long, and its text is kept for [Ratings.Filled].
	Fill bool
	// Implicit says that the rows are interactions. Under a header, a column then holds ratings only if its name or Rating says so,
	// or if Valued says that the caller goes by the values.
	Implicit, Valued bool
	// Columns, if not nil, says that the file is a table of records to fill, whatever it looks like. Its Features, Drop and
	// Categorical choose the columns, and the others are carried along, as a Target is.
	Columns *Selection
	// Time names the column of a Long file that says when each row happened: see [Table.Times]. The default is one that
	// plainly does, and "none" reads no times.
	Time string
	// DayFirst settles dates such as 01/02/2024. MaxGap, if positive, allows a pause of so many days, or plain
	// units of time, after which a time would otherwise be refused as far from the others.
	DayFirst *bool
	MaxGap   float64
	// Like is how an earlier file of the same log was read, by default that of Options.Model. What is left open follows it.
	Like *completion.Reading
	// Further says that the events are to be added to Options.Model. Their columns are then not guessed among several.
	Further bool
}

const (
	userRole = iota
	itemRole
	ratingRole
	noRole = -1
)

func (l Layout) wanted() []string { return []string{l.User, l.Item, l.Rating} }

func (l Layout) hasTime() bool { return l.Time != "" && l.Time != "none" }

func (l Layout) check() error {
	switch {
	case !slices.Contains([]Form{"", Long, Wide, Matrix, Baskets}, l.Form):
		return fitting.Invalid("the layout %q is not one of long, wide, matrix and baskets", l.Form)
	case !(l.MaxGap >= 0):
		return fitting.NotNegative("the longest gap", l.MaxGap)
	case l.hasTime() && (l.Form != "" && l.Form != Long || l.Columns != nil):
		return fitting.Invalid("only a list with a row for each event has a column of times")
	case l.Form == Baskets && (l.User+l.Item+l.Rating != "" || l.Fill):
		return fitting.Invalid("baskets have no columns to name, or to fill")
	case l.Form != "" && l.Form != Long && l.Item+l.Rating != "":
		return fitting.Invalid("a %s table has no item column and no rating column", l.Form)
	}
	return nil
}

// areNames reports whether a row of text, over more text, is a header.
func (l Layout) areNames(cells []string) bool {
	return slices.ContainsFunc(cells, func(text string) bool {
		return fitting.Role(text) != noRole || text != "" && (slices.Contains(l.wanted(), text) || text == l.Time || slices.Contains(l.Like.Columns, text))
	})
}

// locate finds a column by its name, or its number from 1.
func locate(names []string, name string) (int, error) {
	j, err := newDirectory(names).find(name)
	if x, _, ok := cell.Plain([]byte(name)); err != nil && ok && x >= 1 && x <= float64(len(names)) {
		return int(x) - 1, nil
	}
	return j, err
}

// columns returns those of the first n roles that a flag, the earlier log or a usual name gives, with -1 for the others.
func (l Layout) columns(h *frame.Head, n int) ([]int, error) {
	if l.Rating == "none" && !slices.Contains(h.Names, l.Rating) {
		n = ratingRole
	}
	found := slices.Repeat([]int{-1}, n)
	for r, name := range l.wanted()[:n] {
		if name != "" {
			var err error
			if found[r], err = locate(h.Names, name); err != nil {
				return nil, err
			}
			if slices.Contains(found[:r], found[r]) {
				return nil, fault.New(ErrMalformed, "column %s is given two parts to play", suggest.Quote(name))
			}
		}
	}
	follow := func(byPlace bool) {
		for r, name := range l.earlierNames()[:n] {
			if j := l.earlier(h, name, byPlace); found[r] < 0 && !slices.Contains(found, j) {
				found[r] = j
			}
		}
	}
	follow(false)
	for j, name := range h.Names {
		// Of movieId and title, the first is taken.
		if r := fitting.Role(name); h.Named && r != noRole && r < n && found[r] < 0 && !slices.Contains(found, j) && !l.passedOver(h, j) {
			found[r] = j
		}
	}
	follow(true)
	return found, nil
}

// isKindOfEvent reports whether a column says that, and enough are left after it for the users and the items.
func (r *ratingsReader) isKindOfEvent(h *frame.Head, j int, found []int) bool {
	if !h.Named || !fitting.NamesKind(h.Names[j]) || cell.Distinct(h.Sample(j)) > fewLevels {
		return false
	}
	left := 0
	for k := j + 1; k < len(h.Names); k++ {
		if r.isFree(h, k) && !slices.Contains(found, k) && !likeRatings(h.Sample(k)) {
			left++
		}
	}
	return slices.Contains(found[:ratingRole], -1) && left >= unfound(found)
}

// unfound returns how many of the users and the items have no column yet.
func unfound(found []int) int {
	return len(slices.DeleteFunc(slices.Clone(found[:ratingRole]), func(j int) bool { return j >= 0 }))
}

// isFree reports whether a column may be given a role by its place.
func (r *ratingsReader) isFree(h *frame.Head, j int) bool {
	return j != r.timeColumn && !slices.Contains(r.passedTimes, j) && h.Kind(j) != frame.Nested && !r.layout.passedOver(h, j) &&
		(!isUnnamedIndex(h, j) || len(h.Names) <= ratingRole)
}

// complete gives the roles that have no column the first columns that are free. It
// returns them without the rating, if the file lists only who picked what.
func (r *ratingsReader) complete(h *frame.Head, found []int) ([]int, error) {
	guessed, passed, spare := false, "", 0
	var unused []string
	given := slices.Clone(found)
	for j, name := range h.Names {
		role := slices.Index(found, -1)
		switch {
		case slices.Contains(found, j), role < 0 && !guessed:
		case role == ratingRole && isTime(h, j), role >= 0 && (j == r.timeColumn || slices.Contains(r.passedTimes, j)):
			passed = "its column " + suggest.Quote(name) + " holds times"
		case !r.isFree(h, j), role >= 0 && r.isKindOfEvent(h, j, found):
		case role < 0:
			if !isTime(h, j) && slices.ContainsFunc(h.Sample(j), cell.IsNumber) {
				spare++
			}
		case (role == ratingRole || r.roles > ratingRole && hasSpare(h)) && countsRows(h, j):
			passed = "its column " + suggest.Quote(name) + " counts the rows"
		case role == ratingRole && (r.layout.Implicit || passed != "") && cell.Count(h.Sample(j), cell.IsText) > 0:
		case role == ratingRole && r.layout.Implicit && !r.layout.Valued && h.Named:
			if slices.ContainsFunc(h.Sample(j), cell.IsNumber) {
				unused = append(unused, name)
			}
		default:
			found[role], guessed = j, true
		}
	}
	if slices.Contains(found[:ratingRole], -1) || r.tookRatingsForTimes(h, given, found) {
		return r.tooFew(h, given)
	}
	if err := r.checkGuess(h, given, found); err != nil {
		return nil, err
	}
	tell := r.settings.Note
	if spare > 0 && len(found) > ratingRole {
		tell = r.settings.Warn
	}
	if len(found) > ratingRole && found[ratingRole] < 0 {
		found = found[:ratingRole]
		if unused != nil {
			r.settings.Note("Took every row as one interaction, and passed over %s; --rating-column names a column of counts or ratings.", suggest.Some(unused))
		} else if !r.layout.Implicit {
			tell("Took its rows as interactions, since %s; --rating-column names a column of ratings.", cmp.Or(passed, "it has no third column"))
		}
	}
	if guessed && (h.Named || spare > 0 || passed != "" && len(found) > ratingRole) {
		parts := []string{"user", "item", "rating"}[:len(found)]
		for role, j := range found {
			parts[role] = suggest.Quote(h.Names[j]) + " as the " + parts[role]
		}
		tell("Took %s; --user-column, --item-column and --rating-column choose others.", strings.Join(parts, ", "))
	}
	return found, nil
}

// tookRatingsForTimes reports whether what looks like ratings has become the items, since the column before it holds times.
func (r *ratingsReader) tookRatingsForTimes(h *frame.Head, given, found []int) bool {
	j := found[itemRole]
	isKnown := r.layout.hasTime() || r.layout.Like.Time != ""
	return given[itemRole] < 0 && !isKnown && found[userRole] < j && slices.Contains(r.passedTimes, j-1) && likeRatings(h.Sample(j))
}

// likeRatings reports whether cells are numbers that have fractions, or only a handful of values.
func likeRatings(cells []string) bool {
	return !slices.ContainsFunc(cells, cell.IsText) && (cell.Distinct(cells) <= fewLevels || slices.ContainsFunc(cells, cell.IsFraction))
}

// tooFew is complete for a file that has no column left for its users or its items. Only a model that has had dates as ids gets those.
func (r *ratingsReader) tooFew(h *frame.Head, given []int) ([]int, error) {
	times := r.passedTimes
	switch {
	case times == nil:
		return nil, tooNarrow(h)
	case r.options.Model != nil && !r.options.Model.Timed():
		r.passedTimes = nil
		return r.complete(h, given)
	}
	return nil, fault.New(ErrAmbiguous, "it needs a column each for user and item, and %s holds times; if those are ids, name it with --user-column or --item-column",
		suggest.Quote(h.Names[times[0]]))
}

func tooNarrow(h *frame.Head) error {
	if len(h.Names) == 1 && h.Delimiter != "" {
		return fault.New(ErrMalformed, "it has one column, but needs one each for user and item; if its lines hold more, give --delimiter")
	}
	return fault.New(ErrMalformed, "it needs a column each for user and item, and has only %s", suggest.Some(h.Names))
}

// hasSpare reports whether there are more columns than user, item, rating and times.
func hasSpare(h *frame.Head) bool {
	others := 0
	for j := range h.Names {
		if !isTime(h, j) {
			others++
		}
	}
	return others > ratingRole+1
}

// countsRows reports whether a column numbers the rows. With no name that says so, it takes more rows than there are stars to tell.
func countsRows(h *frame.Head, j int) bool {
	const telling = 12
	cells := h.Sample(j)
	return (cell.Counts(cells, 0) || cell.Counts(cells, 1)) && (len(cells) >= telling || h.Named && fitting.NamesID(h.Names[j]))
}

// isCorner reports whether a name can stand over the ids of a wide table's rows.
func isCorner(name string) bool {
	return fitting.Role(name) == userRole || slices.Contains([]string{"id", "name", "row", "index"}, cell.Unmarked(name))
}
