package bridge

import (
	"context"
	"maps"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
)

// models holds those that Python refers to by number, until it releases them.
var (
	models    sync.Map
	lastModel atomic.Int64
)

type held struct{ Model int64 }

func (h held) model() *completion.Model {
	m, ok := models.Load(h.Model)
	if !ok {
		panic(abandoned{fitting.Invalid("the model has been released")})
	}
	return m.(*completion.Model)
}

func (c *call) release(r *held) (fields, error) {
	models.Delete(r.Model)
	return fields{}, nil
}

// hold keeps a model, and describes it.
func (c *call) hold(m *completion.Model, settings *frankwolfe.Settings) fields {
	id, out := lastModel.Add(1), report(&m.Report, settings)
	models.Store(id, m)
	maps.Copy(out, fields{
		"model": id, "users": m.Users(), "items": m.Items(), "implicit": m.Implicit, "rank": m.Rank, "radius": number(m.Radius), "weighting": number(m.Weighting),
		"refit": number(m.Ridge), "scale": m.Scale, "center": m.Center, "counts": m.Counts, "loss": m.Loss, "repeats": m.Repeats, "mixed_units": m.MixedUnits,
		"cut_short": m.CutShort, "neighbours": number(m.Neighbours), "item_weighting": number(m.ItemWeighting),
		"half_life": number(m.HalfLife), "timed": m.Timed(), "time_column": m.TimeColumn, "updatable": m.Updatable(),
		"reading": m.Reading, "min_rating": m.MinRating, "passed_over": m.PassedOver,
	})
	return out
}

// cells is ratings or, with no values, pairs to predict for.
type cells struct {
	Users, Items            []string
	User, Item, Value, Time array
	Reading                 completion.Reading
}

func (c *call) ratings(r *cells) *completion.Ratings {
	return &completion.Ratings{
		Users: r.Users, Items: r.Items, User: view[int32](c, r.User), Item: view[int32](c, r.Item),
		Value: c.floats(r.Value), Time: c.floats(r.Time), Reading: r.Reading,
	}
}

type matrixFit struct {
	solver
	watcher
	Ratings       cells
	Implicit      bool    `json:"implicit"`
	MinRating     *number `json:"min_rating"`
	Counts        string  `json:"counts"`
	Loss          string  `json:"loss"`
	Rho           number  `json:"rho"`
	Center        string  `json:"center"`
	Radius        number  `json:"radius"`
	Weighting     *number `json:"weighting"`
	ItemWeighting *number `json:"item_weighting"`
	Neighbours    string  `json:"neighbours"`
	Refit         string  `json:"refit"`
	Scale         string  `json:"scale"`
	MaxRank       int     `json:"max_rank"`
	HalfLife      *number `json:"half_life"`
	Listed        bool
}

func (c *call) fitMatrix(r *matrixFit) (fields, error) {
	settings, err := r.settings()
	if err != nil {
		return nil, err
	}
	o := &completion.Options{
		Implicit: r.Implicit, MinRating: (*float64)(r.MinRating), Counts: completion.Counts(r.Counts), Loss: completion.Loss(r.Loss), Rho: float64(r.Rho),
		Center: completion.Center(r.Center), Radius: float64(r.Radius), Weighting: (*float64)(r.Weighting), Refit: completion.Refit(r.Refit),
		Scale: completion.Scale(r.Scale), MaxRank: r.MaxRank, Solver: &settings, ItemWeighting: (*float64)(r.ItemWeighting),
		Listed: r.Listed, HalfLife: (*float64)(r.HalfLife),
	}
	tell := c.follow(r.watcher, &settings)
	o.OnPath = func(p completion.PathPoint) {
		if r.Implicit {
			tell("validating: radius %.4g, rank %d, NDCG %.5g", p.Radius, p.Rank, p.NDCG)
		} else {
			tell("validating: radius %.4g, rank %d, RMSE %.5g", p.Radius, p.Rank, p.RMSE)
		}
	}
	if r.Neighbours != "" {
		if o.Neighbours, err = fitting.ParseShare(r.Neighbours, completion.NeighboursAuto); err != nil {
			return nil, fitting.Invalid("neighbours: %v", err)
		}
	}
	if penalty, err := strconv.ParseFloat(r.Refit, 64); err == nil && penalty == 0 {
		o.Refit = completion.RefitOff
	} else if err == nil {
		o.Refit, o.Ridge = "", penalty
	}
	m, err := interruptible(c, func(ctx context.Context) (*completion.Model, error) {
		return completion.Fit(ctx, c.ratings(&r.Ratings), o)
	})
	if err != nil {
		return nil, worded(err, inPython)
	}
	return c.hold(m, &settings), nil
}

// update answers with a new model, which has more events or fewer users. Earlier, if not nil, is the events of one that does not hold them.
func (c *call) update(r *struct {
	held
	solver
	Ratings, Earlier *cells
	Forget           []string
}) (fields, error) {
	settings, err := r.settings()
	if err != nil {
		return nil, err
	}
	m, err := interruptible(c, func(ctx context.Context) (m *completion.Model, err error) {
		m = r.model()
		for _, events := range []*cells{r.Earlier, r.Ratings} {
			if events != nil && err == nil {
				m, err = m.Update(ctx, c.ratings(events), &settings)
			}
		}
		if r.Forget != nil && err == nil {
			return m.Forget(ctx, r.Forget, &settings)
		}
		return m, err
	})
	if err != nil {
		return nil, worded(err, inPython)
	}
	return c.hold(m, &settings), nil
}

// roles says what columns of these names usually hold.
func (c *call) roles(r *struct{ Names []string }) (fields, error) {
	roles := make([]string, len(r.Names))
	for k, name := range r.Names {
		if role := fitting.Role(name); role >= 0 {
			roles[k] = []string{"user", "item", "rating"}[role]
		} else if fitting.NamesKind(name) {
			roles[k] = "kind"
		}
	}
	return fields{"roles": roles}, nil
}

// file has its path as bytes, which need not be text.
type file struct {
	held
	Path array
}

func (c *call) load(r *file) (fields, error) {
	m, err := completion.Load(string(c.buffers[r.Path]))
	if err != nil {
		return nil, err
	}
	return c.hold(m, &frankwolfe.Settings{}), nil
}

func (c *call) save(r *file) (fields, error) {
	return fields{}, r.model().Save(string(c.buffers[r.Path]))
}
