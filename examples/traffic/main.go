// Command traffic finds the equilibrium of selfish drivers on Braess's network,
// where a new road slows everyone down. The set is all the ways to route the
// drivers. It has a vertex for every path, but its oracle is just a shortest path.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// A road takes free + slope·flow minutes.
type road struct {
	from, to    int
	free, slope float64
}

const towns, drivers = 4, 6 // everyone drives from the first town to the last

// shortestPath sends everyone along the quickest route, by Bellman and Ford's method.
func shortestPath(roads []road) frankwolfe.Oracle {
	return func(v *frankwolfe.Vertex, minutes []float64) error {
		time, via := [towns]float64{}, [towns]int{}
		for town := 1; town < towns; town++ {
			time[town] = math.Inf(1)
		}
		for range towns {
			for k, r := range roads {
				if t := time[r.from] + minutes[k]; t < time[r.to] {
					time[r.to], via[r.to] = t, k
				}
			}
		}
		if math.IsInf(time[towns-1], 1) {
			return errors.New("there is no route")
		}
		v.SetZero()
		for town := towns - 1; town != 0; town = roads[via[town]].from {
			v.Append(via[town], drivers)
		}
		return nil
	}
}

func equilibrium(roads []road) {
	// The equilibrium minimizes Beckmann's potential, whose gradient is the travel times.
	times := func(minutes, flow []float64) {
		for k, r := range roads {
			minutes[k] = r.free + r.slope*flow[k]
		}
	}
	result, err := frankwolfe.Minimize(context.Background(), loss.New(nil, times), set.New(len(roads), shortestPath(roads)),
		&frankwolfe.Settings{Method: frankwolfe.Auto, Tol: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	total := 0.0
	for k, r := range roads {
		total += result.X[k] * (r.free + r.slope*result.X[k])
	}
	fmt.Printf("%v: flows %.1f, %.0f minutes each\n", result.Status, result.X, total/drivers)
}

func main() {
	roads := []road{{0, 1, 0, 10}, {1, 3, 50, 1}, {0, 2, 50, 1}, {2, 3, 0, 10}}
	equilibrium(roads)
	equilibrium(append(roads, road{1, 2, 10, 1}))
}
