package semidefinite_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/semidefinite"
)

func TestAnOptimumOfZeroConverges(t *testing.T) {
	var cases []struct {
		Optimum float64
		Program semidefinite.Program
	}
	Check(t, json.Unmarshal(Must(os.ReadFile("testdata/zero.json")), &cases))
	for k, c := range cases {
		for seed := range uint64(10) {
			r := Must(semidefinite.Minimize(t.Context(), c.Program, &frankwolfe.Settings{Seed: seed}))
			if r.Status != frankwolfe.Converged || r.LowerBound > c.Optimum+1e-12 || math.Abs(r.Objective-c.Optimum) > 1e-7 {
				t.Errorf("program %d, seed %d, missed by %v: %+v", k, seed, r.Violation, r.Report)
			}
		}
	}
}
