package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// Braess (1968) has 83 minutes without the new road, and 92 with it.
func Example() {
	braess()
	// Output:
	// converged: flows [3.0 3.0 3.0 3.0], 83 minutes each
	// converged: flows [4.0 2.0 2.0 4.0 2.0], 92 minutes each
}

func TestTheBoundEnclosesThePublishedFlows(t *testing.T) {
	for city, p := range map[string]prices{"SiouxFalls": {}, "Barcelona": {}, "ChicagoSketch": {toll: 0.02, distance: 0.04}} {
		path := func(part string) string { return Shared(t, "data/roads/"+city+"_"+part) }
		trips := "trips.tntp"
		if city == "ChicagoSketch" {
			trips += ".gz"
		}
		n := Must(readTNTP(path("net.tntp"), path(trips), p))
		r := Must(n.equilibrium(1e-10))
		k, published, furthest := 0, 0.0, 0.0
		Check(t, eachLine(path("flow.tntp"), func(line string) error {
			if fields := strings.Fields(line); fields[0] != "From" {
				flow := Number(t, fields[2])
				value, _, curvature := n.potential(k, flow)
				// Only a road whose time rises with its flow has just one at the equilibrium.
				if published += value; curvature > 1e-6 {
					furthest = max(furthest, math.Abs(flow-r.X[k]))
				}
				k++
			}
			return nil
		}))
		t.Logf("%s: %.13g ≤ %.13g ≤ %.13g, in %d iterations and %v; flows within %.2g", city, r.LowerBound, published, r.Objective, r.Iterations, r.Elapsed, furthest)
		if r.Status != frankwolfe.Converged || r.PrimalDual > 1e-10*r.Objective || r.LowerBound > published || published > r.Objective*(1+1e-13) || furthest > 0.1 {
			t.Errorf("%s is %v, or the bound or the flows miss", city, r.Status)
		}
	}
}

func TestBadFilesNameTheLine(t *testing.T) {
	const net, trips = "<FIRST THRU NODE> 1\n1 2 10 1 5 0.15 4 ;\n", "Origin 1\n2 : 7;\n"
	for _, c := range [][3]string{
		{net + "2 x 10 1 5 0.15 4;", trips, `line 3: "x" is not a node`},
		{net + "2 1 0 1 5 0.15 4;", trips, "line 3: a road that can be congested"},
		{net + "2 1 10;", trips, "line 3: a road needs"},
		{net, trips + "2 : -1;", `line 3: " -1" is not a number`},
		{net, "2 : 7;", "line 1: want"},
		{"<NUMBER OF LINKS> 2\n" + net, trips, "has 1 roads, and its <NUMBER OF LINKS> is 2"},
		{net, "<TOTAL OD FLOW> 9.5\n" + trips, "has 7 trips, and its <TOTAL OD FLOW> is 9.5"},
		{"", trips, "has no roads"},
	} {
		if _, err := readTNTP(TempFile(t, "net", c[0]), TempFile(t, "trips", c[1]), prices{}); !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}

func TestTheFilesFactorsCountUnlessFlagsAreGiven(t *testing.T) {
	net := TempFile(t, "net", "<TOLL FACTOR> 0.5\n<DISTANCE FACTOR> 3\n1 2 10 7 5 0.15 4 60 8 1 ;\n")
	for want, p := range map[float64]prices{25: {math.NaN(), math.NaN()}, 4: {math.NaN(), 0}, 37: {2, math.NaN()}} {
		n := Must(readTNTP(net, TempFile(t, "trips", "Origin 1\n2 : 7;\n"), p))
		Near(t, "the fixed cost", n.roads[0].fixed, want, 0)
	}
}

func FuzzTNTP(f *testing.F) {
	f.Add("<FIRST THRU NODE> 2\n1 2 10 1 5 0.15 4 ;\n2 3 1 1 1 0 0", "Origin 1\n2 : 7; 3 : 1;\n")
	f.Fuzz(func(t *testing.T, net, trips string) {
		n, err := readTNTP(TempFile(t, "net", net), TempFile(t, "trips", trips), prices{distance: 1})
		if err != nil {
			return
		}
		if r, err := n.equilibrium(1e-6); err == nil && !(slices.Min(r.X) >= 0) {
			t.Errorf("the flows are %v", r.X)
		}
	})
}
