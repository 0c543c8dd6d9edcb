package dataset

import (
	"errors"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// share makes the source list only this rank's share of its rows, if it can.
func (r *ratingsReader) share(source frame.Source) error {
	if r.ranks.Alone() {
		return nil
	}
	switch s := source.(type) {
	case *frame.Typed:
		s.Narrow(r.ranks.Share(s.Count))
	case *text.Delimited:
		return r.shareText(s)
	default:
		return nil
	}
	r.shared = true
	return nil
}

func (r *ratingsReader) shareText(s *text.Delimited) error {
	r.shared = true
	if !s.Recoded() && !r.unbroken {
		own, size, err := r.file.Share(r.ranks.Rank(), r.ranks.Size(), s.Lines())
		if err != nil {
			return err
		} else if own != nil {
			r.cut = s
			return s.Restart(own, size)
		}
	}
	s.Interleave(r.ranks.Rank(), r.ranks.Size())
	return nil
}

// countLines tells the file how many lines the earlier ranks have read, so that a message can name a line of the whole.
func (r *reader) countLines() {
	lines := 0
	if r.cut != nil {
		lines = r.cut.Lines()
	}
	if before := r.ranks.Before(lines); r.cut != nil {
		r.file.Above += before
	}
}

// cutInQuotes reports whether a share may have ended within a field that has several lines.
func (r *reader) cutInQuotes(err error) bool {
	_, unclosed := errors.AsType[text.Unclosed](err)
	return r.ranks.Any(unclosed && r.cut != nil)
}

// keepShare cuts down a list that every rank has read whole.
func keepShare(r ranks.Ranks, l *frame.List) {
	lo, hi := r.Share(len(l.User))
	if l.User, l.Item = slices.Clone(l.User[lo:hi]), slices.Clone(l.Item[lo:hi]); l.Value != nil {
		l.Value = slices.Clone(l.Value[lo:hi])
	}
}

// pooled returns the notes of all the ranks, each once.
func pooled(r ranks.Ranks, own []string) (all []string) {
	for _, note := range r.Texts(own) {
		if !slices.Contains(all, note) {
			all = append(all, note)
		}
	}
	return all
}
