package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/regression"
)

const (
	linearFormat  = "frankwolfe-regression"
	linearVersion = 1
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
	Lower        []float64       `json:"lower,omitempty"`
	Upper        []float64       `json:"upper,omitempty"`
	Standardized bool            `json:"standardized"`
	HasIntercept bool            `json:"has_intercept"`
	Intercept    float64         `json:"intercept"`
	Names        []string        `json:"names"`
	Coefficients []float64       `json:"coefficients"`
	Schema       dataset.Schema  `json:"schema"`
}

func saveLinear(path string, m *regression.Model, schema *dataset.Schema) error {
	return safefile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(linearFile{
			linearFormat, linearVersion, fitting.Save(&m.Report), m.Loss, m.Rho, m.Set, m.Radius, m.Lower, m.Upper,
			m.Standardized, m.HasIntercept, m.Intercept, schema.Names(), m.Coefficients, *schema,
		})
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
	}, &f.Schema, nil
}

func parseLinear(text []byte) (*linearFile, error) {
	if err := fitting.CheckVersion(text, linearFormat, linearVersion); err != nil {
		return nil, err
	}
	f := &linearFile{}
	err := json.Unmarshal(text, f)
	labels := map[regression.Loss]int{regression.Squared: 0, regression.Huber: 0, regression.Logistic: 2}
	if want, known := labels[f.Loss]; err == nil &&
		(!known || len(f.Schema.Labels) != want || len(f.Names) != len(f.Coefficients) || len(f.Names) == 0 || !slices.Equal(f.Names, f.Schema.Names())) {
		err = errors.New("its parts do not agree")
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged (%w); restore it, or fit again", err)
	}
	return f, nil
}
