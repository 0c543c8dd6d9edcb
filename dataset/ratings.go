package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/completion"
)

// Ratings is a file's ratings. Ids are in the order in which they first appear.
type Ratings struct {
	completion.Ratings
	// Form is how the file was laid out, and Corner the name of its column of users, if it had one.
	Form   Form
	Corner string
	// Header says whether the file had one.
	Header bool
	// Interactions says that it lists only who picked what, with no ratings, so that every Value is 1.
	Interactions bool
	// Notes says what the reader decided or passed over.
	Notes []string

	wide *wideTable
}

// movieLens are the names of the ratings in the archives of MovieLens.
var movieLens = []string{"u.data", "ratings.dat", "ratings.csv"}

// ReadRatings reads the file at path, or standard input for "-". Options may be nil.
//
// In Matrix Market, rows are users and columns items. In LIBSVM, the label is
// the user and the indices are items. An array with blanks, as NaN, is a [Matrix].
func ReadRatings(path string, options *Options, layout Layout) (*Ratings, error) {
	return readRatings(path, options, layout, 3)
}

// ReadPairs is [ReadRatings] for users and items with no ratings, such as those
// to predict for. The file must be [Long], and Value is nil.
func ReadPairs(path string, options *Options, layout Layout) (*Ratings, error) {
	layout.Form = Long
	return readRatings(path, options, layout, 2)
}

func readRatings(path string, options *Options, layout Layout, roles int) (*Ratings, error) {
	if err := layout.check(); err != nil {
		return nil, err
	}
	return read(path, options, movieLens, func(s *source) (*Ratings, error) {
		r, err := s.ratings(layout, roles)
		if err != nil {
			return nil, err
		}
		if roles == 2 && r.missing > 0 && s.sparse == nil {
			return nil, fail(ErrMissing, "an id is missing at %s; fill it in", r.firstMissing)
		}
		if roles == 2 {
			r.Value = nil
		} else if err := s.handleMissing(r); err != nil {
			return nil, err
		}
		if r.Notes = s.notes; len(r.User) == 0 {
			return nil, errEmpty
		}
		return &r.Ratings, nil
	})
}

// listing is Ratings in which a missing rating is NaN.
type listing struct {
	Ratings
	users, items interner
	missing      int
	firstMissing string
}

func (s *source) ratings(layout Layout, roles int) (*listing, error) {
	if s.sparse != nil {
		return sparseRatings(s.sparse), nil
	}
	if g := s.dense; g != nil {
		s.dense, s.Header, s.Skip = nil, new(false), 0
		if err := s.convert("array", g.emit); err != nil {
			return nil, err
		}
	}
	h, err := s.sniff(headerStyle{layout.areNames, ratingRole})
	if err != nil {
		return nil, err
	}
	found, err := layout.columns(h, roles)
	if err != nil {
		return nil, err
	}
	form, err := layout.form(h, found)
	if err != nil {
		return nil, err
	}
	if form != Long {
		return s.wideRatings(h, form, max(found[userRole], 0), layout.Fill)
	}
	if found, err = s.complete(h, layout, found); err != nil {
		return nil, err
	}
	r, err := s.longRatings(h, found)
	if err != nil {
		return nil, err
	}
	r.Interactions = len(found) < roles
	return r, nil
}

func (g *grid) emit(emit func([]string) error) error {
	cells := make([]string, g.cols)
	for row := range slices.Chunk(g.values, g.cols) {
		for j, x := range row {
			cells[j] = formatNumber(x, 64)
		}
		if err := emit(cells); err != nil {
			return err
		}
	}
	return nil
}

func (r *listing) add(user, item int32, value float64) {
	r.User, r.Item, r.Value = append(r.User, user), append(r.Item, item), append(r.Value, value)
}

func (r *listing) finish(form Form) *listing {
	r.Users, r.Items, r.Form = r.users.ids, r.items.ids, form
	r.users, r.items = interner{}, interner{}
	return r
}

func sparseRatings(e *entries) *listing {
	r := &listing{}
	for i := range e.rows {
		lo, hi, id := e.start[i], e.start[i+1], strconv.Itoa(i+1)
		if e.labels != nil {
			hi, id = hi-1, e.labels[i]
		}
		for k := lo; k < hi; k++ {
			item := int32(e.first) + e.col[k]
			if r.add(r.users.text([]byte(id)), r.items.number(item), e.value[k]); math.IsNaN(e.value[k]) {
				r.missing, r.firstMissing = r.missing+1, cmp.Or(r.firstMissing, fmt.Sprintf("row %d, column %d", i+1, item))
			}
		}
	}
	return r.finish(Long)
}

// handleMissing applies the policy to the ratings that are NaN.
func (s *source) handleMissing(r *listing) error {
	if r.missing == 0 {
		return nil
	}
	if s.Missing == "" || s.Missing == Refuse {
		return missingCells(r.missing, r.firstMissing)
	}
	mean, known := 0.0, 0
	for _, x := range r.Value {
		if !math.IsNaN(x) {
			known++
			mean += (x - mean) / float64(known)
		}
	}
	// Ids that only dropped rows had must go too, so all are numbered afresh.
	kept := &listing{}
	kept.User, kept.Item, kept.Value, kept.Corner, kept.Header = r.User[:0], r.Item[:0], r.Value[:0], r.Corner, r.Header
	kept.Interactions = r.Interactions
	for k, x := range r.Value {
		user, item := r.Users[r.User[k]], r.Items[r.Item[k]]
		if math.IsNaN(x) && s.Missing == Mean && known > 0 {
			x = mean
		}
		if !math.IsNaN(x) && user != "" && item != "" {
			kept.add(kept.users.text([]byte(user)), kept.items.text([]byte(item)), x)
		}
	}
	if dropped := len(r.Value) - len(kept.Value); dropped > 0 {
		s.add("Left out %d of the %d rows for missing cells.", dropped, len(r.Value))
	}
	if s.Missing == Mean && known < len(r.Value) {
		s.add("Filled missing ratings with the mean, %.4g.", mean)
	}
	*r = *kept.finish(r.Form)
	return nil
}
