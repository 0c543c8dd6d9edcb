package completion

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/step"
)

// Loss names what a fit minimizes, as a mean over the observed cells.
type Loss string

const (
	// Squared is ½r². It is the default.
	Squared Loss = "squared"
	// Huber is ½r² up to |r| = Rho, and linear beyond.
	Huber Loss = "huber"
)

// Center names what is taken off the ratings before the matrix is fitted.
type Center string

const (
	// Biases takes off the mean, and a damped bias for each user and item. It is the default,
	// unless the columns are scaled, or the noise is so low that validation prefers Mean.
	Biases Center = "biases"
	// Mean takes off the mean. It is the default with scaled columns.
	Mean Center = "mean"
	// None fits the ratings as they are, as the paper does.
	None Center = "none"
)

// Scale says whether the items are fitted each in its own units.
type Scale string

const (
	// ScaleAuto scales the columns if they look like measurements, and not ratings. It is the default with no Radius.
	ScaleAuto Scale = "auto"
	// ScaleColumns turns each item's values into z-scores, and clips its predictions to its own range.
	ScaleColumns Scale = "columns"
	// ScaleNone takes the values as they are. It is the default with a Radius.
	ScaleNone Scale = "none"
)

// Refit says whether each user's row is fitted again, by ridge regression on the items' factors.
type Refit string

const (
	// RefitAuto leaves that, and the penalty, to validation. It is the default with no Radius.
	RefitAuto Refit = "auto"
	// RefitOff keeps the first stage as it is. It is the default with a Radius.
	RefitOff Refit = "off"
)

// Counts says whether it matters to an implicit model how often a user picked an item, or how highly they rated it.
type Counts string

const (
	// CountsAuto leaves that to validation. It is the default with no Radius.
	CountsAuto Counts = "auto"
	// CountsLog takes log₂(1 + the sum of the values).
	CountsLog Counts = "log"
	// CountsOff takes 1 for any interaction. It is the default with a Radius.
	CountsOff Counts = "off"
)

// NeighboursAuto, as Options.Neighbours, leaves their share to validation.
const NeighboursAuto = -1.0

