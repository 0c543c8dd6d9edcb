package main

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// The optima are published to 8 digits.
func TestThePublishedOptimaAreEnclosed(t *testing.T) {
	const iterations = 700 // enough for all but GOULDQP2
	paths := Must(filepath.Glob(filepath.Join(Shared(t, "data/maros-meszaros"), "*.json")))
	converged := 0
	for _, path := range paths {
		p := Must(read(path))
		r, err := p.solve(t.Context(), &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: iterations})
		if err != nil {
			t.Errorf("%s: %v", filepath.Base(path), err)
			continue
		}
		if digits := 1e-7*math.Abs(p.Opt) + 1e-12; r.LowerBound > p.Opt+digits || r.Objective < p.Opt-digits {
			t.Errorf("%s: %v ≤ %v ≤ %v does not hold", filepath.Base(path), r.LowerBound, p.Opt, r.Objective)
		}
		if r.Status == frankwolfe.Converged {
			converged++
		}
	}
	if converged < 41 {
		t.Errorf("%d of %d converged", converged, len(paths))
	}
}

// Its bases are so nearly singular that the tableau has entries which are only rounding, even when it is fresh.
func TestQFFFFF80Converges(t *testing.T) {
	p := Must(read(Shared(t, "data/slow/QFFFFF80.json")))
	r := Must(p.solve(t.Context(), &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 1000}))
	if r.Status != frankwolfe.Converged || r.LowerBound > p.Opt {
		t.Errorf("%v with the bound %v", r.Status, r.LowerBound)
	}
	Near(t, "the objective", r.Objective, p.Opt, 1e-6*p.Opt)
}

func TestRowsGiveTrueBounds(t *testing.T) {
	converged := 0
	for _, path := range Must(filepath.Glob(filepath.Join(Shared(t, "data/maros-meszaros"), "*.json"))) {
		p := Must(read(path))
		r, err := p.solveByRows(t.Context(), &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 2000})
		if err != nil {
			t.Errorf("%s: %v", filepath.Base(path), err)
			continue
		}
		size := max(math.Abs(p.Opt), 1e-4)
		if r.Status == frankwolfe.Converged {
			converged++
		}
		if r.LowerBound > p.Opt+1e-7*size || r.Status == frankwolfe.Converged && math.Abs(r.Objective-p.Opt) > 3e-6*size {
			t.Errorf("%s has the optimum %v: %+v", filepath.Base(path), p.Opt, r.Report)
		}
	}
	if t.Log(converged); converged < 15 {
		t.Errorf("%d converged", converged)
	}
}
