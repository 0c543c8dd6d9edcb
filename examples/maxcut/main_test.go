package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/semidefinite"
)

// The relaxation of a ring of five is 5·(1 − cos(4π/5))/2.
func Example() {
	ring, _ := parseGraph(numbered("5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n"))
	_ = solve(os.Stdout, ring, 1e-9, false)
	// Output:
	// converged: the relaxation reaches 4.522542, and is at most 4.522542
	// a cut of 4 was found
}

func TestPublishedOptima(t *testing.T) {
	for name, optimum := range map[string]float64{"mcp100": 226.1574, "mcp250-1": 317.2643, "maxG11": 629.1648, "theta1": 23} {
		p := Must(read(Shared(t, "data/sdplib/"+name+".dat-s")))
		r := Must(semidefinite.Minimize(t.Context(), p, nil))
		Near(t, name, -r.Objective, optimum, 1e-4*optimum)
		if r.Status != frankwolfe.Converged || -r.LowerBound < optimum-5e-5 {
			t.Errorf("%s: %+v", name, r.Report)
		}
		if cut, _ := round(p, r.Factor); isCut(p) != (name != "theta1") || isCut(p) && (cut > optimum || cut < 0.8*optimum || cut != math.Round(cut)) {
			t.Errorf("%s: a cut of %v", name, cut)
		}
	}
}

func TestBadFilesAreNamed(t *testing.T) {
	for name, c := range map[string][2]string{
		"a": {"3 2\n1 2\n1 4\n", "line 3"}, "b": {"3 2\n1 2\n", "first line"}, "c.dat-s": {"1\n2\n3 3\n1\n", "one block"},
		"d": {"2 1\n1 2 5;\n", "line 2"}, "e.dat-s": {"1\n1\n2\n1\n0 1 1 2 1\n0 1 2 1 1\n", "line 6 repeats the entry of line 5"},
	} {
		if _, err := read(TempFile(t, name, c[0])); !strings.Contains(fmt.Sprint(err), c[1]) {
			t.Errorf("got %v, want %q", err, c[1])
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("3 2\n1 2\n2 3 -1.5\n", false)
	f.Add("2\n1\n2\n{1, 0}\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n2 1 1 2 3\n", true)
	f.Fuzz(func(t *testing.T, text string, isSDPA bool) {
		lines := numbered(text)
		if len(lines) > 0 && lines[0].numbers[0] > 100 {
			return
		}
		p, err := map[bool]func([]line) (semidefinite.Program, error){false: parseGraph, true: parseSDPA}[isSDPA](lines)
		if err != nil || p.N > 100 {
			return
		}
		if r, err := semidefinite.Minimize(context.Background(), p, &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 100}); err == nil && math.IsNaN(r.Objective+r.LowerBound) {
			t.Errorf("got %+v", r.Report)
		}
	})
}