// Options describe a fit. The zero value needs no tuning. A Radius alone gives the
// plain nuclear ball; a model's Radius, Weighting, Ridge, Scale and Center together reproduce it.
type Options struct {
	// Implicit fits who picks what, for lists, in place of how they rate it. Every value above 0 is an
	// interaction, any other only keeps its item off the user's lists, and every other cell counts as a 0. The loss is then Squared, with no centring or
	// scaling, the method is FullyCorrective, and with a Radius the Weighting is 0.5 unless given.
	Implicit bool
	// MinRating, if not nil, is the least value that is an interaction. Items below it still stay off the user's lists.
	MinRating *float64
	Counts    Counts
	// Neighbours is the share, from 0 to 1, that an implicit model gives to the items which a user's own items have users in
	// common with. They carry the rare items of a large catalogue. Nil means 0 with a Radius, and else NeighboursAuto.
	Neighbours *float64
	// ItemWeighting, if not nil, is the α of an implicit model's items, and Weighting then that of its users.
	ItemWeighting *float64

	Loss Loss
	// Rho is where the Huber loss turns linear. 0 means 1.
	Rho    float64
	Center Center
	// Radius bounds the nuclear norm. 0 means that it is chosen by validation.
	Radius float64
	// Weighting is the α of the ball, from 0 to 1. The norm is that of X with each
	// user and item times ((count + 1) / (mean count + 1))^(α/2), so that those with
	// many ratings pay more. Nil means 0 with a Radius, and else that validation chooses.
	Weighting *float64
	Refit     Refit
	// Ridge, if positive, fixes the penalty of the refit, and Refit must be left out.
	Ridge float64
	Scale Scale
	// MaxRank, if positive, caps the rank. The certificate still refers to the
	// optimum with no cap, so a cap that binds keeps a run from converging.
	MaxRank int
	// OracleTol, if positive, fixes the relative residual of each singular pair,
	// as comparing trajectories requires. Otherwise it follows the gap.
	OracleTol float64

	// Solver steers the solve; nil means the method Auto. The methods are Vanilla,
	// the paper's, and FullyCorrective, which Auto picks. The defaults here are a
	// RelTol of 1e-3 and 10,000 iterations. A relative tolerance is taken of at
	// least a millionth of the loss at X = 0, so that a perfect fit converges too.
	// The hook and the trace see the final fit only, and validation gets up to three quarters of TimeLimit: see Model.CutShort.
	Solver *frankwolfe.Settings
	// OnPath, if not nil, is told of each radius that validation has tried.
	OnPath func(PathPoint)

	// Resume continues a model on the same ratings. What describes the problem defaults
	// to its own. Validation that it had not finished starts again.
	Resume *Model
	// Checkpoint, if not nil, is given the model so far once every CheckpointEvery,
	// by default a minute. Its bound is true, but loose.
	Checkpoint      func(*Model)
	CheckpointEvery time.Duration
	// Source names the ratings, in the model and in errors.
	Source string

	// Group, if not nil, is processes that fit together. Each calls Fit with any share of the ratings, which may
	// be empty, and the same options. Each gets a model of all the items and a share of the users, whose Save, TestRatings
	// and TestLists they must call together; rank 0 writes the file, which has the whole model. Resume must be a whole model.
	Group cluster.Group
	// Listed says that the ratings came as a list, and not as a table. ScaleAuto then scales only items that differ in their units.
	Listed bool
	// HalfLife is the age, in the unit of Ratings.Time, at which an implicit model's interaction counts half; 0 is for
	// never. Nil means 0 with a Radius, and else that validation chooses.
	HalfLife *float64
	// TimeColumn names where the times come from, if Ratings.Reading does not.
	TimeColumn string
}

// Validate reports options that cannot be right for any data.
func (o *Options) Validate() error {
	_, err := o.resolve()
	return err
}

// plan is Options with the defaults filled in.
type plan struct {
	Options
	settings frankwolfe.Settings
	asked    asked
}

// asked is what the options fixed, of all that validation could choose.
type asked struct {
	Center        Center   `json:"center,omitempty"`
	Weighting     *float64 `json:"weighting,omitempty"`
	Refit         Refit    `json:"refit,omitempty"`
	Ridge         float64  `json:"ridge,omitempty"`
	Counts        Counts   `json:"counts,omitempty"`
	Neighbours    *float64 `json:"neighbours,omitempty"`
	ItemWeighting *float64 `json:"item_weighting,omitempty"`
	HalfLife      *float64 `json:"half_life,omitempty"`
	Scale         Scale    `json:"scale,omitempty"`
	MaxRank       int      `json:"max_rank,omitempty"`
}

func (o *Options) resolve() (*plan, error) {
	pl := &plan{}
	if o != nil {
		pl.Options = *o
	}
	if err := pl.inherit(); err != nil {
		return nil, err
	}
	pl.asked = asked{pl.Center, pl.Weighting, pl.Refit, pl.Ridge, pl.Counts, pl.Neighbours, pl.ItemWeighting, pl.HalfLife, pl.Scale, pl.MaxRank}
	pl.fillDefaults()
	var err error
	pl.settings, err = fitting.Settings(pl.Solver, 1e-3)
	if err = errors.Join(err, pl.check()); err != nil {
		return nil, err
	}
	pl.Rho = cmp.Or(pl.Rho, 1)
	if pl.Loss == Squared {
		pl.Rho = math.Inf(1)
	}
	pl.settings.Iterations = cmp.Or(pl.settings.Iterations, 10_000)
	return pl, pl.resolveMethod()
}

