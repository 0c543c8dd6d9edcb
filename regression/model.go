package regression

import "github.com/frankwolfe/frankwolfe"

// Model is a fitted linear model. Its Report is on the scale of the fit.
type Model struct {
	frankwolfe.Report
	// These are the options as they were resolved. Rho is 0 unless Loss is Huber.
	Loss                       Loss
	Rho                        float64
	Set                        string
	Radius                     float64
	Lower, Upper               []float64
	Standardized, HasIntercept bool

	// Coefficients and Intercept are in the units of the data. A multinomial model has ClassCoefficients instead.
	Coefficients []float64
	Intercept    float64
	// Classes holds the values of a target of labels, in order. Of two, the last is the positive one.
	Classes []float64

	// Path lists the radii that cross-validation tried, in order, if it chose the radius. The first is 0: the empty model.
	Path []PathPoint
	// Constant lists the columns that do not vary. On a ball with centered
	// columns, their coefficients are 0.
	Constant []int
	// Repeats pairs each column that equals an earlier one, on the scale of the
	// fit, with that one. Only the sum of their coefficients is determined.
	Repeats [][2]int

	// These too are the options as they were resolved.
	Ridge        float64
	Nonnegative  bool
	Free, Groups []int

	// ClassCoefficients and ClassIntercepts are those of each of the Classes, under the multinomial loss.
	ClassCoefficients [][]float64
	ClassIntercepts   []float64

	// Penalty is the one that matches the radius, on the sets l1, l2 and group-l1.
	Penalty *Penalty
	// Region is nil unless no bound is proven. Under infinite bounds it is then the box in which Gap holds, on the
	// scale of the fit, with an entry for each column that is not free, one class after another.
	Region *frankwolfe.Region
	// Counters lists the columns that seem to count time or rows, on a set that is no ball and so takes them as they are.
	Counters []int
	// Separated says that the free columns tell some labels, or counts of 0, from the rest without fail.
	// The loss then has no minimum, only a limit, and the size of their coefficients means nothing.
	Separated bool
	// CutShort says that the time limit or the context ended the search for the radius, so that
	// a better one may have been missed. The Status is then that limit's, and the bound is for this radius.
	CutShort bool

	// These too are the options as they were resolved. HasOffset says that the data had one, so that predictions need one: see [Model.PredictWithOffset].
	PenaltyFactors                   []float64
	WeighGroups, Balanced, HasOffset bool
	// Units turn each column's coefficients on the Path into the units of the data, as factors.
	Units []float64
	// Power is 0 unless Loss is Tweedie.
	Power float64

	// Uncentered says that the columns were Standardized by their deviations alone, for a fit through the origin.
	Uncentered bool
	// ByTime says that cross-validation took ordered folds from Data.Times.
	ByTime bool
	// Tied says that the method had found one of many optima, on a simplex or a box, and that it was replaced by the one of least norm.
	Tied bool
}
