package fitting

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
)

// Saved is a Report as model files hold it.
type Saved struct {
	Status     string  `json:"status"`
	Method     string  `json:"method"`
	Step       string  `json:"step"`
	Iterations int     `json:"iterations"`
	Objective  float64 `json:"objective"`
	Gap        float64 `json:"gap"`
	PrimalDual float64 `json:"primaldual"`
}

// Save returns r without its trace and its time, so that equal fits give equal files.
func Save(r *frankwolfe.Report) Saved {
	s := Saved{r.Status.String(), r.Method, r.Step, r.Iterations, r.Objective, r.Gap, r.PrimalDual}
	if math.IsInf(s.PrimalDual, 1) {
		s.PrimalDual = s.Objective // JSON has no infinity, and no model's loss is below 0
	}
	return s
}

// Report is the inverse of Save.
func (s Saved) Report() frankwolfe.Report {
	r := frankwolfe.Report{
		Status: frankwolfe.Stationary, Method: s.Method, Step: s.Step, Iterations: s.Iterations,
		Objective: s.Objective, Gap: s.Gap, PrimalDual: s.PrimalDual, LowerBound: s.Objective - s.PrimalDual,
	}
	for r.Status > frankwolfe.IterationLimit && r.Status.String() != s.Status {
		r.Status--
	}
	return r
}

// CheckVersion reports JSON that is not of the named format, or is of a version above newest.
func CheckVersion(text []byte, format string, newest int) error {
	var file struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
	}
	switch err := json.Unmarshal(text, &file); {
	case err != nil:
		return fmt.Errorf("it is damaged (%w); restore it, or fit again", err)
	case file.Format != format || file.Version < 1:
		return fmt.Errorf("it is not a %s file", format)
	case file.Version > newest:
		return fmt.Errorf("it has format version %d, and this program reads up to %d; upgrade frankwolfe", file.Version, newest)
	}
	return nil
}
