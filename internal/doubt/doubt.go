// Package doubt says what a user may not expect of a fitted model, for both front ends.
package doubt

import (
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/regression"
)

// Regression is for a model of the target y.
func Regression(m *regression.Model, name func(column int) string, y []float64) (all []notice.Message) {
	quoted := func(columns []int) string {
		return notice.List(len(columns), func(k int) string { return strconv.Quote(name(columns[k])) })
	}
	if m.Counters != nil {
		all = append(all, notice.New(notice.Doubted,
			"a column counts time or rows, and is weighed like the others: %s; "+
				"leave it out with %v, unless it is meant as a trend", quoted(m.Counters), notice.Set("drop")))
	}
	if m.Separated {
		all = append(all, notice.New(notice.Doubted, "the free columns predict some rows without fail, so their "+
			"coefficients could grow for ever and their sizes mean nothing; take them out of %v", notice.Set("free")))
	}
	if parts := partsOfTarget(m); parts != nil {
		all = append(all, notice.New(notice.Doubted,
			"the target is the sum or the difference of %s; if it is computed "+
				"from those, or they are known only afterwards, leave them out with %v", quoted(parts), notice.Set("drop")))
	}
	if m.Tied {
		all = append(all, notice.New(notice.Changed, "Many sets of coefficients fit these rows equally well; this is the one of least norm."))
	}
	// Columns that are centered already leave an intercept below this share of the target.
	const rounding = 1e-9
	intercept := max(math.Abs(m.Intercept), kernel.AbsMax(m.ClassIntercepts))
	if m.Standardized && !m.HasIntercept && intercept > rounding*kernel.AbsMax(y) {
		all = append(all, notice.New(notice.Changed, "Z-scores are centered, which shows as an intercept; "+
			"leave out %v for a fit through the origin.", notice.Set("standardize")))
	}
	return all
}

// partsOfTarget returns the columns that add up to it, if validation has found that several do. Cents may be rounded.
func partsOfTarget(m *regression.Model) (parts []int) {
	const exact = 1e-2
	k := slices.IndexFunc(m.Path, func(p regression.PathPoint) bool { return p.Radius == m.Radius })
	if k < 0 || m.Classes != nil || !(m.Path[k].Error < exact*m.Path[0].Error) {
		return nil
	}
	for j, x := range m.Coefficients {
		switch {
		case math.Abs(x) <= exact*math.Abs(m.Units[j]):
		case math.Abs(math.Abs(x)-1) <= 5*exact:
			parts = append(parts, j)
		default:
			return nil
		}
	}
	if len(parts) < 2 {
		return nil
	}
	return parts
}
