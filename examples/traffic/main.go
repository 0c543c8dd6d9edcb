// Command traffic finds the equilibrium of selfish drivers on a road network. The
// set is all the ways to route them. It has a vertex for every choice of paths, but
// its oracle is just shortest paths.
//
// With no arguments it takes Braess's network, where a new road slows everyone
// down. Given a network in the TNTP format, it prints each road's flow:
//
//	go run ./examples/traffic SiouxFalls_net.tntp SiouxFalls_trips.tntp
//	go run ./examples/traffic -tol 1e-10 -distance 0.04 -toll 0.02 ChicagoSketch_net.tntp ChicagoSketch_trips.tntp.gz
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// A road takes free + slope·flow^power minutes. Its toll and its length cost each driver as much as fixed more.
type road struct{ free, slope, power, fixed float64 }

func (r road) delay(flow float64) float64 { return r.slope * math.Pow(flow, r.power) }

type network struct {
	set.Network
	roads []road
}

// potential is a road's term of Beckmann's, which the equilibrium minimizes. Its slope is the road's cost.
func (n *network) potential(k int, flow float64) (value, slope, curvature float64) {
	r := n.roads[k]
	delay := r.delay(flow)
	return flow * (r.free + r.fixed + delay/(r.power+1)), r.free + r.fixed + delay, r.power * delay / max(flow, 1e-300)
}

func (n *network) equilibrium(tol float64) (*frankwolfe.Result, error) {
	return frankwolfe.Minimize(context.Background(), loss.Separable(n.potential), set.Flows(n.Network),
		&frankwolfe.Settings{RelTol: tol})
}

func braess() {
	const drivers = 6
	links := []set.Link{{From: 0, To: 1}, {From: 1, To: 3}, {From: 0, To: 2}, {From: 2, To: 3}, {From: 1, To: 2}}
	roads := []road{{0, 10, 1, 0}, {50, 1, 1, 0}, {50, 1, 1, 0}, {0, 10, 1, 0}, {10, 1, 1, 0}}
	for _, open := range []int{4, 5} {
		n := network{set.Network{Links: links[:open], Trips: []set.Trip{{From: 0, To: 3, Amount: drivers}}}, roads}
		result, err := n.equilibrium(1e-8)
		if err != nil {
			log.Fatal(err)
		}
		minutes := 0.0
		for _, k := range result.Paths[0].Links {
			minutes += roads[k].free + roads[k].delay(result.X[k])
		}
		fmt.Printf("%v: flows %.1f, %.0f minutes each\n", result.Status, result.X, minutes)
	}
}

func assign(n *network, tol float64) error {
	result, err := n.equilibrium(tol)
	if err != nil {
		return err
	}
	out := []byte("from,to,flow,minutes\n")
	for k, r := range n.roads {
		out = fmt.Appendf(out, "%d,%d,%v,%v\n", n.Links[k].From, n.Links[k].To, result.X[k], r.free+r.delay(result.X[k]))
	}
	if _, err := os.Stdout.Write(out); err != nil {
		return err
	}
	log.Printf("%v after %d iterations in %v: %.12g ≤ optimum ≤ %.12g", result.Status, result.Iterations, result.Elapsed, result.LowerBound, result.Objective)
	return nil
}

func main() {
	log.SetFlags(0)
	var p prices
	tol := flag.Float64("tol", 1e-8, "the bound at which to stop, as a share of the objective")
	flag.Float64Var(&p.toll, "toll", math.NaN(), "the minutes that a unit of toll is worth, in place of <TOLL FACTOR>")
	flag.Float64Var(&p.distance, "distance", math.NaN(), "the same of length, in place of <DISTANCE FACTOR>")
	flag.Parse()
	switch {
	case !(*tol > 0) || p.toll < 0 || p.distance < 0:
		log.Fatal("-tol must be above 0, and -toll and -distance 0 or more")
	case flag.NArg() == 0:
		braess()
	case flag.NArg() == 2:
		n, err := readTNTP(flag.Arg(0), flag.Arg(1), p)
		if err == nil {
			err = assign(n, *tol)
		}
		if err != nil {
			log.Fatal(err)
		}
	default:
		log.Fatal("usage: traffic [-tol X] [-toll X] [-distance X] [NET.tntp TRIPS.tntp]")
	}
}
