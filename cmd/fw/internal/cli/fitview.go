package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/regression"
)

// fitView presents a fitted linear model.
type fitView struct {
	*regression.Model
	schema *dataset.Schema
	names  []string
	// empty is the test of the model with no column.
	train, test, empty quality
	oneSE              bool
	pathSeconds        float64
}

// quality is how well a model predicts some rows.
type quality struct {
	regression.Quality
	rows int
}

func measure(m *regression.Model, d *dataset.Design) (quality, error) {
	q, err := m.Score(regression.Data{X: d.X, Y: d.Y, Weights: d.Weights, Offset: d.Offset})
	return quality{q, len(d.Y)}, err
}

// figure is one measure of quality, with its JSON name and its wording.
type figure struct {
	name  string
	value float64
	text  string
}

// figures returns the measures that apply.
func (q quality) figures() []figure {
	if q.rows == 0 {
		return nil
	}
	return slices.DeleteFunc([]figure{
		{"deviance", q.Deviance, fmt.Sprintf("mean deviance %.5g", q.Deviance)},
		{"rmse", q.RMSE, fmt.Sprintf("RMSE %.5g", q.RMSE)},
		{"r2", q.R2, fmt.Sprintf("R² %.4f", q.R2)},
		{"accuracy", q.Accuracy, fmt.Sprintf("%.1f%% classified correctly", 100*q.Accuracy)},
		{"log_loss", q.LogLoss, fmt.Sprintf("log loss %.4g", q.LogLoss)},
		{"auc", q.AUC, fmt.Sprintf("AUC %.4f", q.AUC)},
	}, func(f figure) bool { return !kernel.Finite(f.value) })
}

func (q quality) String() string {
	var parts []string
	for _, f := range q.figures() {
		parts = append(parts, f.text)
	}
	return strings.Join(parts, ", ")
}

func (v *fitView) errorName() string {
	if v.Loss.LogLink() {
		return "mean deviance"
	}
	names := map[regression.Loss]string{regression.Squared: "RMSE", regression.Huber: "mean absolute error"}
	return cmp.Or(names[v.Loss], "log loss")
}

func (v *fitView) quoted(columns []int) string {
	return notice.List(len(columns), func(k int) string { return fmt.Sprintf("%q", v.names[columns[k]]) })
}

func (v *fitView) notes(c *console) {
	if v.Constant != nil {
		c.notice("Constant, so of no use in telling rows apart: %s.", v.quoted(v.Constant))
	}
	if n := len(v.Repeats); n > 0 {
		c.notice("Duplicate columns, whose coefficients only count together: %s.", notice.List(n, func(k int) string {
			return fmt.Sprintf("%q repeats %q", v.names[v.Repeats[k][0]], v.names[v.Repeats[k][1]])
		}))
	}
	if k := slices.IndexFunc(v.Path, func(p regression.PathPoint) bool { return p.Radius == v.Radius }); k >= 0 {
		rule := ""
		if v.oneSE {
			rule = " and the one-standard-error rule"
		}
		if v.Radius == 0 {
			c.notice("No column earns its place on held-out rows, so the model is the empty one.")
		}
		c.notice("Chose the radius %.6g by cross-validation%s, of %d tried; its %s on held-out rows is %.5g.", v.Radius, rule, len(v.Path), v.errorName(), v.Path[k].Error)
	}
}

func named(names []string, values []float64) object {
	o := make(object, len(names))
	for k, name := range names {
		o[k] = field{name, values[k]}
	}
	return o
}

