package completion

import (
	"fmt"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Model is a fitted matrix, from [Fit] or [Load]. Its methods are safe for concurrent use.
type Model struct {
	// Report describes the first stage: the fit on the ball, before any refit.
	frankwolfe.Report
	// Implicit says that the model is of who picks what, and not of ratings. Counts and MinRating apply only then.
	Implicit bool
	// Counts is CountsLog or CountsOff.
	Counts    Counts
	MinRating *float64
	Loss      Loss
	// Rho is 0 unless Loss is Huber.
	Rho    float64
	Center Center
	// Scale is ScaleColumns or ScaleNone.
	Scale             Scale
	Radius, Weighting float64
	// Ridge is the penalty of the refit, or 0 if there was none.
	Ridge float64
	// Rank is the number of factors. After the plain method it can exceed the rank of X.
	Rank int
	// Path lists the radii that validation tried under the chosen weighting, rising from 0, if it chose the radius.
	Path []PathPoint
	// MixedUnits says that the items look like the columns of a table, in different units.
	// Unless they are scaled, the predictions for all but the largest are then of no use.
	MixedUnits bool
	// CutShort says that the time limit or the context ended validation, so that better settings may
	// have been missed. The Status is then that limit's, and the bound is for these settings.
	CutShort bool
	// Ratings counts the distinct cells, and Repeats the further ratings that were merged into them.
	Ratings, Repeats int
	// Source is Options.Source.
	Source string

	users, items       []string // in the order of compareIDs
	mean, low, high    float64  // of the ratings, in their own units
	offset             float64  // the part of every prediction, on the scale of the fit
	units              *units   // nil unless the columns are scaled
	userBias, itemBias []float64
	itemCounts         []float64     // the users who picked each item, in an implicit model
	unrefitted         kernel.Matrix // the users' factors in the first stage, if they have been replaced
	price              float64       // the penalty on the norm that matches the radius; 0 if unknown
	fingerprint        uint64
	choosing           bool  // validation had not finished
	asked              asked // and would start again from this

	ranks    ranks.Ranks // that have the other users
	unlisted bool        // it was loaded without what each user has rated

	// The two large parts are made when they are first needed.
	factors func() (users, items kernel.Matrix)
	seen    func() rated

	once                 sync.Once
	userIndex, itemIndex map[string]int32
	itemFactors          *itemFactors
	newcomers            newcomers
}

// rated lists the items of each user, in order.
type rated struct {
	start []int64
	items []int32
}

func (r rated) of(user int) []int32 { return r.items[r.start[user]:r.start[user+1]] }

func (r rated) userCounts() []float64 {
	counts := make([]float64, len(r.start)-1)
	for u := range counts {
		counts[u] = float64(len(r.of(u)))
	}
	return counts
}

func (r rated) itemCounts(items int) []float64 {
	counts := make([]float64, items)
	for _, i := range r.items {
		counts[i]++
	}
	return counts
}

// refitted reports whether the users' factors are not those of the first stage.
func (m *Model) refitted() bool { return m.Ridge > 0 || m.Implicit }

// firstStage returns the users' factors on the ball.
func (m *Model) firstStage() kernel.Matrix {
	if m.refitted() {
		return m.unrefitted
	}
	users, _ := m.factors()
	return users
}

func (m *Model) index() {
	m.once.Do(func() {
		index := func(ids []string) map[string]int32 {
			places := make(map[string]int32, len(ids))
			for k, id := range ids {
				places[id] = int32(k)
			}
			return places
		}
		m.userIndex, m.itemIndex = index(m.users), index(m.items)
		if m.factors != nil {
			_, items := m.factors()
			m.itemFactors = newItemFactors(items)
		}
	})
}

// findItem returns the place of an item. Of a scaled column with no values, nothing is known.
func (m *Model) findItem(id string) (int, bool) {
	m.index()
	i, ok := m.itemIndex[id]
	return int(i), ok && (m.units == nil || m.units.scale[i] > 0)
}

// Prediction is a predicted rating.
type Prediction struct {
	// Value is clipped to the range of the ratings that were fitted, or with scaled columns to that of the item's.
	// An implicit model gives a score that ranks a user's items, and is no probability; for an unknown user, the item's share of the users.
	Value float64
	// With an unknown user or item, Value comes from the mean and the other's bias.
	UnknownUser, UnknownItem bool
}

// Predict returns the rating that the user would give the item, or an implicit model's score.
func (m *Model) Predict(user, item string) Prediction {
	u := m.user(user)
	return u.Predict(item)
}

// Users returns the users' ids, whole numbers first and in numerical order.
func (m *Model) Users() []string { return slices.Clone(m.users) }

// Items returns the items' ids, ordered as by [Model.Users].
func (m *Model) Items() []string { return slices.Clone(m.items) }

var errNotFitted = fmt.Errorf("%w: the model comes neither from Fit nor from Load", frankwolfe.ErrInvalid)
