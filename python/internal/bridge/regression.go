package bridge

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/doubt"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/regression"
)

type linearFit struct {
	solver
	watcher
	X                  *matrix
	Y, Weights, FoldBy array
	Times              array
	Offset, Factors    array
	Splits             [][2]array
	Lower, Upper       array
	Free, Groups       array
	Loss               string   `json:"loss"`
	Set                string   `json:"set"`
	Rho                number   `json:"rho"`
	Radius             number   `json:"radius"`
	RadiusFactor       number   `json:"radius_factor"`
	Ridge              number   `json:"ridge"`
	Nonnegative        bool     `json:"nonnegative"`
	Standardize        *bool    `json:"standardize"`
	Intercept          *bool    `json:"intercept"`
	Folds              int      `json:"folds"`
	OrderedFolds       bool     `json:"ordered_folds"`
	OneSE              bool     `json:"one_se"`
	Alpha              number   `json:"alpha"`
	L1Ratio            *float64 `json:"l1_ratio"`
	WeighGroups        bool     `json:"weigh_groups"`
	Power              number   `json:"power"`
	Balanced           bool
	// Names are those of the columns. Radii and Lambdas are those of a path to refine.
	Names          []string
	Radii, Lambdas array
}

func (c *call) linearProblem(r *linearFit) (regression.Data, *regression.Options, error) {
	settings, errSettings := r.settings()
	x, err := c.matrix(r.X)
	data := regression.Data{X: x, Y: c.floats(r.Y), Weights: c.floats(r.Weights), FoldBy: c.floats(r.FoldBy), Offset: c.floats(r.Offset)}
	data.Times = c.floats(r.Times)
	for _, split := range r.Splits {
		data.Splits = append(data.Splits, regression.Split{Train: view[int](c, split[0]), Test: view[int](c, split[1])})
	}
	return data, &regression.Options{
		Loss: regression.Loss(r.Loss), Rho: float64(r.Rho), Power: float64(r.Power), Solver: &settings,
		Set: r.Set, Radius: float64(r.Radius), RadiusFactor: float64(r.RadiusFactor),
		Lower: c.floats(r.Lower), Upper: c.floats(r.Upper), Standardize: r.Standardize, Intercept: r.Intercept,
		Folds: r.Folds, OrderedFolds: r.OrderedFolds, OneSE: r.OneSE, Balanced: r.Balanced,
		Ridge: float64(r.Ridge), Nonnegative: r.Nonnegative, Free: view[int](c, r.Free), Groups: view[int](c, r.Groups),
		SklearnAlpha: float64(r.Alpha), L1Ratio: r.L1Ratio, PenaltyFactors: c.floats(r.Factors), WeighGroups: r.WeighGroups,
	}, cmp.Or(errSettings, err)
}

func (c *call) fitLinear(r *linearFit) (fields, error) {
	data, options, err := c.linearProblem(r)
	if err != nil {
		return nil, err
	}
	tell := c.follow(r.watcher, options.Solver)
	options.OnPath = func(p regression.PathPoint) { tell("cross-validating: radius %.4g, error %.5g", p.Radius, p.Error) }
	m, err := interruptible(c, func(ctx context.Context) (*regression.Model, error) { return regression.Fit(ctx, data, options) })
	if err != nil {
		return nil, err
	}
	out := report(&m.Report, options.Solver)
	out["loss"], out["radius"], out["region"], out["cut_short"] = m.Loss, number(m.Radius), c.region(m.Region), m.CutShort
	out["by_time"] = m.ByTime
	name := func(j int) string {
		if j < len(r.Names) {
			return r.Names[j]
		}
		return fmt.Sprint("x", j)
	}
	out["warnings"] = warnings(doubt.Regression(m, name, data.Y))
	out["coefficients"], out["intercepts"] = c.put(m.Coefficients), c.put([]float64{m.Intercept})
	if m.Loss == regression.Multinomial {
		out["coefficients"], out["intercepts"] = c.put(slices.Concat(m.ClassCoefficients...)), c.put(m.ClassIntercepts)
	}
	if p := m.Penalty; p != nil {
		out["penalty"] = fields{
			"l1": number(p.L1), "l2": number(p.L2), "glmnet": fields{"lambda": number(p.Lambda), "alpha": number(p.Alpha)},
			"sklearn": fields{"alpha": number(p.SklearnAlpha), "l1_ratio": number(p.L1Ratio), "C": number(p.C)},
		}
	}
	if m.Path != nil {
		out["path"] = fields{
			"radius":         column(c, m.Path, func(p regression.PathPoint) float64 { return p.Radius }),
			"lambda":         column(c, m.Path, func(p regression.PathPoint) float64 { return p.Lambda }),
			"error":          column(c, m.Path, func(p regression.PathPoint) float64 { return p.Error }),
			"standard_error": column(c, m.Path, func(p regression.PathPoint) float64 { return p.StdErr }),
		}
	}
	return out, nil
}

