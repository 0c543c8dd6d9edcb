package paper

import (
	"context"
	_ "embed"
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/regression"
)

// BostonCredit must go with any use of the Boston data.
const BostonCredit = "Boston housing data: Harrison and Rubinfeld (1978). Its column B, which is derived from the share of Black residents, " +
	"is known to be ethically problematic, and is here only to reproduce the paper."

//go:embed boston.csv
var bostonText string

// BostonData returns the 506 rows, with the median house value as the target.
func BostonData() (regression.Data, error) {
	lines := strings.Fields(bostonText)[1:]
	var x, y []float64
	for _, line := range lines {
		for field := range strings.SplitSeq(line, ",") {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return regression.Data{}, fmt.Errorf("the embedded Boston data: %w", err)
			}
			x = append(x, value)
		}
		x, y = x[:len(x)-1], append(y, x[len(x)-1])
	}
	return regression.Data{X: mat.NewDense(len(y), len(x)/len(y), x), Y: y}, nil
}

// Boston returns the instances of Figures 1 and 2.
func Boston() ([]*Instance, error) {
	data, err := BostonData()
	if err != nil {
		return nil, err
	}
	var instances []*Instance
	for k, set := range []string{"l2", "l5"} {
		for _, place := range []struct {
			name   string
			factor float64
		}{{"exterior", 0.5}, {"interior", 1.5}} {
			solve := func(ctx context.Context, settings frankwolfe.Settings) (*frankwolfe.Report, error) {
				m, err := regression.Fit(ctx, data, &regression.Options{Set: set, RadiusFactor: place.factor, Solver: &settings})
				if err != nil {
					return nil, err
				}
				return &m.Report, nil
			}
			instances = append(instances, &Instance{
				Name: "boston-" + set + "-" + place.name, Title: fmt.Sprintf("Figure %d: Boston, %s ball, %s", k+1, strings.ToUpper(set), place.name),
				Figure: k + 1, Iterations: 100_000, Solve: solve,
				reference: func(ctx context.Context) (*frankwolfe.Report, error) {
					return solve(ctx, frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-14})
				},
			})
		}
	}
	return instances, nil
}
