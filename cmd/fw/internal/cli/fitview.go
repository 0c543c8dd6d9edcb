package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/plotter"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/regression"
)

// fitView presents a fitted linear model.
type fitView struct {
	*regression.Model
	schema      *dataset.Schema
	names       []string
	train, test quality
}

// quality is how well a model predicts some rows: its accuracy if it classifies, and else its RMSE and R².
type quality struct {
	rows      int
	score, r2 float64
}

func (v *fitView) isClassifier() bool { return v.Loss == regression.Logistic }

func (v *fitView) measure(train, test *dataset.Design) (err error) {
	if v.train, err = v.quality(train); err == nil && test != nil {
		v.test, err = v.quality(test)
	}
	return err
}

func (v *fitView) quality(d *dataset.Design) (quality, error) {
	scores, err := v.Predict(d.X)
	if err != nil {
		return quality{}, err
	}
	for i, y := range d.Y {
		if scores[i] -= y; !v.isClassifier() {
			scores[i] *= scores[i]
		} else if scores[i] < 0.5 && scores[i] >= -0.5 {
			scores[i] = 1
		} else {
			scores[i] = 0
		}
	}
	mean := stat.Mean(scores, d.Weights)
	if v.isClassifier() {
		return quality{rows: len(scores), score: mean}, nil
	}
	return quality{len(scores), math.Sqrt(mean), 1 - mean/stat.PopVariance(d.Y, d.Weights)}, nil
}

func (v *fitView) describe(q quality) string {
	if v.isClassifier() {
		return fmt.Sprintf("%.1f%% classified correctly", 100*q.score)
	}
	if math.IsNaN(q.r2) || math.IsInf(q.r2, 0) {
		return fmt.Sprintf("RMSE %.5g", q.score)
	}
	return fmt.Sprintf("RMSE %.5g, R² %.4f", q.score, q.r2)
}

func (v *fitView) errorName() string {
	return map[regression.Loss]string{regression.Squared: "RMSE", regression.Huber: "mean absolute error", regression.Logistic: "log loss"}[v.Loss]
}

// list joins the first few of n items.
func list(n int, item func(k int) string) string {
	const most = 6
	var items []string
	for k := range min(n, most) {
		items = append(items, item(k))
	}
	if n > most {
		items = append(items, fmt.Sprintf("and %d more", n-most))
	}
	return strings.Join(items, ", ")
}

func (v *fitView) notes(c *console) {
	if n := len(v.Constant); n > 0 {
		c.notice("Constant, so of no use in telling rows apart: %s.", list(n, func(k int) string { return fmt.Sprintf("%q", v.names[v.Constant[k]]) }))
	}
	if n := len(v.Repeats); n > 0 {
		c.notice("Duplicate columns, whose coefficients only count together: %s.", list(n, func(k int) string {
			return fmt.Sprintf("%q repeats %q", v.names[v.Repeats[k][0]], v.names[v.Repeats[k][1]])
		}))
	}
	if v.Standardized && !v.HasIntercept {
		c.notice("Standardizing centers the columns, which shows as an intercept; add --standardize=false for a fit through the origin.")
	}
	if k := slices.IndexFunc(v.Path, func(p regression.PathPoint) bool { return p.Radius == v.Radius }); k >= 0 {
		c.notice("Chose the radius %.6g by cross-validation, of %d tried; its %s on held-out rows is %.5g.", v.Radius, len(v.Path), v.errorName(), v.Path[k].Error)
	}
}

func (v *fitView) fields() object {
	coefficients := make(object, len(v.names))
	for k, name := range v.names {
		coefficients[k] = field{name, v.Coefficients[k]}
	}
	o, score := object{{"coefficients", coefficients}, {"intercept", v.Intercept}}, "rmse"
	if v.isClassifier() {
		o, score = append(o, field{"positive_label", v.schema.Labels[1]}), "accuracy"
	}
	if o = append(o, field{"train_" + score, v.train.score}); v.test.rows > 0 {
		o = append(o, field{"test_" + score, v.test.score})
	}
	return o
}

func (v *fitView) constraint() string {
	switch bounds := func(b []float64) string { return list(len(b), func(k int) string { return number(b[k]) }) }; {
	case v.Lower != nil:
		return fmt.Sprintf("the box from %s to %s", bounds(v.Lower), bounds(v.Upper))
	case v.Set[0] == 'l':
		return fmt.Sprintf("the %s ball of radius %.6g", v.Set, v.Radius)
	}
	return fmt.Sprintf("the %s of total %.6g", v.Set, v.Radius)
}

func (v *fitView) show(c *console) {
	subject := v.schema.Target
	if v.isClassifier() {
		subject = fmt.Sprintf("The log-odds that %s is %s", subject, v.schema.Labels[1])
	}
	c.say("%s, by the %s loss on %s:", subject, v.Loss, v.constraint())
	c.say("")
	rows := [][]string{{"column", " coefficient"}}
	for k, name := range v.names {
		if v.Coefficients[k] != 0 {
			rows = append(rows, []string{name, fmt.Sprintf("% .6g", v.Coefficients[k])})
		}
	}
	used := len(rows) - 1
	if v.HasIntercept || v.Intercept != 0 {
		rows = append(rows, []string{"(intercept)", fmt.Sprintf("% .6g", v.Intercept)})
	}
	c.table(rows)
	c.say("")
	c.say("It uses %d of %s. On the %s fitted: %s.", used, count(len(v.names), "column"), count(v.train.rows, "row"), v.describe(v.train))
	if v.test.rows > 0 {
		c.say("On the %s of the test file: %s.", count(v.test.rows, "row"), v.describe(v.test))
	}
}

// The largest coefficients are named in the chart of the path, and the next ones drawn in grey.
const namedPaths, drawnPaths = 7, 150

func (v *fitView) charts() []report.Chart {
	if v.Path == nil {
		return nil
	}
	chosen := v.Path[slices.IndexFunc(v.Path, func(p regression.PathPoint) bool { return p.Radius == v.Radius })].Coefficients
	last, order := v.Path[len(v.Path)-1].Coefficients, make([]int, len(v.names))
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
			s.Label = v.names[j]
		}
		paths.Series = append(paths.Series, s)
	}
	validation := report.Chart{Title: "Cross-validation", XLabel: "radius", YLabel: "held-out " + v.errorName(), LinearY: true, Series: []report.Series{
		along("mean, with one standard error in grey", func(p regression.PathPoint) float64 { return p.Error }),
		along("", func(p regression.PathPoint) float64 { return p.Error - p.StdErr }),
		along("", func(p regression.PathPoint) float64 { return p.Error + p.StdErr }),
	}}
	return []report.Chart{paths.Marked("chosen", v.Radius), validation.Marked("chosen", v.Radius)}
}
