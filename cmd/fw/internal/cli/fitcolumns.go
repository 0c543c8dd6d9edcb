package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/regression"
)

// columnFlags are the flags of fw fit that name columns of the design, and so wait for the data.
type columnFlags struct {
	free         []string
	lower, upper boundsFlag
	factors      factorsFlag
}

func (f *columnFlags) add(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.free, "free", nil, "the `columns` that the constraint and the ridge leave alone")
	flags.Var(&f.factors, "penalty-factor", "how much each column counts in the ball and the ridge, as NAME=X; 0 is free (default 1)")
	flags.Var(&f.lower, "lower", "the box's lower bounds: one for all, one for each column, or NAME=X (default: none; 0 with no --upper, or --upper inf)")
	flags.Var(&f.upper, "upper", "the upper bounds of the box or the capped simplex, likewise (default: none; 1 with no --lower)")
}

// boundsFlag is bounds by place, or by name with at most one for all the other columns.
type boundsFlag struct {
	plain []float64
	named []namedBound
}

// factorsFlag has the same syntax.
type factorsFlag struct{ boundsFlag }

func (f *factorsFlag) Type() string { return "factors" }

func (f *factorsFlag) Set(text string) error {
	err := f.boundsFlag.Set(text)
	unfit := func(x float64) bool { return x < 0 || math.IsInf(x, 1) }
	if err != nil || slices.ContainsFunc(f.plain, unfit) || slices.ContainsFunc(f.named, func(b namedBound) bool { return unfit(b.value) }) {
		return errors.New("give NAME=X between commas, with each X finite and not negative; --drop leaves a column out")
	}
	return nil
}

type namedBound struct {
	name  string
	value float64
}

func (b *boundsFlag) String() string { return "" }
func (b *boundsFlag) Type() string   { return "bounds" }

func (b *boundsFlag) Set(text string) error {
	items, err := csv.NewReader(strings.NewReader(text)).Read()
	if err != nil {
		return errors.New("give numbers or NAME=X, between commas; put an item in double quotes if its name has a comma")
	}
	for _, item := range items {
		cut := strings.LastIndex(item, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(item[cut+1:]), 64)
		switch {
		case err != nil || math.IsNaN(value):
			return fmt.Errorf("%q is neither a number nor NAME=X; write inf or -inf for no bound", item)
		case cut < 0:
			b.plain = append(b.plain, value)
		default:
			b.named = append(b.named, namedBound{item[:cut], value})
		}
	}
	if b.named != nil && len(b.plain) > 1 {
		return errors.New("beside bounds by name, give at most one number, for all the other columns")
	}
	return nil
}

// resolve returns the bounds for the columns of the schema.
func (b *boundsFlag) resolve(schema *dataset.Schema, otherwise float64) ([]float64, error) {
	if b.named == nil {
		return b.plain, nil
	}
	if b.plain != nil {
		otherwise = b.plain[0]
	}
	bounds := slices.Repeat([]float64{otherwise}, len(schema.Names()))
	for _, bound := range b.named {
		places, err := schema.Find(bound.name)
		if err != nil {
			return nil, err
		}
		for _, j := range places {
			bounds[j] = bound.value
		}
	}
	return bounds, nil
}

// check validates the options as far as that is possible before the columns are known.
func (f *columnFlags) check(o regression.Options, foldBy bool) error {
	if o.Lower, o.Upper = f.lower.plain, f.upper.plain; f.lower.named != nil {
		o.Lower = []float64{math.Inf(-1)}
	}
	if f.upper.named != nil {
		o.Upper = []float64{math.Inf(1)}
	}
	if f.factors.named != nil || f.factors.plain != nil {
		o.PenaltyFactors = []float64{1}
	}
	if f.free != nil {
		o.Free = []int{0}
	}
	if err := o.Validate(); err != nil {
		return err
	}
	if o.OneSE = true; foldBy && o.Validate() != nil {
		return errors.New("--fold-by applies only where cross-validation chooses the radius of a ball")
	}
	return nil
}

// apply sets the options that refer to the columns.
func (f *columnFlags) apply(o *regression.Options, schema *dataset.Schema) error {
	for _, name := range f.free {
		places, err := schema.Find(name)
		if err != nil {
			return fmt.Errorf("--free: %w", err)
		}
		o.Free = append(o.Free, places...)
	}
	if o.Set == "group-l1" {
		for k, feature := range schema.Features {
			o.Groups = append(o.Groups, slices.Repeat([]int{k}, max(1, len(feature.Levels)))...)
		}
	}
	var err error
	if o.PenaltyFactors, err = f.factors.resolve(schema, 1); err != nil {
		return fmt.Errorf("--penalty-factor: %w", err)
	} else if len(o.PenaltyFactors) == 1 {
		o.PenaltyFactors = slices.Repeat(o.PenaltyFactors, len(schema.Names()))
	}
	if o.Lower, err = f.lower.resolve(schema, math.Inf(-1)); err != nil {
		return fmt.Errorf("--lower: %w", err)
	}
	if o.Upper, err = f.upper.resolve(schema, math.Inf(1)); err != nil {
		return fmt.Errorf("--upper: %w", err)
	}
	return checkOrder(schema.Names(), o.Lower, o.Upper)
}

// checkOrder names a column whose bounds cross.
func checkOrder(names []string, lower, upper []float64) error {
	for j := 0; j < len(names) && lower != nil && upper != nil; j++ {
		if low, high := lower[j%len(lower)], upper[j%len(upper)]; low > high || math.IsInf(low, 1) || math.IsInf(high, -1) {
			return fmt.Errorf("no number lies between the bounds of column %q, %v and %v; change its --lower or --upper", names[j], low, high)
		}
	}
	return nil
}