func (v *fitView) fields() (o object) {
	if labels := v.schema.Labels; v.Loss == regression.Multinomial {
		var classes object
		for k, label := range labels {
			classes = append(classes, field{label, named(v.names, v.ClassCoefficients[k])})
		}
		o = object{{"coefficients", classes}, {"intercept", named(labels, v.ClassIntercepts)}, {"labels", labels}}
	} else {
		o = object{{"coefficients", named(v.names, v.Coefficients)}, {"intercept", v.Intercept}}
	}
	if v.Loss == regression.Tweedie {
		o = append(o, field{"power", v.Power})
	}
	if v.Loss == regression.Logistic {
		o = append(o, field{"positive_label", v.schema.Labels[1]})
	}
	for _, f := range v.train.figures() {
		o = append(o, field{"train_" + f.name, f.value})
	}
	for _, f := range v.test.figures() {
		o = append(o, field{"test_" + f.name, f.value})
	}
	for _, f := range v.empty.figures() {
		o = append(o, field{"empty_" + f.name, f.value})
	}
	if v.test.rows > 0 && v.Loss.LogLink() {
		o = append(o, field{"test_actual", v.test.Actual}, field{"test_predicted", v.test.Predicted})
	}
	if p := v.Penalty; p != nil {
		o = append(o, field{"lambda", p.Lambda}, field{"penalty", object{
			{"l1", p.L1}, {"l2", p.L2}, {"glmnet", object{{"lambda", p.Lambda}, {"alpha", p.Alpha}}}, {"sklearn", v.sklearn()},
		}})
	}
	if v.Path != nil {
		o = append(o, field{"path", v.path()}, field{"path_seconds", v.pathSeconds})
	}
	if v.Region != nil {
		o = append(o, field{"region", object{{"lower", lowerBounds(v.Region.Lower)}, {"upper", upperBounds(v.Region.Upper)}}})
	}
	return o
}

// path returns the fits that cross-validation tried, with the coefficients of the columns that any of them uses.
func (v *fitView) path() (points []object) {
	n := len(v.names)
	used := make([]bool, n)
	for _, p := range v.Path {
		for at, x := range p.Coefficients {
			if x != 0 {
				used[at%n] = true
			}
		}
	}
	for _, p := range v.Path {
		var outputs object
		for k := range p.Intercepts {
			row := object{}
			for j, x := range p.Coefficients[k*n:][:n] {
				if used[j] {
					row = append(row, field{v.names[j], x * v.Units[j]})
				}
			}
			if outputs = append(outputs, field{"", row}); v.Loss == regression.Multinomial {
				outputs[k].name = v.schema.Labels[k]
			}
		}
		var coefficients, intercept any = outputs[0].value, p.Intercepts[0]
		if v.Loss == regression.Multinomial {
			coefficients, intercept = outputs, named(v.schema.Labels, p.Intercepts)
		}
		point := object{{"radius", p.Radius}, {"error", p.Error}, {"standard_error", p.StdErr}, {"converged", p.Converged}}
		if v.Penalty != nil && p.Converged {
			point = append(point, field{"lambda", p.Lambda})
		}
		points = append(points, append(point, field{"coefficients", coefficients}, field{"intercept", intercept}))
	}
	return points
}

// sklearn returns the arguments of scikit-learn's estimator for the loss.
func (v *fitView) sklearn() object {
	p := v.Penalty
	if v.schema.Labels != nil && kernel.Finite(p.C) {
		return object{{"C", p.C}, {"l1_ratio", p.L1Ratio}}
	}
	return object{{"alpha", p.SklearnAlpha}, {"l1_ratio", p.L1Ratio}}
}

func (v *fitView) constraint() (text string) {
	bounds := func(b []float64) string { return notice.List(len(b), func(k int) string { return number(b[k]) }) }
	switch {
	case v.Lower != nil:
		text = fmt.Sprintf("the box from %s to %s", bounds(v.Lower), bounds(v.Upper))
	case strings.HasSuffix(v.Set, "simplex"):
		text = fmt.Sprintf("the %s of total %.6g", v.Set, v.Radius)
	case v.Nonnegative:
		text = fmt.Sprintf("the nonnegative part of the %s ball of radius %.6g", v.Set, v.Radius)
	default:
		text = fmt.Sprintf("the %s ball of radius %.6g", v.Set, v.Radius)
	}
	if v.Ridge > 0 {
		text += fmt.Sprintf(", with a ridge of %.6g", v.Ridge)
	}
	if v.PenaltyFactors != nil || v.WeighGroups {
		text += ", with its columns weighted"
	}
	if v.Free != nil {
		text += ", leaving free " + v.quoted(v.Free)
	}
	return text
}

func (v *fitView) subject() string {
	switch target := v.schema.Target; v.Loss {
	case regression.Logistic:
		return fmt.Sprintf("The log-odds that %s is %s", target, v.schema.Labels[1])
	case regression.Poisson, regression.Gamma, regression.Tweedie:
		return "The logarithm of the expected " + target
	case regression.Multinomial:
		return "The score of each label of " + target
	}
	return v.schema.Target
}

