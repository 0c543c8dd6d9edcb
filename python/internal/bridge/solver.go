package bridge

import (
	"cmp"
	"math"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// solver is the settings that every solve takes, under the names of fw's flags and with their meaning.
type solver struct {
	Method     string  `json:"method"`
	Step       string  `json:"step"`
	Tol        *number `json:"tol"`
	RelTol     *number `json:"rtol"`
	Iterations *int    `json:"iterations"`
	TimeLimit  number  `json:"time_limit"`
	Threads    int     `json:"threads"`
	Seed       uint64  `json:"seed"`
}

func (s *solver) settings() (out frankwolfe.Settings, err error) {
	const longest = 1e9 // seconds, well within a Duration
	out = frankwolfe.Settings{Method: frankwolfe.Auto, Threads: s.Threads, Seed: s.Seed}
	out.Tol, out.RelTol = float64(*cmp.Or(s.Tol, new(number))), float64(*cmp.Or(s.RelTol, new(number)))
	out.RunAll = (s.Tol != nil || s.RelTol != nil) && out.Tol == 0 && out.RelTol == 0
	switch {
	case !(s.TimeLimit >= 0):
		return out, fitting.Invalid("time_limit is %v; it must be seconds, 0 or more", s.TimeLimit)
	case s.Iterations != nil && *s.Iterations < 1:
		return out, fitting.Invalid("iterations is %d; it must be 1 or more", *s.Iterations)
	}
	out.Iterations, out.TimeLimit = *cmp.Or(s.Iterations, new(int)), time.Duration(math.Ceil(min(float64(s.TimeLimit), longest)*float64(time.Second)))
	if s.Step != "" {
		out.Method = frankwolfe.Vanilla
		if out.Step, err = fitting.ParseStep(s.Step); err != nil {
			return out, fitting.Invalid("step: %v", err)
		}
	}
	if s.Method == "" {
		return out, nil
	}
	var names []string
	for _, out.Method = range fitting.Methods() {
		if names = append(names, out.Method.String()); out.Method.String() == s.Method {
			return out, nil
		}
	}
	return out, fitting.Invalid("the method %q is unknown; %s", s.Method, suggest.Hint(s.Method, names))
}

func report(r *frankwolfe.Report, settings *frankwolfe.Settings) fields {
	return fields{
		"status": r.Status.String(), "method": r.Method, "step": r.Step, "iterations": r.Iterations, "objective": number(r.Objective), "gap": number(r.Gap),
		"primaldual": number(r.PrimalDual), "lower_bound": number(r.LowerBound), "seconds": number(r.Elapsed.Seconds()), "not_convex": r.NotConvex,
		"run_all": settings.RunAll, "notes": append([]string{}, r.Notes...),
	}
}

func (c *call) region(r *frankwolfe.Region) []fields {
	if r == nil {
		return nil
	}
	return []fields{c.put(r.Lower), c.put(r.Upper)}
}

// column returns one number of each row, as an array.
func column[T any](c *call, rows []T, of func(T) float64) fields {
	x := make([]float64, len(rows))
	for k, row := range rows {
		x[k] = of(row)
	}
	return c.put(x)
}
