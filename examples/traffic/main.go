// Command traffic finds the equilibrium of selfish drivers on a road network. The
// set is all the ways to route them. It has a vertex for every choice of paths, but
// its oracle is just shortest paths.
//
// With no arguments it takes Braess's network, where a new road slows everyone
// down. Given a network in the TNTP format, it prints each road's flow:
//
//	go run ./examples/traffic SiouxFalls_net.tntp SiouxFalls_trips.tntp
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// equilibrium returns the flows, and the minutes that each road then takes.
func equilibrium(n *network) (*frankwolfe.Result, []float64, error) {
	minutes := make([]float64, len(n.roads))
	result, err := frankwolfe.Minimize(context.Background(), loss.New(n.potential, n.times), set.New(len(n.roads), newRouter(n).route),
		&frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-8})
	if err == nil {
		n.times(minutes, result.X)
	}
	return result, minutes, err
}

func braess() {
	const drivers = 6
	roads := []road{{0, 1, 0, 10, 1}, {1, 3, 50, 1, 1}, {0, 2, 50, 1, 1}, {2, 3, 0, 10, 1}, {1, 2, 10, 1, 1}}
	for _, open := range [][]road{roads[:4], roads} {
		result, minutes, err := equilibrium(&network{roads: open, trips: [][]trip{{{3, drivers}}, nil, nil, nil}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: flows %.1f, %.0f minutes each\n", result.Status, result.X, floats.Dot(result.X, minutes)/drivers)
	}
}

func assign(netPath, tripsPath string) error {
	n, err := readTNTP(netPath, tripsPath)
	if err != nil {
		return err
	}
	result, minutes, err := equilibrium(n)
	if err != nil {
		return err
	}
	fmt.Println("from,to,flow,minutes")
	for k, r := range n.roads {
		fmt.Printf("%d,%d,%v,%v\n", r.from+1, r.to+1, result.X[k], minutes[k])
	}
	log.Printf("%v after %d iterations in %v: %.12g ≤ optimum ≤ %.12g", result.Status, result.Iterations, result.Elapsed, result.LowerBound, result.Objective)
	return nil
}

func main() {
	log.SetFlags(0)
	switch len(os.Args) {
	case 1:
		braess()
	case 3:
		if err := assign(os.Args[1], os.Args[2]); err != nil {
			log.Fatal(err)
		}
	default:
		log.Fatal("usage: traffic [NET.tntp TRIPS.tntp]")
	}
}
