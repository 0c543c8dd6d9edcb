package bridge

import (
	"context"
	"encoding/json"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// records is a table with NaN in its blanks.
type records struct {
	held
	Table   matrix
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

func (c *call) table(r *records) impute.Table {
	a := r.Table
	return impute.Table{Numbers: kernel.Matrix{Rows: a.Rows, Cols: a.Cols, Stride: a.Cols, Data: c.floats(a.Values)}, Codes: make([][]int32, a.Rows)}
}

// fitSecond answers with the second model, if fw complete --fill would take that.
func (c *call) fitSecond(r *records) (fields, error) {
	t, first := c.table(r), r.model()
	if first.Path == nil || !t.Suits() {
		return fields{}, nil
	}
	return interruptible(c, func(ctx context.Context) (fields, error) {
		pool := kernel.NewPool(r.Threads)
		defer pool.Close()
		second := impute.Fit(ctx, pool, t, r.Seed)
		if !second.Beats(first) {
			return fields{}, nil
		}
		text, err := json.Marshal(savedSecond{secondVersion, second})
		return fields{"second": string(text)}, err
	})
}

func (c *call) fillSecond(r *records) (fields, error) {
	var second savedSecond
	if err := json.Unmarshal([]byte(r.Second), &second); err != nil || second.Version != secondVersion {
		return nil, fitting.Invalid("the imputer is damaged, or from a later release")
	}
	pool, t := kernel.NewPool(r.Threads), c.table(r)
	defer pool.Close()
	t.Numbers.Data = kernel.Clone(t.Numbers.Data)
	second.Fill(pool, t)
	return fields{"values": c.put(t.Numbers.Data)}, nil
}
