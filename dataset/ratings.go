package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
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
	// Kept has the cells of each column that [ReadPairsKeeping] was asked for.
	Kept [][]string
	// Notes says what the reader decided or passed over. Warnings has the
	// decisions that could change the result, and rest on weak evidence.
	Notes, Warnings []string

	// LikeTimes names a column that looks like times, if none were read.
	LikeTimes string

	wide *wideTable
}

// ReadRatings reads the file or folder at path, or standard input for "-". Options may be nil.
//
// In a sparse matrix, rows are users and columns items. In LIBSVM, the label is
// the user and the indices are items. An array with blanks, as NaN, is a [Matrix].
func ReadRatings(path string, options *Options, layout Layout) (*Ratings, error) {
	return readRatings(path, options, layout, 3, nil)
}

// ReadPairs is [ReadRatings] for users and items with no ratings, such as those
// to predict for. The file must be [Long], and Value is nil.
func ReadPairs(path string, options *Options, layout Layout) (*Ratings, error) {
	return ReadPairsKeeping(path, options, layout, nil)
}

// ReadPairsKeeping is [ReadPairs], and keeps the text of the named columns too.
func ReadPairsKeeping(path string, options *Options, layout Layout, columns []string) (*Ratings, error) {
	layout.Form = Long
	return readRatings(path, options, layout, ratingRole, columns)
}

// ratingsReader takes a file of ratings through the last two stages.
type ratingsReader struct {
	*reader
	layout      Layout
	roles       int // how many of user, item and rating it needs
	keep        []string
	timeColumn  int   // or −1
	passedTimes []int // the columns that plainly hold times
	result      Ratings
	// shared says that the list is only this rank's share, and unbroken that text must not be cut to get one.
	shared, unbroken bool
}

func readRatings(path string, options *Options, layout Layout, roles int, keep []string) (*Ratings, error) {
	options, layout, err := following(options, layout)
	if err != nil {
		return nil, err
	}
	if roles > ratingRole && path != "-" {
		if err := ranks.Of(options.Group).SameFile(path); err != nil {
			return nil, fault.New(ErrMalformed, "%v", err)
		}
	}
	var r *ratingsReader
	var l *frame.List
	for _, unbroken := range []bool{false, true} {
		r = &ratingsReader{reader: newReader(path, options, frame.Expect{AreNames: layout.areNames, IDs: ratingRole}), layout: layout, roles: roles, keep: keep, timeColumn: -1}
		if layout.Columns != nil {
			r.settings.AreNames, r.settings.IDs = nil, 0
		}
		r.ratings, r.unbroken, r.result.Form, r.result.Reading = true, unbroken, Long, layout.reading(options)
		if roles > ratingRole {
			r.ranks = ranks.Of(r.options.Group)
			r.settings.Others = r.ranks.Size() - 1
		}
		if layout.Form == Baskets {
			err = r.open(func() (err error) {
				if l, err = r.baskets(); err == nil && layout.Further {
					err = checkBaskets(l)
				}
				return err
			})
			break
		}
		err = r.decode(func(source frame.Source) (err error) {
			l, err = r.list(source)
			if err == nil && roles == ratingRole && l.Missing > 0 && sparseOf(source) == nil {
				err = fault.New(ErrMissing, "an id is missing at %s; fill it in", l.FirstMissing)
			}
			return err
		})
		if !r.cutInQuotes(err) {
			break
		}
	}
	if layout.Form == "" && r.ragged {
		err = r.suspectBaskets(err)
	}
	if err = r.ranks.Agree(err); err == nil {
		err = r.finish(l)
	}
	if err != nil {
		return nil, err
	}
	return &r.result, nil
}

// finish makes the result of a list.
func (r *ratingsReader) finish(l *frame.List) (err error) {
	var sharers ranks.Ranks
	if r.shared {
		sharers = r.ranks
	}
	if l.Conclude != nil {
		err = r.ranks.Agree(r.about(l.Conclude(sharers)))
	}
	if err == nil && r.roles > ratingRole {
		l, err = r.handleMissing(sharers, l)
		if err == nil {
			err = r.refuseSentinelRatings(l)
		}
		err = r.ranks.Agree(r.about(err))
	} else {
		l.Value = nil
	}
	if err != nil {
		return err
	} else if !sharers.Any(len(l.User) > 0) {
		return r.about(fault.ErrEmpty)
	}
	if !r.shared && !r.ranks.Alone() {
		keepShare(r.ranks, l)
	}
	if r.result.Form == Long {
		r.dropPoints(&l.Users, l.User, (*completion.Model).Users)
		r.dropPoints(&l.Items, l.Item, (*completion.Model).Items)
	}
	r.noteTwins("users", l.Users.IDs)
	r.noteTwins("items", l.Items.IDs)
	r.result.Reading.Layout = string(r.result.Form)
	r.result.Ratings = completion.Ratings{
		Users: l.Users.IDs, Items: l.Items.IDs, User: l.User, Item: l.Item, Value: l.Value, Time: l.Time, Reading: r.result.Reading,
	}
	r.result.Notes, r.result.Warnings = pooled(r.ranks, r.settings.Notes), pooled(r.ranks, r.settings.Warnings)
	return nil
}

