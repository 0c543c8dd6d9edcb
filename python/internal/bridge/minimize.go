package bridge

import (
	"cmp"
	"context"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

// exchange is the memory through which the caller's functions take their arguments, and give their results.
type exchange struct {
	*call
	in, out, scalars []float64
	terms            []int
}

// at returns the result of a function of a vector.
func (e *exchange) at(function int, x []float64) []float64 {
	copy(e.in, x)
	e.ask(function)
	return e.out
}

// scalar returns the result of a function of a vector, and of the given numbers, that gives a number.
func (e *exchange) scalar(function int, x []float64, numbers ...float64) float64 {
	copy(e.scalars, numbers)
	return e.at(function, x)[0]
}

type request struct {
	solver
	Set                           shape
	In, Out, Scalars, Rows, Start array
	Batch                         int    `json:"batch"`
	Repair                        bool   `json:"repair"`
	NonConvex                     bool   `json:"nonconvex"`
	Unchecked                     bool   `json:"unchecked"`
	Lipschitz                     number `json:"lipschitz"`
	Trace                         frankwolfe.Tracing
	Paths                         *paths
	Resume                        *earlier
	Hessian                       *hessian
	Terms                         []term
	Limits                        []limit
	KeepFeasible                  bool
	Constraints                   []rows
	RowTol                        number `json:"constr_tol"`
	// Paired says that Jac also gives the value.
	Paired bool
	// These are the numbers of the caller's functions, or 0.
	Fun, Jac, TermJac, Domain, G, Hook, Bend int
}

// function is the caller's objective.
type function struct {
	*exchange
	*request
	memory *problem.Memory
}

func (f function) Grad(grad, x []float64) { copy(grad, f.at(f.Jac, x)) }

// Describe tells the solver which further functions the caller has given.
func (f function) Describe(d *problem.Objective) {
	switch {
	case f.Jac == 0:
		*d = problem.Zero()
	case f.Paired:
		d.FuncGrad = func(grad, x []float64) float64 {
			f.Grad(grad, x)
			return f.scalars[0]
		}
	case f.Fun != 0:
		d.Func = func(x []float64) float64 { return f.scalar(f.Fun, x) }
	case f.Domain != 0:
		d.Err = fitting.Invalid("a domain needs fun as well as jac")
	}
	if f.Domain != 0 {
		d.InDomain = func(x []float64) bool { return f.scalar(f.Domain, x) != 0 }
	}
	if f.Bend != 0 {
		d.SetCurvature(func(diagonal, x []float64) { copy(diagonal, f.at(f.Bend, x)) })
	}
	if f.Hessian != nil {
		f.describeHessian(d, f.Hessian)
	}
	d.Memory, d.KeepFeasible = f.memory, f.KeepFeasible
	d.Terms, d.TermGrad = len(f.terms), f.termGrad
}

func (f function) termGrad(grad, x []float64, terms []int) {
	clear(grad)
	for part := range slices.Chunk(terms, len(f.terms)) {
		f.scalars[0] = float64(copy(f.terms, part))
		kernel.Axpy(grad, 1, f.at(f.TermJac, x))
	}
}

func (f function) allSettings() (frankwolfe.Settings, error) {
	s, err := f.settings()
	s.Start, s.Batch, s.Repair, s.NonConvex, s.Trace = slices.Clone(f.floats(f.Start)), f.Batch, f.Repair,
		f.NonConvex, f.Trace
	s.RowTol = float64(f.RowTol)
	if f.G != 0 {
		s.Step = step.OpenLoop{G: func(t int) float64 { return f.scalar(f.G, nil, float64(t)) }, Unchecked: f.Unchecked}
	} else if f.Step == "short" {
		s.Step = step.Short(float64(f.Lipschitz))
	}
	if f.Hook != 0 {
		s.Hook = func(r frankwolfe.Record, x []float64) bool {
			return f.scalar(f.Hook, x, float64(r.T), r.Objective, r.Gap, r.PrimalDual) != 0
		}
	}
	return s, err
}

// minimize stays on the caller's thread, where its functions run, and with them its signal handlers.
func (c *call) minimize(r *request) (fields, error) {
	f := function{
		&exchange{
			c, c.floats(r.In), c.floats(r.Out), c.floats(r.Scalars), view[int](c, r.Rows),
		}, r, new(problem.Memory),
	}
	settings, errSettings := f.allSettings()
	constraint, err := c.set(&r.Set, f.exchange)
	if err := cmp.Or(errSettings, err); err != nil {
		return nil, err
	}
	if constraint, err = c.constrained(constraint, r.Constraints); err != nil {
		return nil, err
	}
	if r.Resume != nil {
		settings.Resume = c.recall(r.Resume, f.memory)
	}
	if r.Paths != nil {
		if settings.Resume, err = c.resume(r.Paths, &r.Set); err != nil {
			return nil, err
		}
	}
	for _, l := range r.Limits {
		constraint = set.Limited(constraint, function{
			f.exchange, &request{Paired: true, Jac: l.Jac, Hessian: l.Hessian}, nil,
		}, float64(l.Upper))
	}
	objective, err := c.plus(f, r.Terms)
	if err != nil {
		return nil, err
	}
	result, err := frankwolfe.Minimize(context.Background(), objective, constraint, &settings)
	if err != nil {
		return nil, err
	}
	out := report(&result.Report, &settings)
	copy(f.in, result.X) // which spares a large point the copies of a reply
	out["region"], out["constr_violation"], out["multipliers"] = c.region(result.Region), number(result.Violation),
		c.put(result.Multipliers)
	out["not_smooth"], out["memory"] = result.NotSmooth, c.putMemory(f.memory)
	out["nfev"], out["njev"], out["noracle"] = result.Calls.Value, result.Calls.Gradient, result.Calls.Oracle
	if out["reduced_costs"] = nil; result.ReducedCosts != nil {
		out["reduced_costs"] = c.put(result.ReducedCosts)
	}
	if f := result.Factors; f != nil {
		out["factors"] = []fields{c.put(slices.Concat(f.Left...)), c.put(f.Values), c.put(slices.Concat(f.Right...))}
	}
	if result.Paths != nil {
		out["paths"] = c.putPaths(result.Paths)
	}
	type record = frankwolfe.Record
	out["trace"] = fields{
		"t":          column(c, result.Trace, func(r record) float64 { return float64(r.T) }),
		"objective":  column(c, result.Trace, func(r record) float64 { return r.Objective }),
		"gap":        column(c, result.Trace, func(r record) float64 { return r.Gap }),
		"primaldual": column(c, result.Trace, func(r record) float64 { return r.PrimalDual }),
		"seconds":    column(c, result.Trace, func(r record) float64 { return r.Elapsed.Seconds() }),
	}
	return out, nil
}