// inherit takes what is left open from the model to resume.
func (pl *plan) inherit() error {
	m := pl.Resume
	if m == nil {
		return nil
	}
	if m.factors == nil {
		return errNotFitted
	}
	pl.Loss, pl.Rho, pl.Scale = cmp.Or(pl.Loss, m.Loss), cmp.Or(pl.Rho, m.Rho), cmp.Or(pl.Scale, m.Scale)
	earlier := m.asked
	if !m.choosing {
		pl.Radius = cmp.Or(pl.Radius, m.Radius)
		earlier = asked{Center: m.Center, Weighting: new(m.Weighting), Ridge: m.Ridge, Counts: m.Counts}
		if m.Implicit {
			earlier.Neighbours, earlier.ItemWeighting = new(m.Neighbours), new(m.ItemWeighting)
		}
		if m.Implicit && m.Timed() {
			earlier.HalfLife = new(m.HalfLife)
		}
	}
	if pl.Implicit && !m.Implicit {
		return fitting.Invalid("a model of ratings cannot be resumed as an implicit one; start afresh")
	}
	pl.Implicit, pl.MinRating, pl.Counts = m.Implicit, cmp.Or(pl.MinRating, m.MinRating), cmp.Or(pl.Counts, earlier.Counts)
	if pl.Neighbours = cmp.Or(pl.Neighbours, earlier.Neighbours); pl.Weighting == nil || *pl.Weighting == m.Weighting && !m.choosing {
		pl.ItemWeighting = cmp.Or(pl.ItemWeighting, earlier.ItemWeighting)
	}
	pl.HalfLife, pl.TimeColumn = cmp.Or(pl.HalfLife, earlier.HalfLife), cmp.Or(pl.TimeColumn, m.TimeColumn)
	pl.Center, pl.Weighting = cmp.Or(pl.Center, earlier.Center), cmp.Or(pl.Weighting, earlier.Weighting)
	if pl.Refit == "" && pl.Ridge == 0 {
		pl.Refit, pl.Ridge = earlier.Refit, earlier.Ridge
	}
	return nil
}

// fillDefaults leaves Center to settleUnits, and Refit empty if Ridge is fixed.
func (pl *plan) fillDefaults() {
	pl.Loss, pl.CheckpointEvery = cmp.Or(pl.Loss, Squared), cmp.Or(pl.CheckpointEvery, time.Minute)
	scale, refit, counts, weighting, neighbours := ScaleAuto, RefitAuto, CountsAuto, 0.0, NeighboursAuto
	if pl.Implicit {
		scale, weighting, pl.Center = ScaleNone, defaultImplicitWeighting, cmp.Or(pl.Center, None)
	}
	if pl.Radius > 0 {
		scale, refit, counts, neighbours = ScaleNone, RefitOff, CountsOff, 0
		pl.Weighting = cmp.Or(pl.Weighting, &weighting)
	}
	if pl.Implicit {
		pl.Counts, pl.Neighbours = cmp.Or(pl.Counts, counts), cmp.Or(pl.Neighbours, &neighbours)
	}
	pl.Scale = cmp.Or(pl.Scale, scale)
	if pl.Ridge == 0 {
		pl.Refit = cmp.Or(pl.Refit, refit)
	}
}

// settleUnits decides the scale, and the centring that goes with it. A user's bias
// would add alike to all the columns of a table, which have no common direction.
func (pl *plan) settleUnits(table bool) {
	if pl.Scale == ScaleColumns || pl.Scale == ScaleAuto && table {
		pl.Scale, pl.Center = ScaleColumns, cmp.Or(pl.Center, Mean)
	} else {
		pl.Scale, pl.Center = ScaleNone, cmp.Or(pl.Center, Biases)
	}
}

