package report

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/plotter"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
)

// panel is a chart with a name for its files.
type panel struct {
	name string
	Chart
}

// envelopeDivisor makes each point of a chart the highest of a stretch of t/8 iterations.
// Drawn whole, an oscillating curve is a solid band that hides the others.
const envelopeDivisor = 8

// points returns the upper envelope of measure m along a run. Subopt is left out where the optimum is too uncertain to tell it.
func points(s *study.Study, run *study.Run, m study.Measure, byTime bool) plotter.XYs {
	var xys plotter.XYs
	floor, stretchEnd := s.Floor(m), 0
	for _, r := range run.Trace {
		p := plotter.XY{X: float64(r.T), Y: s.Value(r, m)}
		if byTime {
			p.X = r.Elapsed.Seconds()
		}
		if p.Y <= floor/4 || m == study.Subopt && p.Y <= floor {
			p.Y = 0
		}
		if r.T >= stretchEnd {
			xys, stretchEnd = append(xys, p), r.T+1+r.T/envelopeDivisor
		} else if top := &xys[len(xys)-1]; p.Y > top.Y {
			*top = p
		}
	}
	return xys
}

func measureChart(s *study.Study, m study.Measure, byTime bool) Chart {
	c := Chart{Title: s.Title, XLabel: "iteration t", YLabel: m.String()}
	top, end := 0.0, 1.0
	for _, run := range s.Runs {
		c.Series = append(c.Series, Series{Label: run.Label(), Points: points(s, run, m, byTime)})
		top, end = max(top, s.Value(run.Trace[min(1, len(run.Trace)-1)], m)), max(end, float64(run.Iterations))
	}
	if byTime {
		c.XLabel = "seconds"
	} else {
		top *= 10 // clear of 2/(t+2), which it would hide
		c.Series = append(c.Series, Series{Label: "1/t²", Guide: true, Points: plotter.XYs{{X: 1, Y: top}, {X: end, Y: top / (end * end)}}})
	}
	return c
}

func boundChart(s *study.Study, run *study.Run) Chart {
	b := run.Bound
	bound := Series{Label: fmt.Sprintf("bound: r=%.2g, M=%.3g, S=%d, ε=1", b.R, b.M, b.S)}
	for _, p := range b.Curve {
		bound.Points = append(bound.Points, plotter.XY{X: float64(p.T), Y: math.Min(p.Value, 1e300)})
	}
	return Chart{
		Title: "Theorem 3.2 for " + run.Label(), XLabel: "iteration t", YLabel: "primaldual",
		Series: []Series{{Label: run.Label(), Points: points(s, run, study.PrimalDual, false)}, bound},
	}
}

// panels returns a study's charts by iteration and, if full, those by time and of the bounds.
func panels(s *study.Study, full bool) []panel {
	var all []panel
	for _, m := range study.Measures {
		all = append(all, panel{s.Name + "-" + m.String(), measureChart(s, m, false)})
	}
	if !full {
		return all
	}
	for _, m := range study.Measures {
		all = append(all, panel{s.Name + "-" + m.String() + "-seconds", measureChart(s, m, true)})
	}
	for _, run := range s.Runs {
		if run.Bound != nil {
			all = append(all, panel{s.Name + "-bound-" + run.Step, boundChart(s, run)})
		}
	}
	return all
}

// Convergence returns the chart of one run's gap and primaldual.
func Convergence(title string, trace []frankwolfe.Record) Chart {
	gap, bound := Series{Label: "gap"}, Series{Label: "primaldual"}
	for _, r := range trace {
		gap.Points = append(gap.Points, plotter.XY{X: float64(r.T + 1), Y: r.Gap})
		bound.Points = append(bound.Points, plotter.XY{X: float64(r.T + 1), Y: r.PrimalDual})
	}
	return Chart{Title: title, XLabel: "iteration t + 1", YLabel: "bound", Series: []Series{gap, bound}}
}
