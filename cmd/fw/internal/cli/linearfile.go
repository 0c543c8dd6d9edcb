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
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/regression"
)

const (
	linearFormat  = "frankwolfe-regression"
	linearVersion = 5
	// maxLinearFile is far above the size of a model with the most columns that a table may have.
	maxLinearFile = 1 << 30
)

// linearFile is the model that fw fit saves. docs/formats.md describes it.
type linearFile struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	fitting.Saved
	Loss              regression.Loss `json:"loss"`
	Rho               float64         `json:"rho,omitempty"`
	Set               string          `json:"set"`
	Radius            float64         `json:"radius"`
	Lower             lowerBounds     `json:"lower,omitempty"`
	Upper             upperBounds     `json:"upper,omitempty"`
	Standardized      bool            `json:"standardized"`
	HasIntercept      bool            `json:"has_intercept"`
	Intercept         float64         `json:"intercept"`
	Names             []string        `json:"names"`
	Coefficients      []float64       `json:"coefficients,omitempty"`
	Schema            dataset.Schema  `json:"schema"`
	Ridge             float64         `json:"ridge,omitempty"`
	Nonnegative       bool            `json:"nonnegative,omitempty"`
	Free              []int           `json:"free,omitempty"`
	Groups            []int           `json:"groups,omitempty"`
	ClassCoefficients [][]float64     `json:"class_coefficients,omitempty"`
	ClassIntercepts   []float64       `json:"class_intercepts,omitempty"`
	CutShort          bool            `json:"cut_short,omitempty"`
	PenaltyFactors    []float64       `json:"penalty_factors,omitempty"`
	WeighGroups       bool            `json:"weigh_groups,omitempty"`
	Balanced          bool            `json:"balanced,omitempty"`
	HasOffset         bool            `json:"has_offset,omitempty"`
	// OffsetColumns is 2 for a model with both an offset and an exposure, so that the loss of either from the schema is seen.
	OffsetColumns int     `json:"offset_columns,omitempty"`
	Power         float64 `json:"power,omitempty"`
	Uncentered    bool    `json:"uncentered,omitempty"`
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
	rows := append([][]float64{m.Coefficients}, m.ClassCoefficients...)
	pruned, kept := schema.Pruned(func(j int) bool {
		return slices.ContainsFunc(rows, func(row []float64) bool { return row != nil && row[j] != 0 })
	})
	for k, row := range rows {
		rows[k] = nil
		for at := 0; at < len(kept) && row != nil; at++ {
			rows[k] = append(rows[k], row[kept[at]])
		}
	}
	f := linearFile{
		Format: linearFormat, Version: linearVersion, Saved: fitting.Save(&m.Report),
		Loss: m.Loss, Rho: m.Rho, Power: m.Power, Balanced: m.Balanced, HasOffset: m.HasOffset, CutShort: m.CutShort,
		Set: m.Set, Radius: m.Radius, Lower: m.Lower, Upper: m.Upper, Ridge: m.Ridge, Nonnegative: m.Nonnegative,
		Free: m.Free, Groups: m.Groups, PenaltyFactors: m.PenaltyFactors, WeighGroups: m.WeighGroups,
		Standardized: m.Standardized, Uncentered: m.Uncentered, HasIntercept: m.HasIntercept,
		Schema: *pruned, Names: pruned.Names(), Coefficients: rows[0], Intercept: m.Intercept,
		ClassCoefficients: rows[1:], ClassIntercepts: m.ClassIntercepts,
	}
	if schema.Offset != "" && schema.Exposure != "" {
		f.OffsetColumns = 2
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

// widen gives a saved model a coefficient of 0 for each level that its file has left out, and reports whether
// the schema is that of its fit.
func widen(m *regression.Model, saved, whole *dataset.Schema) bool {
	names, places := saved.Names(), map[string]int{}
	for k, name := range names {
		places[name] = k
	}
	all := whole.Names()
	same, kept := whole.Pruned(func(j int) bool { _, ok := places[all[j]]; return ok })
	sameUnused := func(a, b dataset.Feature) bool { return a.Unused == b.Unused }
	if !slices.Equal(same.Names(), names) || !slices.EqualFunc(same.Features, saved.Features, sameUnused) {
		return false
	}
	spread := func(row []float64) []float64 {
		wide := make([]float64, len(all))
		for k, x := range row {
			wide[kept[k]] = x
		}
		return wide
	}
	if m.Coefficients != nil {
		m.Coefficients = spread(m.Coefficients)
	}
	for k, row := range m.ClassCoefficients {
		m.ClassCoefficients[k] = spread(row)
	}
	return true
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
		Uncentered: f.Uncentered,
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
