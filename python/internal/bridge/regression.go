package bridge

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/regression"
)

type linearFit struct {
	solver
	watcher
	X                  *matrix
	Y, Weights, FoldBy array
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
	Balanced           bool
}

func (c *call) fitLinear(r *linearFit) (fields, error) {
	settings, errSettings := r.settings()
	x, err := c.matrix(r.X)
	if err = cmp.Or(errSettings, err); err != nil {
		return nil, err
	}
	data := regression.Data{X: x, Y: c.floats(r.Y), Weights: c.floats(r.Weights), FoldBy: c.floats(r.FoldBy), Offset: c.floats(r.Offset)}
	for _, split := range r.Splits {
		data.Splits = append(data.Splits, regression.Split{Train: view[int](c, split[0]), Test: view[int](c, split[1])})
	}
	tell := c.follow(r.watcher, &settings)
	m, err := interruptible(c, func(ctx context.Context) (*regression.Model, error) {
		return regression.Fit(ctx, data, &regression.Options{
			Loss: regression.Loss(r.Loss), Rho: float64(r.Rho), Set: r.Set, Radius: float64(r.Radius), RadiusFactor: float64(r.RadiusFactor),
			Lower: c.floats(r.Lower), Upper: c.floats(r.Upper), Standardize: r.Standardize, Intercept: r.Intercept, Folds: r.Folds, Solver: &settings,
			Ridge: float64(r.Ridge), Nonnegative: r.Nonnegative, Free: view[int](c, r.Free), Groups: view[int](c, r.Groups), OrderedFolds: r.OrderedFolds, OneSE: r.OneSE,
			SklearnAlpha: float64(r.Alpha), L1Ratio: r.L1Ratio, PenaltyFactors: c.floats(r.Factors), WeighGroups: r.WeighGroups, Balanced: r.Balanced,
			OnPath: func(p regression.PathPoint) { tell("cross-validating: radius %.4g, error %.5g", p.Radius, p.Error) },
		})
	})
	if err != nil {
		return nil, err
	}
	out := report(&m.Report, &settings)
	out["loss"], out["radius"], out["region"], out["counters"], out["separated"] = m.Loss, number(m.Radius), c.region(m.Region), m.Counters, m.Separated
	out["cut_short"] = m.CutShort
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
		var coefficients, intercepts []float64
		for _, p := range m.Path {
			for at, x := range p.Coefficients {
				coefficients = append(coefficients, x*m.Units[at%len(m.Units)])
			}
			intercepts = append(intercepts, p.Intercepts...)
		}
		out["path"] = fields{
			"coef": c.put(coefficients), "intercept": c.put(intercepts),
			"radius":         column(c, m.Path, func(p regression.PathPoint) float64 { return p.Radius }),
			"error":          column(c, m.Path, func(p regression.PathPoint) float64 { return p.Error }),
			"standard_error": column(c, m.Path, func(p regression.PathPoint) float64 { return p.StdErr }),
		}
	}
	return out, nil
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
