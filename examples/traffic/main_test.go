package main

import (
	"fmt"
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
	for _, city := range []string{"SiouxFalls", "Barcelona"} {
		path := func(part string) string { return Shared(t, "data/roads/"+city+"_"+part+".tntp") }
		n := Must(readTNTP(path("net"), path("trips")))
		var flows []float64
		Check(t, eachLine(path("flow"), func(line string) error {
			if fields := strings.Fields(line); fields[0] != "From" {
				flows = append(flows, Number(t, fields[2]))
			}
			return nil
		}))
		r, _, err := equilibrium(n)
		Check(t, err)
		published := n.potential(flows)
		t.Logf("%s: %.12g ≤ %.12g ≤ %.12g, in %d iterations and %v", city, r.LowerBound, published, r.Objective, r.Iterations, r.Elapsed)
		if r.Status != frankwolfe.Converged || r.PrimalDual > 1e-8*r.Objective || r.LowerBound > published || published > r.Objective*(1+1e-14) {
			t.Errorf("%s is %v, or the bound misses", city, r.Status)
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
		{"", trips, "has no roads"},
	} {
		if _, err := readTNTP(TempFile(t, "net", c[0]), TempFile(t, "trips", c[1])); !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}

func FuzzTNTP(f *testing.F) {
	f.Add("<FIRST THRU NODE> 2\n1 2 10 1 5 0.15 4 ;\n2 3 1 1 1 0 0", "Origin 1\n2 : 7; 3 : 1;\n")
	f.Fuzz(func(t *testing.T, net, trips string) {
		n, err := readTNTP(TempFile(t, "net", net), TempFile(t, "trips", trips))
		if err != nil {
			return
		}
		var v frankwolfe.Vertex
		if ones := make([]float64, len(n.roads)); newRouter(n).route(&v, ones) == nil {
			v.Each(func(k int, flow float64) {
				if flow < 0 {
					t.Errorf("road %d has the flow %v", k, flow)
				}
			})
		}
	})
}
