package dataset

import (
	"cmp"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// following returns the options and the layout for a further file of a log, with what they leave open as it was for that.
func following(options *Options, l Layout) (*Options, Layout, error) {
	o := *cmp.Or(options, &Options{})
	if l.Further && o.Model == nil {
		return nil, l, fitting.Invalid("Layout.Further needs Options.Model")
	}
	if l.Like == nil && o.Model != nil {
		l.Like = &o.Model.Reading
	}
	l.Like = cmp.Or(l.Like, &completion.Reading{})
	o.NA, o.Missing = cmp.Or(o.NA, l.Like.NA), cmp.Or(o.Missing, Missing(l.Like.Missing))
	o.KeepSentinels = o.KeepSentinels || l.Like.KeepSentinels
	if l.Further && l.Like.Layout == string(Baskets) && l.User+l.Item+l.Rating == "" {
		l.Form = cmp.Or(l.Form, Baskets)
	}
	return &o, l, l.check()
}

// reading returns what is known of how the file is read before it is opened.
func (l Layout) reading(o *Options) completion.Reading {
	return completion.Reading{
		TimeUnit: l.Like.TimeUnit, DayFirst: cmp.Or(l.DayFirst, l.Like.DayFirst), MaxGap: max(l.MaxGap, l.Like.MaxGap),
		NA: o.NA, Missing: string(o.Missing), KeepSentinels: o.KeepSentinels,
	}
}

func (l Layout) earlierNames() []string { return []string{l.Like.User, l.Like.Item, l.Like.Rating} }

// byPlace reports whether the file has the log's columns in their order, since one of the two has no header.
func (l Layout) byPlace(h *frame.Head) bool {
	return len(h.Names) == len(l.Like.Columns) && (!h.Named || l.Like.Columns[0] == "x1")
}

// earlier returns the column that the log had under a name, or −1.
func (l Layout) earlier(h *frame.Head, name string, orByPlace bool) int {
	if name == "" {
		return -1
	}
	if j, err := newDirectory(h.Names).find(name); err == nil && h.Named {
		return j
	}
	if orByPlace && l.byPlace(h) {
		return slices.Index(l.Like.Columns, name)
	}
	return -1
}

// passedOver reports whether the log had column j, as neither users, items nor ratings.
func (l Layout) passedOver(h *frame.Head, j int) bool {
	name := h.Names[j]
	if !h.Named && !l.byPlace(h) {
		return false
	} else if !h.Named {
		name = l.Like.Columns[j]
	}
	return slices.Contains(l.Like.Columns, name) && !slices.Contains(l.earlierNames(), name)
}

// record notes the columns that were taken.
func (r *ratingsReader) record(h *frame.Head, found []int) {
	reading := &r.result.Reading
	reading.Columns = slices.Clone(h.Names)
	for role, j := range found {
		*[...]*string{&reading.User, &reading.Item, &reading.Rating}[role] = h.Names[j]
	}
	if r.timeColumn >= 0 {
		reading.Time = h.Names[r.timeColumn]
	}
}

// checkGuess refuses to take the users or the items of an update by their place, if other columns could be those.
func (r *ratingsReader) checkGuess(h *frame.Head, given, found []int) error {
	if !r.layout.Further || !slices.Contains(given[:ratingRole], -1) {
		return nil
	}
	var candidates []string
	rivals := 0
	for j, name := range h.Names {
		if slices.Contains(given, j) || !r.isFree(h, j) {
			continue
		}
		candidates = append(candidates, name)
		if !slices.Contains(found, j) {
			rivals++
		}
	}
	m := r.options.Model
	known := func(role int, ids []string) int { return cell.Count(h.Sample(found[role]), among(ids)) }
	users, items := m.Users(), m.Items()
	if rivals == 0 && known(userRole, items)+known(itemRole, users) <= 2*(known(userRole, users)+known(itemRole, items)) {
		return nil
	}
	return fault.New(ErrAmbiguous, "the model does not say which of %s are its users and its items; name them with --user-column and --item-column",
		suggest.Some(candidates))
}

// checkBaskets refuses a list with a header, which was taken for baskets only since the model's log had those.
func checkBaskets(l *frame.List) error {
	if ids := l.Items.IDs; len(ids) > 1 && fitting.Role(ids[0]) != noRole && fitting.Role(ids[1]) != noRole {
		return fault.New(ErrAmbiguous, "the model was fitted to baskets, and this looks like a row for each event; give --layout long")
	}
	return nil
}
