package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/regression"
)

// The largest coefficients are named in the chart of the path, and the next ones drawn in grey.
const namedPaths, drawnPaths = 7, 150

func (v *fitView) charts() []report.Chart {
	if len(v.Path) < 3 { // the first radius is 0, which a logarithmic axis has no place for
		return nil
	}
	chosen := v.Path[slices.IndexFunc(v.Path, func(p regression.PathPoint) bool { return p.Radius == v.Radius })].Coefficients
	last, order := v.Path[len(v.Path)-1].Coefficients, make([]int, len(chosen))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(math.Abs(chosen[b]), math.Abs(chosen[a])), cmp.Compare(math.Abs(last[b]), math.Abs(last[a])))
	})
	along := func(label string, y func(regression.PathPoint) float64) report.Series {
		s := report.Series{Label: label}
		for _, p := range v.Path {
			s.Points = append(s.Points, plotter.XY{X: p.Radius, Y: y(p)})
		}
		return s
	}
	paths := report.Chart{Title: "Coefficient path", XLabel: "radius", YLabel: "coefficient, on the scale of the fit", LinearY: true}
	for rank, j := range order[:min(len(order), drawnPaths)] {
		s := along("", func(p regression.PathPoint) float64 { return p.Coefficients[j] })
		if rank < namedPaths {
			s.Label = v.variable(j)
		}
		paths.Series = append(paths.Series, s)
	}
	zero := along("", func(regression.PathPoint) float64 { return 0 })
	zero.Guide = true
	paths.Series = append(paths.Series, zero)
	validation := report.Chart{Title: "Cross-validation", XLabel: "radius", YLabel: "held-out " + v.errorName(), LinearY: true, Series: []report.Series{
		along("mean, with one standard error in grey", func(p regression.PathPoint) float64 { return p.Error }),
		along("", func(p regression.PathPoint) float64 { return p.Error - p.StdErr }),
		along("", func(p regression.PathPoint) float64 { return p.Error + p.StdErr }),
	}}
	// A logarithmic axis has no place for the empty model.
	if v.Radius == 0 {
		validation.Title += ": the empty model was chosen"
		return []report.Chart{paths, validation}
	}
	return []report.Chart{paths.Marked("chosen", v.Radius), validation.Marked("chosen", v.Radius)}
}

// variable names entry j of a path's coefficients.
func (v *fitView) variable(j int) string {
	if v.Loss == regression.Multinomial {
		return fmt.Sprintf("%s (%s)", v.names[j%len(v.names)], v.schema.Labels[j/len(v.names)])
	}
	return v.names[j]
}
