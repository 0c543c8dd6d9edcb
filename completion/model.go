package completion

import (
	"fmt"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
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
	// ItemWeighting and Neighbours are those of an implicit model, whose Weighting is its users'.
	ItemWeighting, Neighbours float64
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
	// Interactions counts the cells that an implicit model takes as such.
	Interactions int
	// Source is Options.Source.
	Source string
	// HalfLife is the age at which an interaction counts half, or 0 if none fades. TimeColumn is Options.TimeColumn.
	HalfLife   float64
	TimeColumn string
	// Reading is that of the ratings.
	Reading Reading
	// PassedOver counts the events that the Update which made the model was given, and held already. ChosenAgain says
	// that it chose the settings afresh. Neither is saved.
	PassedOver  int
	ChosenAgain bool
	// NDCG is what validation measured for an implicit model's settings, all of them chosen. ValidatedByTime says that it held
	// out the latest events, as it does if they have times and are of enough users with a past. Neither is saved.
	NDCG            float64
	ValidatedByTime bool

	past
	users, items       []string       // in the order of grid.CompareIDs
	mean, low, high    float64        // of the ratings, in their own units
	offset             float64        // the part of every prediction, on the scale of the fit
	units              *ratings.Units // nil unless the columns are scaled
	userBias, itemBias []float64
	itemCounts         []float64     // the users who picked each item, in an implicit model
	log                lists.Log     // of all the users, if there are Neighbours
	firstUser          int           // this rank's, in the log
	zerosSeen          bool          // cells of 0 are among its Ratings
	unrefitted         kernel.Matrix // the users' factors in the first stage, if they have been replaced
	price              float64       // the penalty on the norm that matches the radius; 0 if unknown
	prior              float64       // if not 0, an item's bias is this times its faded share of the users
	fingerprint        uint64
	choosing           bool  // validation had not finished
	asked              asked // what validation starts from

	ranks    ranks.Ranks // that have the other users
	outgrown bool        // it is the start of an update, under whose weights it has another norm
	unlisted bool        // it was loaded without what each user has rated

	// The two large parts are made when they are first needed.
	factors func() (users, items kernel.Matrix)
	seen    func() grid.Rated

	once                 sync.Once
	userIndex, itemIndex map[string]int32
	itemFactors          *itemFactors
	neighbours           func() *lists.Neighbours
	likeItems, likeUsers func() *likeness
	newcomers            newcomers
}

// past is what a model keeps of its log for updates.
type past struct {
	// ledger is nil unless the events had times, or were interactions with repeats, or the model has been updated.
	ledger *ledger.Ledger
	// batches has the mark of each that came with no times.
	batches []uint64
	// chosenOn is the log on which validation chose the settings. It is zero if they were given, or that is not known.
	chosenOn extent
	// files is shared with the models that this one was made from. Updated says that it was made by Update or Forget.
	files   *safefile.Lineage
	updated bool
}

// PathPoint is one radius that validation tried.
type PathPoint struct {
	Radius float64
	Rank   int
	// RMSE is the error on the ratings that were held out, after the refit if
	// that lowered it. With scaled columns it is in standard deviations.
	RMSE float64
	// OverBudget says that the rank reached the most that validation allows,
	// unless MaxRank is set. Such a radius is not chosen.
	OverBudget bool
	// NDCG stands in place of RMSE for an implicit model: that of lists of 10, on the interactions held out.
	NDCG float64
}

// Timed reports whether the model was fitted to events with times.
func (m *Model) Timed() bool { return m.ledger != nil && m.ledger.Last != nil }

// Times returns the first and the last time of a model that is Timed.
func (m *Model) Times() (first, last float64) {
	if !m.Timed() {
		return 0, 0
	}
	return m.ledger.Journal.Range()
}

// refitted reports whether the model keeps the users' factors of the first stage beside their own. One with neighbours does not.
func (m *Model) refitted() bool { return (m.Ridge > 0 || m.Implicit) && m.Neighbours == 0 }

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
		m.neighbours = sync.OnceValue(func() *lists.Neighbours { return lists.NewNeighbours(m.log, m.itemCounts, m.listSettings()) })
		m.likeItems, m.likeUsers = sync.OnceValue(m.itemLikeness), sync.OnceValue(m.userLikeness)
		if m.factors != nil {
			_, items := m.factors()
			m.itemFactors = newItemFactors(items)
		}
	})
}

// find returns the place of an id. An export may write the id 7 as 7.0, so either stands for the other if that is unknown.
func find(index map[string]int32, id string) (int32, bool) {
	k, ok := index[id]
	if whole, isWhole := fitting.WholeID(id); !ok && isWhole {
		if k, ok = index[whole]; !ok {
			k, ok = index[whole+".0"]
		}
	}
	return k, ok
}

// tail returns the factor of the neighbours' scores: 0 if there are none.
func (m *Model) tail() float64 {
	if m.log.Start == nil {
		return 0
	}
	return m.listSettings().Tail(m.price)
}

// findItem returns the place of an item. Of a scaled column with no values, nothing is known.
func (m *Model) findItem(id string) (int, bool) {
	m.index()
	i, ok := find(m.itemIndex, id)
	return int(i), ok && (m.units == nil || m.units.Scale[i] > 0)
}

// Prediction is a predicted rating.
type Prediction struct {
	// Value is clipped to the range of the ratings that were fitted, or with scaled columns to that of the item's.
	// An implicit model gives a score that ranks a user's items, and is no probability; for an unknown user, the item's share of the users, faded at HalfLife.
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

// UserFactors returns a row of Rank numbers for each of [Model.Users]. Its product with one of
// [Model.ItemFactors] is the low-rank part of a prediction, to which the biases or the neighbours add.
func (m *Model) UserFactors() [][]float64 { return m.factorRows(0) }

// ItemFactors returns a row of Rank numbers for each of [Model.Items].
func (m *Model) ItemFactors() [][]float64 { return m.factorRows(1) }

func (m *Model) factorRows(side int) [][]float64 {
	if m.factors == nil {
		return nil
	}
	users, items := m.factors()
	a := [...]kernel.Matrix{users, items}[side]
	rows := make([][]float64, a.Rows)
	for i := range rows {
		rows[i] = slices.Clone(a.Row(i))
	}
	return rows
}

var errNotFitted = fmt.Errorf("%w: the model comes neither from Fit nor from Load", frankwolfe.ErrInvalid)
