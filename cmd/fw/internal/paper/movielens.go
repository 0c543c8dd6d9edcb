package paper

import (
	"context"
	"fmt"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
)

// MovieLensCredit must go with any use of the MovieLens data.
const MovieLensCredit = "MovieLens 100K: GroupLens Research; Harper and Konstan (2015). Its terms forbid redistribution, so it is not included."

// MovieLensSource is where to get it.
const MovieLensSource = "https://grouplens.org/datasets/movielens/100k/"

// IsMovieLens reports whether the ratings have the shape of MovieLens 100K.
func IsMovieLens(r *completion.Ratings) bool {
	return len(r.Users) == 943 && len(r.Items) == 1682 && len(r.Value) == 100_000
}

// MovieLens returns the instances of Figure 3. A positive oracleTol fixes the oracle's residual.
func MovieLens(ratings *completion.Ratings, oracleTol float64) []*Instance {
	var instances []*Instance
	for _, radius := range []float64{1000, 3000} {
		solve := func(ctx context.Context, settings frankwolfe.Settings) (*frankwolfe.Report, error) {
			m, err := completion.Fit(ctx, ratings, &completion.Options{
				Loss: completion.Huber, Center: completion.None, Radius: radius, OracleTol: oracleTol, Solver: &settings,
			})
			if err != nil {
				return nil, err
			}
			return &m.Report, nil
		}
		instances = append(instances, &Instance{
			Name: fmt.Sprintf("movielens-%g", radius), Title: fmt.Sprintf("Figure 3: MovieLens, radius %g", radius),
			Figure: 3, Iterations: 10_000, Solve: solve,
			reference: func(ctx context.Context) (*frankwolfe.Report, error) {
				return solve(ctx, frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-9, Iterations: 100})
			},
		})
	}
	return instances
}
