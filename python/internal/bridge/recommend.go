package bridge

import (
	"context"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/internal/memory"
)

// audience is users: the model's own, unless History has ratings of theirs.
type audience struct {
	held
	History *cells
}

func (c *call) users(a *audience, ids []string) ([]*completion.User, error) {
	m, fresh := a.model(), map[string]*completion.User{}
	if a.History != nil && len(c.floats(a.History.Value)) > 0 {
		users, err := m.NewUsers(c.ratings(a.History))
		if err != nil {
			return nil, err
		}
		for k, id := range a.History.Users {
			fresh[id] = users[k]
		}
	}
	users := make([]*completion.User, len(ids))
	for k, id := range ids {
		if users[k] = fresh[id]; users[k] == nil {
			users[k] = m.User(id)
		}
	}
	return users, nil
}

func (c *call) predict(r *struct {
	audience
	Pairs cells
}) (fields, error) {
	pairs := c.ratings(&r.Pairs)
	return interruptible(c, func(ctx context.Context) (fields, error) {
		users, err := c.users(&r.audience, pairs.Users)
		values := make([]float64, len(pairs.User))
		for k := 0; k < len(values) && err == nil; k++ {
			values[k], err = users[pairs.User[k]].Predict(pairs.Items[pairs.Item[k]]).Value, ctx.Err()
		}
		return fields{"values": c.put(values)}, err
	})
}

func (c *call) recommend(r *struct {
	audience
	Users, Items, Exclude []string
	ItemCount             int
	N                     int  `json:"n"`
	IncludeSeen           bool `json:"include_seen"`
	Repeats               bool `json:"repeats"`
}) (fields, error) {
	return interruptible(c, func(ctx context.Context) (fields, error) {
		users, err := c.users(&r.audience, r.Users)
		if err != nil {
			return nil, err
		}
		// An entry ends as a tuple of Python's, by way of JSON.
		const entryBytes = 160
		length := min(r.N, r.ItemCount)
		if err := memory.Check(entryBytes*float64(len(users))*float64(length), "making the lists", "ask for fewer users at a time, or a lower n"); err != nil {
			return nil, err
		}
		lists, err := r.model().RecommendEach(users, r.N, &completion.Filter{Items: r.Items, Exclude: r.Exclude, IncludeSeen: r.IncludeSeen, Repeats: r.Repeats})
		if err != nil {
			return nil, err
		}
		items, values, unknown := make([][]string, len(users)), []float64{}, []int{}
		for k, list := range lists {
			if ctx.Err() != nil {
				break
			}
			if items[k] = make([]string, len(list)); !users[k].Known() {
				unknown = append(unknown, k)
			}
			for at, pick := range list {
				items[k][at], values = pick.Item, append(values, pick.Value)
			}
		}
		return fields{"items": items, "values": c.put(values), "unknown": unknown}, nil
	})
}

func (c *call) similar(r *struct {
	held
	ID    string
	Users bool
	N     int `json:"n"`
}) (fields, error) {
	find := r.model().SimilarItems
	if r.Users {
		find = r.model().SimilarUsers
	}
	neighbours, err := find(r.ID, r.N)
	ids := make([]string, len(neighbours))
	for k, n := range neighbours {
		ids[k] = n.ID
	}
	return fields{"ids": ids, "values": column(c, neighbours, func(n completion.Neighbour) float64 { return n.Similarity })}, err
}

// score measures a model as fw complete --test does, but so that more is better.
func (c *call) score(r *struct {
	held
	Test    cells
	Repeats bool `json:"repeats"`
}) (fields, error) {
	const listLength = 10
	m, test := r.model(), c.ratings(&r.Test)
	if m.Implicit || r.Repeats {
		measure := m.TestLists
		if r.Repeats {
			measure = m.TestRepeats
		}
		own, _, err := measure(test, listLength)
		return fields{"score": number(own.NDCG), "count": own.Users}, err
	}
	quality, err := m.TestRatings(test)
	return fields{"score": number(-quality.RMSE), "count": quality.Ratings}, err
}

func (c *call) factors(r *struct {
	held
	Users bool
}) (fields, error) {
	rows := r.model().ItemFactors
	if r.Users {
		rows = r.model().UserFactors
	}
	return fields{"values": c.put(slices.Concat(rows()...))}, nil
}