// dropPoints writes ids such as 17850.0 as 17850, if all of a side are whole numbers: an export adds the
// point to a column that has a blank. A model that was fitted with the points keeps them.
func (r *ratingsReader) dropPoints(in *frame.Interner, places []int32, ofModel func(*completion.Model) []string) {
	pointed := func(id string) bool { return strings.HasSuffix(id, ".0") }
	other := func(id string) bool { _, isWhole := fitting.WholeID(id); return !isWhole }
	if !r.ranks.Any(slices.ContainsFunc(in.IDs, pointed)) || r.ranks.Any(slices.ContainsFunc(in.IDs, other)) {
		return
	}
	if m := r.options.Model; m != nil && slices.ContainsFunc(ofModel(m), pointed) {
		return
	}
	var whole frame.Interner
	moved := make([]int32, len(in.IDs))
	for k, id := range in.IDs {
		moved[k] = whole.Text([]byte(strings.TrimSuffix(id, ".0")))
	}
	for k, place := range places {
		places[k] = moved[place]
	}
	*in = whole
}

// noteTwins looks for ids that differ only in case or in Unicode form.
func (r *ratingsReader) noteTwins(side string, ids []string) {
	key := func(id string) string { return strings.ToLower(norm.NFC.String(id)) }
	if !slices.ContainsFunc(ids, func(id string) bool { return key(id) != id }) {
		return
	}
	if twins := findTwins(ids, key); twins != nil {
		r.settings.Note("The %s %+q and %+q differ only in case or in Unicode form, and are kept apart; spell them alike if they are one.", side, twins[0], twins[1])
	}
}

func (r *ratingsReader) list(source frame.Source) (*frame.List, error) {
	if m := sparseOf(source); m != nil && (r.keep != nil || r.layout.hasTime()) {
		return nil, fault.New(ErrColumn, "a sparse matrix has no columns to keep, and no times")
	} else if m != nil {
		return sparseRatings(m), nil
	}
	h := source.Head()
	found, err := r.layout.columns(h, r.roles)
	if err != nil {
		return nil, err
	}
	if r.result.Form, err = r.layout.form(h, found); err != nil {
		return nil, err
	}
	if r.result.Header = h.Named; r.result.Form != Long {
		return r.wideRatings(source, found[userRole])
	}
	if err := r.findTimes(h, found); err != nil {
		return nil, err
	}
	if found, err = r.complete(h, found); err != nil {
		return nil, err
	}
	if r.result.Interactions = len(found) < r.roles; h.Named {
		r.result.Corner = h.Names[found[userRole]]
	}
	r.record(h, found)
	if r.keep != nil {
		return r.pairsKeeping(source, found)
	}
	if r.timeColumn >= 0 {
		return r.timedList(source, found)
	}
	if err := r.share(source); err != nil {
		return nil, err
	}
	return source.List(found)
}

// pairsKeeping holds the whole table, for the sake of its other columns.
func (r *ratingsReader) pairsKeeping(source frame.Source, found []int) (*frame.List, error) {
	t, err := r.table(source)
	if err != nil {
		return nil, err
	}
	for _, name := range r.keep {
		cells, err := t.column(name)
		if err != nil {
			return nil, err
		}
		r.result.Kept = append(r.result.Kept, cells)
	}
	return t.pairs(found)
}

// pairs returns the list of the table's users and items, with no values.
func (t *Table) pairs(columns []int) (*frame.List, error) {
	ids, err := t.texts(columns)
	if err != nil {
		return nil, err
	}
	l := &frame.List{}
	for role, j := range columns {
		c := &ids[role]
		for i, code := range c.Codes {
			if code >= 0 {
				continue
			}
			if l.Missing++; l.FirstMissing == "" {
				l.FirstMissing = t.data.Place(i, j)
			}
			if len(c.Texts) == 0 || c.Texts[len(c.Texts)-1] != "" {
				c.Texts = append(c.Texts, "")
			}
			c.Codes[i] = int32(len(c.Texts) - 1)
		}
	}
	l.User, l.Item, l.Users.IDs, l.Items.IDs = ids[userRole].Codes, ids[itemRole].Codes, ids[userRole].Texts, ids[itemRole].Texts
	return l, nil
}

func sparseRatings(m *frame.Numeric) *frame.List {
	l := &frame.List{}
	for i := range m.Rows() {
		cols, values := m.Row(i)
		user := strconv.Itoa(i + 1)
		if m.Labels != nil {
			cols, user = cols[:len(cols)-1], m.Labels[i]
		}
		for k, j := range cols {
			item := m.Index(int(j))
			l.Add(l.Users.Text([]byte(user)), l.Items.Number(int32(item)), values[k])
			if math.IsNaN(values[k]) {
				l.Missing, l.FirstMissing = l.Missing+1, cmp.Or(l.FirstMissing, fmt.Sprintf("row %d, column %d", i+1, item))
			}
		}
	}
	return l
}
