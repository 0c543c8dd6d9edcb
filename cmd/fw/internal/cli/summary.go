package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
)

// object is a JSON object that keeps its fields in order.
type object []field

type field struct {
	name  string
	value any
}

// MarshalJSON implements json.Marshaler.
func (o object) MarshalJSON() ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	b.WriteByte('{')
	for k, f := range o {
		if k > 0 {
			b.WriteByte(',')
		}
		if err := encoder.Encode(f.name); err != nil {
			return nil, err
		}
		b.WriteByte(':')
		if x, isNumber := f.value.(float64); isNumber && math.IsInf(x, 0) {
			f.value = nil // a bound that is not known
		}
		if err := encoder.Encode(f.value); err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
	}
	b.WriteByte('}')
	return b.Bytes(), nil
}

// json prints a result, with the warnings that have been given.
func (c *console) json(o object) error {
	text, err := json.MarshalIndent(append(o, field{"warnings", append([]string{}, c.warnings...)}), "", "  ")
	if err != nil {
		return err
	}
	// JSON allows characters that would act on a terminal, and their escapes mean the same.
	out := make([]byte, 0, len(text)+1)
	for _, r := range string(text) {
		if r >= '\x7f' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			out = fmt.Appendf(out, `\u%04x`, r)
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
	_, err = c.stdout.Write(append(out, '\n'))
	return err
}

// summary returns the JSON fields of a run.
func (o *outcome) summary(readSeconds float64) object {
	r := o.report
	all := append(object{
		{"status", r.Status.String()}, {"method", r.Method}, {"step", r.Step}, {"iterations", r.Iterations},
		{"objective", r.Objective}, {"gap", r.Gap}, {"primaldual", r.PrimalDual}, {"lower_bound", r.LowerBound},
		{"radius", o.radius}, {"seconds", r.Elapsed.Seconds()}, {"read_seconds", readSeconds + o.prepareSeconds},
		{"prepare_seconds", o.prepareSeconds}, {"cut_short", o.cutShort},
	}, o.fields...)
	return slices.DeleteFunc(all, func(f field) bool { return f.name == "radius" && math.IsNaN(o.radius) })
}

// certificate states a run's bound in plain words.
func (c *console) certificate(o *outcome) {
	r, side := o.report, "above"
	if o.maximize {
		side = "below"
	}
	ending := map[frankwolfe.Status]string{
		frankwolfe.Converged: "Converged", frankwolfe.IterationLimit: "Reached the iteration limit",
		frankwolfe.TimeLimit: "Reached the time limit", frankwolfe.Stalled: "Stalled", frankwolfe.Interrupted: "Interrupted",
		frankwolfe.Stationary: "Reached a stationary point", frankwolfe.WrongGradient: "Found a wrong gradient",
	}[r.Status]
	c.say("%s after %s in %s (method %s, step %s).", ending, count(r.Iterations, "iteration"), study.Duration(r.Elapsed), r.Method, r.Step)
	switch {
	case math.IsInf(r.PrimalDual, 1):
		c.say("The objective is %.10g, and no bound on the best possible is known.", r.Objective)
		return
	case r.PrimalDual < 0 && r.Status != frankwolfe.Converged:
		c.say("The objective is %.10g, which no point that meets the rows can reach.", r.Objective)
		return
	case r.PrimalDual <= 0:
		c.say("The objective is %.10g, which is the best possible, up to rounding.", r.Objective)
		return
	}
	// Rounded up, so that the printed bound is a bound too.
	unit := math.Pow(10, math.Floor(math.Log10(r.PrimalDual))-1)
	c.say("The objective is %.10g, at most %.2g %s the best possible under this constraint.",
		r.Objective, math.Ceil(r.PrimalDual/unit)*unit, side)
}

// warnOfLimit says why a run ended short of its tolerance, and what to do.
func (c *console) warnOfLimit(o *outcome, runAll bool) {
	for _, note := range o.report.Notes {
		c.warn("%s", note)
	}
	switch r := o.report; {
	case math.IsInf(r.PrimalDual, 1) && (r.Status == frankwolfe.Stalled || r.Status == frankwolfe.IterationLimit && !runAll):
		c.warn("not converged, and no bound is known; raise --iterations, or bound the variables")
	case o.cutShort && r.Status == frankwolfe.TimeLimit:
		c.warn("not converged: the time limit ended validation, so better settings may have been missed, and the bound is for these; raise --time-limit, or give --radius")
	case r.Status == frankwolfe.IterationLimit && !runAll:
		c.warn("not converged: the bound is %.2g at the iteration limit; raise --iterations or loosen --rtol", r.PrimalDual)
	case r.Status == frankwolfe.TimeLimit && math.IsInf(r.PrimalDual, 1):
		c.warn("not converged, and no bound is known at the time limit; raise --time-limit")
	case r.Status == frankwolfe.TimeLimit:
		c.warn("not converged: the bound is %.2g at the time limit; raise --time-limit or loosen --rtol", r.PrimalDual)
	case r.Status == frankwolfe.Stalled:
		c.warn("not converged: the bound stopped falling at %.2g; loosen --tol or --rtol", r.PrimalDual)
	case r.Status == frankwolfe.Interrupted:
		c.warn("interrupted; the result is the point reached")
	}
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
