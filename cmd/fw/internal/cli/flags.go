package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
	"github.com/frankwolfe/frankwolfe/step"
)

// amount is a flag's value that is finite, and positive unless zero is allowed.
type amount[T int | float64] struct {
	value       *T
	zeroAllowed bool
}

func positive[T int | float64](value *T) pflag.Value    { return amount[T]{value, false} }
func notNegative[T int | float64](value *T) pflag.Value { return amount[T]{value, true} }

func (a amount[T]) String() string { return fmt.Sprint(*a.value) }
func (a amount[T]) Type() string   { return "number" }

func (a amount[T]) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return errors.New("it must be a finite number")
	case x < 0 && a.zeroAllowed:
		return errors.New("it must be 0 or more")
	case x <= 0 && !a.zeroAllowed:
		return errors.New("it must be above 0")
	case float64(T(x)) != x:
		return errors.New("it must be a whole number below 9e18")
	}
	*a.value = T(x)
	return nil
}

// duration is a flag's value in seconds, or with a unit.
type duration time.Duration

func (d *duration) String() string {
	if *d == 0 {
		return "" // no default to show
	}
	return time.Duration(*d).String()
}

func (d *duration) Type() string { return "time" }

func (d *duration) Set(text string) error {
	parsed, err := time.ParseDuration(text)
	if err != nil {
		parsed, err = time.ParseDuration(text + "s")
	}
	if err != nil || parsed < 0 {
		return errors.New("give seconds, or a time such as 500ms, 2m or 1h")
	}
	*d = duration(parsed)
	return nil
}

// choice is a flag's value from a list.
type choice[T ~string] struct {
	value *T
	names []string
}

// choiceFlag adds a flag whose default is the first of names.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, flag, help string, names ...string) {
	*value = T(names[0])
	cmd.Flags().Var(choice[T]{value, names}, flag, help)
	choices(cmd, flag, names...)
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return "name" }

func (c choice[T]) Set(text string) error {
	if !slices.Contains(c.names, text) {
		return errors.New(suggest.Hint(text, c.names))
	}
	*c.value = T(text)
	return nil
}

func parseStep(flag, name string) (step.Rule, error) {
	rule, err := fitting.ParseStep(name)
	if err != nil {
		return nil, usagef("--%s: %w", flag, err)
	}
	return rule, nil
}

// limitFlags are the solver flags that every solving command has.
type limitFlags struct {
	set      *pflag.FlagSet
	settings frankwolfe.Settings
	json     bool
}

func (f *limitFlags) add(cmd *cobra.Command, iterations int, relTol string) {
	s := &f.settings
	f.set, s.Iterations = cmd.Flags(), iterations
	f.set.Var(notNegative(&s.Iterations), "iterations", "the most steps to take")
	f.set.Var(notNegative(&s.Tol), "tol", "stop when the bound is at most this; 0 runs all the iterations")
	f.set.Var(notNegative(&s.RelTol), "rtol", "stop when the bound is at most this share of the objective (default "+relTol+")")
	f.set.Var((*duration)(&s.TimeLimit), "time-limit", "stop solving after this long, as in 90, 90s or 2m")
	f.set.Var(notNegative(&s.Threads), "threads", "the most threads to use; results do not depend on it (default: one per CPU)")
	f.set.Uint64Var(&s.Seed, "seed", 0, "seed for validation splits and random starts")
	f.set.BoolVar(&f.json, "json", false, "print one JSON object, and nothing else, on standard output")
}

func (f *limitFlags) hasTolerance() bool { return f.set.Changed("tol") || f.set.Changed("rtol") }

func (f *limitFlags) resolve() frankwolfe.Settings {
	s := f.settings
	s.RunAll = f.hasTolerance() && s.Tol == 0 && s.RelTol == 0
	return s
}

// refitFlag is --refit: auto, off, or a penalty, of which 0 is off too.
type refitFlag struct{ options *completion.Options }

func (r refitFlag) String() string { return "" }
func (r refitFlag) Type() string   { return "penalty" }

func (r refitFlag) Set(text string) error {
	o := r.options
	o.Refit, o.Ridge = completion.Refit(text), 0
	if o.Refit == completion.RefitAuto || o.Refit == completion.RefitOff {
		return nil
	}
	if notNegative(&o.Ridge).Set(text) != nil {
		return errors.New("it must be auto, off, or a number above 0")
	}
	o.Refit = ""
	if o.Ridge == 0 {
		o.Refit = completion.RefitOff
	}
	return nil
}
