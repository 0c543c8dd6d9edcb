package bridge

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// gappy is a table with NaN in its blanks.
type gappy struct {
	held
	Table matrix
	// Codes has a row for each of the table's, with the level of each category or −1. Levels counts those.
	Codes   array
	Levels  []int
	Second  string
	Threads int    `json:"threads"`
	Seed    uint64 `json:"seed"`
}

// savedSecond is the second model of a table, as a pickle holds it.
type savedSecond struct {
	Version int
	*impute.Model
}

const secondVersion = 1

// table returns a copy, with as many categories as a model takes.
func (c *call) table(r *gappy) impute.Table {
	a, codes, width := r.Table, slices.Clone(view[int32](c, r.Codes)), min(len(r.Levels), impute.MaxCategories)
	t := impute.Table{Numbers: kernel.Matrix{Rows: a.Rows, Cols: a.Cols, Stride: a.Cols, Data: kernel.Clone(c.floats(a.Values))}, Levels: r.Levels[:width]}
	for i := range a.Rows {
		t.Codes = append(t.Codes, codes[i*len(r.Levels):][:width])
	}
	return t
}

// fitSecond answers with the second model if fw complete --fill would take that, and says whether for the numbers too.
func (c *call) fitSecond(r *gappy) (fields, error) {
	t, first := c.table(r), r.model()
	return interruptible(c, func(ctx context.Context) (fields, error) {
		pool := kernel.NewPool(r.Threads)
		defer pool.Close()
		second := impute.After(ctx, pool, first, t, r.Seed)
		if second == nil {
			return fields{}, nil
		}
		text, err := json.Marshal(savedSecond{secondVersion, second})
		return fields{"second": string(text), "numbers": second.Beats(first), "categories": len(t.Levels)}, err
	})
}

func (c *call) fillSecond(r *gappy) (fields, error) {
	var second savedSecond
	if err := json.Unmarshal([]byte(r.Second), &second); err != nil || second.Version != secondVersion {
		return nil, fitting.Invalid("the imputer is damaged, or from a later release")
	}
	pool, t := kernel.NewPool(r.Threads), c.table(r)
	defer pool.Close()
	second.Fill(pool, t)
	return fields{"values": c.put(t.Numbers.Data), "codes": putWhole(c, slices.Concat(t.Codes...))}, nil
}

// savedRules are a table's, as a pickle holds them.
type savedRules struct {
	Version int
	*impute.Rules
}

// applyRules answers with a filled table that follows its Rules. If those are empty it learns them, from the estimates of Second if that is given.
func (c *call) applyRules(r *struct {
	gappy
	Filled    array
	Rules     string
	Likeliest bool
}) (fields, error) {
	given := kernel.Matrix{Rows: r.Table.Rows, Cols: r.Table.Cols, Stride: r.Table.Cols, Data: c.floats(r.Table.Values)}
	filled := given
	filled.Data = kernel.Clone(c.floats(r.Filled))
	rules, second := savedRules{Version: secondVersion}, savedSecond{}
	if r.Rules == "" {
		_ = json.Unmarshal([]byte(r.Second), &second) // it is empty, or has just been used
		rules.Rules = impute.Learn(given, filled, r.model(), second.Model)
	} else if err := json.Unmarshal([]byte(r.Rules), &rules); err != nil || rules.Version != secondVersion {
		return nil, fitting.Invalid("the imputer is damaged, or from a later release")
	}
	rules.Apply(given, filled, r.Likeliest)
	text, err := json.Marshal(rules)
	return fields{"values": c.put(filled.Data), "rules": string(text)}, err
}