func (pl *plan) check() error {
	err := errors.Join(fitting.NotNegative("rho", pl.Rho), fitting.NotNegative("the radius", pl.Radius), fitting.NotNegative("the ridge", pl.Ridge),
		fitting.NotNegative("the oracle's tolerance", pl.OracleTol), fitting.NotNegative("the rank cap", float64(pl.MaxRank)))
	switch {
	case err != nil:
		return err
	case pl.Loss != Squared && pl.Loss != Huber:
		return fitting.Invalid("the loss %q is not one of squared and huber", pl.Loss)
	case !slices.Contains([]Center{"", Biases, Mean, None}, pl.Center):
		return fitting.Invalid("the centring %q is not one of biases, mean and none", pl.Center)
	case !slices.Contains([]Scale{ScaleAuto, ScaleColumns, ScaleNone}, pl.Scale):
		return fitting.Invalid("the scale %q is not one of auto, columns and none", pl.Scale)
	case pl.Weighting != nil && !(*pl.Weighting >= 0 && *pl.Weighting <= 1):
		return fitting.Invalid("the weighting is %v; it must be from 0 to 1", *pl.Weighting)
	case pl.Ridge > 0 && pl.Refit != "":
		return fitting.Invalid("give either Refit or Ridge")
	case pl.Ridge == 0 && pl.Refit != RefitAuto && pl.Refit != RefitOff:
		return fitting.Invalid("the refit %q is not one of auto and off", pl.Refit)
	}
	return pl.checkImplicit()
}

func (pl *plan) checkImplicit() error {
	switch {
	case !pl.Implicit && (pl.MinRating != nil || pl.Counts != ""):
		return fitting.Invalid("a least rating and counts apply to an implicit model only")
	case !pl.Implicit && (pl.Neighbours != nil || pl.ItemWeighting != nil):
		return fitting.Invalid("neighbours and the items' own weighting apply to an implicit model only")
	case !pl.Implicit && pl.HalfLife != nil:
		return fitting.Invalid("a half-life applies to an implicit model only")
	case !pl.Implicit:
		return nil
	case pl.HalfLife != nil && !(*pl.HalfLife >= 0 && kernel.Finite(*pl.HalfLife)):
		return fitting.NotNegative("the half-life", *pl.HalfLife)
	case !(*pl.Neighbours >= 0 && *pl.Neighbours <= 1) && *pl.Neighbours != NeighboursAuto:
		return fitting.Invalid("the neighbours' share is %v; it must be from 0 to 1", *pl.Neighbours)
	case pl.ItemWeighting != nil && !(*pl.ItemWeighting >= 0 && *pl.ItemWeighting <= 1):
		return fitting.Invalid("the items' weighting is %v; it must be from 0 to 1", *pl.ItemWeighting)
	case pl.MinRating != nil && !kernel.Finite(*pl.MinRating):
		return fitting.Invalid("the least rating is %v; it must be finite", *pl.MinRating)
	case !slices.Contains([]Counts{CountsAuto, CountsLog, CountsOff}, pl.Counts):
		return fitting.Invalid("the counts %q are not one of auto, log and off", pl.Counts)
	case pl.Loss != Squared || pl.Center != None || pl.Scale == ScaleColumns:
		return fitting.Invalid("an implicit model has the squared loss, no centring and no scaling")
	case pl.settings.Method == frankwolfe.Vanilla:
		return fmt.Errorf("%w: an implicit model is fitted by the fully corrective method, which takes no step rule; use auto", frankwolfe.ErrIncompatible)
	}
	return nil
}

func (pl *plan) resolveMethod() error {
	s, rule := &pl.settings, step.LineSearch()
	switch s.Method {
	case frankwolfe.Vanilla:
		rule = step.LogAdaptive()
	case frankwolfe.Auto, frankwolfe.FullyCorrective:
		s.Method = frankwolfe.FullyCorrective
	default:
		return fmt.Errorf("%w: %v needs the iterate or its vertices as vectors, which completion never forms; use auto or vanilla", frankwolfe.ErrIncompatible, s.Method)
	}
	if s.Step == nil {
		s.Step = rule
	}
	return s.Validate()
}
