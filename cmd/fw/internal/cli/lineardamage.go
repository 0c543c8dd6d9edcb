package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe/regression"
)

// required lists the fields that every release writes for a model of this loss and set.
func (f *linearFile) required() []string {
	names := []string{
		"status", "method", "step", "iterations", "objective", "gap", "primaldual",
		"loss", "set", "radius", "standardized", "has_intercept", "intercept", "names", "schema",
	}
	switch f.Loss {
	case regression.Multinomial:
		names = append(names, "class_coefficients", "class_intercepts")
	case regression.Huber:
		names = append(names, "coefficients", "rho")
	case regression.Tweedie:
		names = append(names, "coefficients", "power")
	default:
		names = append(names, "coefficients")
	}
	switch f.Set {
	case "box":
		names = append(names, "lower", "upper")
	case "capped-simplex":
		names = append(names, "upper")
	}
	return names
}

// checkFields reports a field that is absent or null, which decoding has taken for 0.
func (f *linearFile) checkFields(text []byte) error {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(text, &fields); err != nil {
		return err
	}
	for _, name := range f.required() {
		if fields[name] == nil {
			return fmt.Errorf("it lacks the field %q", name)
		}
	}
	for _, name := range append(f.required(), "ridge", "nonnegative", "free", "groups", "penalty_factors") {
		if value := fields[name]; string(value) == "null" || name != "lower" && name != "upper" && holdsNull(value) {
			return fmt.Errorf("the field %q has a null", name)
		}
	}
	var schema map[string]json.RawMessage
	if err := json.Unmarshal(fields["schema"], &schema); err != nil {
		return err
	}
	for _, name := range []string{"columns", "features", "target"} {
		if schema[name] == nil {
			return fmt.Errorf(`it lacks the field "schema.%s"`, name)
		}
	}
	for _, feature := range f.Schema.Features {
		if len(feature.Means) != max(1, len(feature.Levels)) {
			return fmt.Errorf(`the feature %q lacks its "means" or its "levels"`, feature.Name)
		}
	}
	return nil
}

func holdsNull(value []byte) bool {
	if !bytes.Contains(value, []byte("null")) {
		return false
	}
	for tokens := json.NewDecoder(bytes.NewReader(value)); ; {
		if token, err := tokens.Token(); token == nil {
			return err == nil
		}
	}
}

func (f *linearFile) agrees() bool {
	labels, rows := len(f.Schema.Labels), [][]float64{f.Coefficients}
	var labelled bool
	switch f.Loss {
	case regression.Squared, regression.Huber, regression.Poisson, regression.Gamma:
		labelled = labels == 0
	case regression.Tweedie:
		labelled = labels == 0 && f.Power >= 1 && f.Power <= 2
	case regression.Logistic:
		labelled = labels == 2
	case regression.Multinomial:
		labelled, rows = labels >= 2 && len(f.ClassCoefficients) == labels && len(f.ClassIntercepts) == labels, f.ClassCoefficients
	}
	if hasBoth := f.Schema.Offset != "" && f.Schema.Exposure != ""; f.Version >= 4 && hasBoth != (f.OffsetColumns == 2) {
		return false
	}
	return labelled && f.HasOffset == (f.Schema.Offset+f.Schema.Exposure != "") && len(f.Names) > 0 && slices.Equal(f.Names, f.Schema.Names()) &&
		!slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(f.Names) })
}
