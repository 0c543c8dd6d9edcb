// Package completion fills in a matrix from some of its cells, such as the
// ratings that users gave to items. It fits
//
//	rating ≈ mean + user's bias + item's bias + X[user, item]
//
// with the nuclear norm of X held within a radius, which makes X of low rank.
// The problem is convex, so every fit carries a bound on its distance from the
// optimum. Time and memory grow with the ratings, never with users × items.
package completion

import (
	"context"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/step"
)

// Model is a fitted matrix.
type Model struct {
	frankwolfe.Report
	Radius float64
	Rank   int
}

// Fit fits a model. Options may be nil. As in frankwolfe.Minimize, a limit or a
// cancelled context is not an error: look at the model's Status.
func Fit(ctx context.Context, ratings *Ratings, options *Options) (*Model, error) {
	pl, err := options.resolve()
	if err != nil {
		return nil, err
	}
	if pl.Radius == 0 {
		return nil, fitting.Invalid("give a radius")
	}
	pool := kernel.NewPool(pl.settings.Threads)
	defer pool.Close()
	x, err := newMatrix(ratings, pool)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	center(x.Observed, pl.Center)
	rule := pl.settings.Step
	if rule == nil {
		rule = step.LogAdaptive()
	}
	method, err := lowrank.NewVanilla(&lowrank.Problem{
		Observed: x.Observed, Rho: pl.Rho, Radius: pl.Radius, MaxRank: pl.MaxRank,
		OracleTol: pl.OracleTol, Seed: pl.settings.Seed, Rule: rule, Pool: pool,
	}, nil)
	if err != nil {
		return nil, err
	}
	settings := fitting.Floored(pl.settings, x.EmptyLoss(pl.Rho))
	report, err := frankwolfe.Run(ctx, method, &settings)
	if err != nil {
		return nil, err
	}
	report.Method, report.Step, report.Elapsed = "vanilla", rule.String(), time.Since(began)
	return &Model{Report: *report, Radius: pl.Radius}, nil
}
