package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/regression"
)

const (
	linearFormat = "frankwolfe-regression"
	// linearVersion is the newest. A model is saved as the oldest that has all the fields that it needs.
	linearVersion = 4
	// maxLinearFile is far above the size of a model with the most columns that a table may have.
	maxLinearFile = 1 << 30
)

// linearFile is the model that fw fit saves. docs/formats.md describes it.
type linearFile struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	fitting.Saved
	Loss         regression.Loss `json:"loss"`
	Rho          float64         `json:"rho,omitempty"`
	Set          string          `json:"set"`
	Radius       float64         `json:"radius"`
	Lower        lowerBounds     `json:"lower,omitempty"`
	Upper        upperBounds     `json:"upper,omitempty"`
	Standardized bool            `json:"standardized"`
	HasIntercept bool            `json:"has_intercept"`
	Intercept    float64         `json:"intercept"`
	Names        []string        `json:"names"`
	Coefficients []float64       `json:"coefficients,omitempty"`
	Schema       dataset.Schema  `json:"schema"`
	linearVersion2
	linearVersion3
	linearVersion4
}

// linearVersion4 are the fields of version 4.
type linearVersion4 struct {
	// OffsetColumns is 2 for a model with both an offset and an exposure, so that the loss of either from the schema is seen.
	OffsetColumns int     `json:"offset_columns,omitempty"`
	Power         float64 `json:"power,omitempty"`
}

// linearVersion3 are the fields of version 3.
type linearVersion3 struct {
	CutShort       bool      `json:"cut_short,omitempty"`
	PenaltyFactors []float64 `json:"penalty_factors,omitempty"`
	WeighGroups    bool      `json:"weigh_groups,omitempty"`
	Balanced       bool      `json:"balanced,omitempty"`
	HasOffset      bool      `json:"has_offset,omitempty"`
}

// linearVersion2 are the fields of version 2.
type linearVersion2 struct {
	Ridge             float64     `json:"ridge,omitempty"`
	Nonnegative       bool        `json:"nonnegative,omitempty"`
	Free              []int       `json:"free,omitempty"`
	Groups            []int       `json:"groups,omitempty"`
	ClassCoefficients [][]float64 `json:"class_coefficients,omitempty"`
	ClassIntercepts   []float64   `json:"class_intercepts,omitempty"`
}

// lowerBounds and upperBounds have null in JSON where they are infinite.
type (
	lowerBounds []float64
	upperBounds []float64
)

func (b lowerBounds) MarshalJSON() ([]byte, error) { return marshalBounds(b) }
func (b upperBounds) MarshalJSON() ([]byte, error) { return marshalBounds(b) }

func (b *lowerBounds) UnmarshalJSON(text []byte) (err error) {
	*b, err = unmarshalBounds(text, math.Inf(-1))
	return err
}

func (b *upperBounds) UnmarshalJSON(text []byte) (err error) {
	*b, err = unmarshalBounds(text, math.Inf(1))
	return err
}

func marshalBounds(bounds []float64) ([]byte, error) {
	finite := make([]*float64, len(bounds))
	for j := range bounds {
		if kernel.Finite(bounds[j]) {
			finite[j] = &bounds[j]
		}
	}
	return json.Marshal(finite)
}

func unmarshalBounds(text []byte, none float64) (bounds []float64, err error) {
	var finite []*float64
	err = json.Unmarshal(text, &finite)
	for _, bound := range finite {
		bounds = append(bounds, *cmp.Or(bound, &none))
	}
	return bounds, err
}