// table returns the coefficients that are not 0, with a column for each class if there are several, and how many rows those make.
func (v *fitView) table() (rows [][]string, used int) {
	heads, coefficients, intercepts := []string{"coefficient"}, [][]float64{v.Coefficients}, []float64{v.Intercept}
	if v.Loss == regression.Multinomial {
		heads, coefficients, intercepts = v.schema.Labels, v.ClassCoefficients, v.ClassIntercepts
	}
	rows = [][]string{{"column"}}
	for _, head := range heads {
		rows[0] = append(rows[0], " "+head)
	}
	add := func(name string, values []float64, always bool) {
		if always || kernel.AbsMax(values) > 0 {
			row := []string{name}
			for _, value := range values {
				row = append(row, fmt.Sprintf("% .6g", value))
			}
			rows = append(rows, row)
		}
	}
	values := make([]float64, len(heads))
	for j, name := range v.names {
		for k := range values {
			values[k] = coefficients[k][j]
		}
		add(name, values, false)
	}
	used = len(rows) - 1
	add("(intercept)", intercepts, v.HasIntercept)
	return rows, used
}

func (v *fitView) show(c *console) {
	c.say("%s, by the %s loss on %s:", v.subject(), v.Loss, v.constraint())
	c.say("")
	rows, used := v.table()
	c.table(rows)
	c.say("")
	if name := v.schema.Offset; name != "" {
		c.say("The offset %q is added to that.", name)
	}
	if name := v.schema.Exposure; name != "" {
		c.say("That is for one unit of the exposure %q.", name)
	}
	c.say("It uses %d of %s. On the %s fitted: %s.", used, count(len(v.names), "column"), count(v.train.rows, "row"), v.train)
	if v.test.rows > 0 {
		c.say("On the %s of the test file: %s.", count(v.test.rows, "row"), v.test)
		c.say("There the empty model has: %s.", v.empty)
	}
	if v.test.rows > 0 && v.Loss.LogLink() {
		c.say("The actual total there is %.6g, and the predicted %.6g.", v.test.Actual, v.test.Predicted)
	}
	v.showPenalty(c)
}

// showPenalty names the arguments that give the same fit elsewhere, where some do.
func (v *fitView) showPenalty(c *console) {
	p := v.Penalty
	switch {
	case p == nil || v.Loss == regression.Huber || v.Radius == 0 && p.Lambda == 0:
	case p.Lambda == 0:
		c.say("The radius does not hold the fit back: the penalty that matches it is 0.")
	case v.Standardized && !v.HasIntercept && !v.Uncentered && v.Loss != regression.Squared:
		// With no intercept the others do not center the columns.
	case v.Set == "group-l1":
		c.say("The same fit has the penalty %.5g on each group's norm, in glmnet's scaling.", p.Lambda*p.Alpha)
	default:
		c.say("The same fit has %s.", strings.Join(slices.DeleteFunc([]string{v.inGlmnet(), v.inPython()}, isEmpty), ", or "))
	}
}

func isEmpty(text string) bool { return text == "" }

func (v *fitView) inGlmnet() string {
	text := fmt.Sprintf("lambda %.5g and alpha %.4g in glmnet", v.Penalty.Lambda, v.Penalty.Alpha)
	switch {
	case v.Standardized && v.HasIntercept:
		return text
	case v.Uncentered:
		return text + " with intercept=FALSE"
	case v.Standardized:
		return text + " with its intercept"
	case v.HasIntercept:
		return text + " with standardize=FALSE"
	}
	return text + " with standardize=FALSE and intercept=FALSE"
}

// inPython is empty for a model with parts that scikit-learn lacks. For a logarithmic link that has no lasso, and glum has.
func (v *fitView) inPython() string {
	if v.Free != nil || v.PenaltyFactors != nil || v.HasOffset && !v.Loss.LogLink() || v.Nonnegative && v.Loss != regression.Squared {
		return ""
	}
	library, strength := "scikit-learn", v.sklearn()[0]
	if v.Loss.LogLink() {
		library = "glum"
	}
	if !v.HasIntercept && (!v.Standardized || v.Uncentered) {
		library += " with fit_intercept=False"
	}
	return fmt.Sprintf("%s %.5g and l1_ratio %.4g in %s", strength.name, strength.value, v.Penalty.L1Ratio, library)
}