// refinePath answers with the fits along the path of an earlier request. That one's time limit does not hold.
func (c *call) refinePath(r *linearFit) (fields, error) {
	data, options, err := c.linearProblem(r)
	if err != nil {
		return nil, err
	}
	m := &regression.Model{}
	for k, radius := range c.floats(r.Radii) {
		m.Path = append(m.Path, regression.PathPoint{Radius: radius, Lambda: c.floats(r.Lambdas)[k]})
	}
	options.Solver.TimeLimit = 0
	if _, err := interruptible(c, func(ctx context.Context) (any, error) { return nil, m.RefinePath(ctx, data, options) }); err != nil {
		return nil, err
	}
	var coefficients, intercepts []float64
	for _, p := range m.Path {
		for at, x := range p.Coefficients {
			coefficients = append(coefficients, x*m.Units[at%len(m.Units)])
		}
		intercepts = append(intercepts, p.Intercepts...)
	}
	return fields{
		"coef": c.put(coefficients), "intercept": c.put(intercepts),
		"radius": column(c, m.Path, func(p regression.PathPoint) float64 { return p.Radius }),
		"lambda": column(c, m.Path, func(p regression.PathPoint) float64 { return p.Lambda }),
	}, nil
}

type linearPrediction struct {
	X                        *matrix
	Coefficients, Intercepts array
	Offset                   array
	Loss                     regression.Loss
	// Probabilities asks for those of the classes. Otherwise the answer has a prediction for each row, one output after another.
	Probabilities bool
}

func (c *call) predictLinear(r *linearPrediction) (fields, error) {
	x, err := c.matrix(r.X)
	if err != nil {
		return nil, err
	}
	all, intercepts := c.floats(r.Coefficients), c.floats(r.Intercepts)
	if len(intercepts) == 0 || len(all) != len(intercepts)*r.X.Cols {
		return nil, fmt.Errorf("%w: %d coefficients and %d intercepts for %d columns", frankwolfe.ErrDimension, len(all), len(intercepts), r.X.Cols)
	}
	// The answer is copied twice on its way.
	if err := memory.Check(3*8*float64(r.X.Rows)*float64(len(intercepts)), "predicting", "give fewer rows at a time"); err != nil {
		return nil, err
	}
	rows := slices.Collect(slices.Chunk(all, r.X.Cols))
	if r.Probabilities {
		m := &regression.Model{Loss: r.Loss, Coefficients: rows[0], Intercept: intercepts[0], ClassCoefficients: rows}
		if r.Loss == regression.Multinomial {
			m.ClassIntercepts = intercepts
		}
		p, err := m.Probabilities(x)
		if err != nil {
			return nil, err
		}
		return fields{"values": c.put(p.RawMatrix().Data)}, nil
	}
	var values []float64
	for k, row := range rows {
		more, err := (&regression.Model{Loss: r.Loss, Coefficients: row, Intercept: intercepts[k]}).PredictWithOffset(x, c.floats(r.Offset))
		if err != nil {
			return nil, err
		}
		values = append(values, more...)
	}
	return fields{"values": c.put(values)}, nil
}