// saveLinear writes a file that is no more open than the one that was resumed, if any was.
func saveLinear(path, resumed string, m *regression.Model, schema *dataset.Schema) error {
	f := linearFile{
		linearFormat, 1, fitting.Save(&m.Report), m.Loss, m.Rho, m.Set, m.Radius, m.Lower, m.Upper,
		m.Standardized, m.HasIntercept, m.Intercept, schema.Names(), m.Coefficients, *schema,
		linearVersion2{m.Ridge, m.Nonnegative, m.Free, m.Groups, m.ClassCoefficients, m.ClassIntercepts},
		linearVersion3{m.CutShort, m.PenaltyFactors, m.WeighGroups, m.Balanced, m.HasOffset}, linearVersion4{Power: m.Power},
	}
	if !reflect.ValueOf(f.linearVersion2).IsZero() || m.Loss == regression.Poisson || kernel.FirstNonFinite(slices.Concat(m.Lower, m.Upper)) >= 0 {
		f.Version = 2
	}
	if !reflect.ValueOf(f.linearVersion3).IsZero() || slices.ContainsFunc(schema.Features, func(f dataset.Feature) bool { return f.Blank || f.Unit != "" }) {
		f.Version = 3
	}
	if schema.Offset != "" && schema.Exposure != "" {
		f.Version, f.OffsetColumns = 4, 2
	}
	if m.Loss == regression.Gamma || m.Loss == regression.Tweedie {
		f.Version = 4
	}
	var files safefile.Lineage
	if earlier := used("", resumed); earlier.info != nil {
		files.Read(resumed, earlier.info)
	}
	return files.Write(path, false, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(f)
	})
}

// head returns up to n bytes from the start of a file.
func head(path string, n int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, n))
}

// modelKind returns the command that wrote a model file.
func modelKind(path string) (string, error) {
	start, err := head(path, 64)
	switch text := bytes.TrimLeft(start, "\ufeff \t\r\n"); {
	case err != nil:
		return "", err
	case bytes.HasPrefix(start, []byte("PK")):
		return "complete", nil
	case bytes.HasPrefix(text, []byte("{")):
		return "fit", nil
	}
	return "", fmt.Errorf("%s is not a model, or is damaged; make one with 'fw fit' or 'fw complete' and --model", path)
}

// needKind reports a model file that the given command did not write.
func needKind(path, want string) error {
	kind, err := modelKind(path)
	if err == nil && kind != want {
		err = fmt.Errorf("%s is a model of 'fw %s', and one of 'fw %s' is needed", path, kind, want)
	}
	return err
}

func loadLinear(path string) (*regression.Model, *dataset.Schema, error) {
	if err := needKind(path, "fit"); err != nil {
		return nil, nil, err
	}
	text, err := head(path, maxLinearFile)
	if err != nil {
		return nil, nil, err
	}
	f, err := parseLinear(bytes.TrimPrefix(text, []byte("\ufeff")))
	if err != nil {
		return nil, nil, fmt.Errorf("%s: not a usable model file: %w", path, err)
	}
	return &regression.Model{
		Report: f.Report(), Loss: f.Loss, Rho: f.Rho, Set: f.Set, Radius: f.Radius, Lower: f.Lower, Upper: f.Upper,
		Standardized: f.Standardized, HasIntercept: f.HasIntercept, Intercept: f.Intercept, Coefficients: f.Coefficients,
		Ridge: f.Ridge, Nonnegative: f.Nonnegative, Free: f.Free, Groups: f.Groups, ClassCoefficients: f.ClassCoefficients, ClassIntercepts: f.ClassIntercepts,
		CutShort: f.CutShort, PenaltyFactors: f.PenaltyFactors, WeighGroups: f.WeighGroups, Balanced: f.Balanced, HasOffset: f.HasOffset, Power: f.Power,
	}, &f.Schema, nil
}

func parseLinear(text []byte) (*linearFile, error) {
	if err := fitting.CheckVersion(text, linearFormat, linearVersion); err != nil {
		return nil, err
	}
	f := &linearFile{}
	err := json.Unmarshal(text, f)
	if err == nil {
		err = f.checkFields(text)
	}
	if err == nil && !f.agrees() {
		err = errors.New("its parts do not agree")
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged (%w); restore it, or fit again", err)
	}
	return f, nil
}
