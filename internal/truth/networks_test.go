package truth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/set"
)

// transport has margins that are often equal, or 0.
func transport(d dice) region {
	total := d.scale()
	supply, demand := d.weights(1+d.IntN(4)), d.weights(1+d.IntN(5))
	floats.Scale(total, supply)
	floats.Scale(total, demand)
	n := len(demand)
	corner := func() []float64 {
		x, have, want := make([]float64, len(supply)*n), slices.Clone(supply), slices.Clone(demand)
		for _, cell := range d.Perm(len(x)) {
			x[cell] = min(have[cell/n], want[cell%n])
			have[cell/n], want[cell%n] = have[cell/n]-x[cell], want[cell%n]-x[cell]
		}
		return x
	}
	return central("transport", set.Transport(supply, demand), total, 0, func(x []float64) float64 {
		have, want := slices.Clone(supply), slices.Clone(demand)
		for cell, v := range x {
			have[cell/n], want[cell%n] = have[cell/n]-v, want[cell%n]-v
		}
		return max(floats.Norm(have, math.Inf(1)), floats.Norm(want, math.Inf(1)), -floats.Min(x)) / total
	}, func() []float64 { return d.mixtures([][]float64{corner(), corner(), corner()})() })
}

// flows has no cycles, since gradients here have any sign, and one origin, so that any flows that balance are in the set.
func flows(d dice) region {
	nodes, total := 2+d.IntN(4), d.scale()
	var network set.Network
	for to := 1; to < nodes; to++ {
		for range 1 + d.IntN(3) {
			network.Links = append(network.Links, set.Link{From: d.IntN(to), To: to})
		}
	}
	for k, share := range d.weights(nodes - 1) {
		network.Trips = append(network.Trips, set.Trip{To: k + 1, Amount: share * total})
	}
	corner := func() []float64 {
		x := make([]float64, len(network.Links))
		for _, trip := range network.Trips {
			for at := trip.To; at > 0; {
				if k := d.IntN(len(x)); network.Links[k].To == at {
					x[k], at = x[k]+trip.Amount, network.Links[k].From
				}
			}
		}
		return x
	}
	return central("flows", set.Flows(network), total, 0, func(x []float64) float64 {
		balance := make([]float64, nodes)
		for k, link := range network.Links {
			balance[link.From], balance[link.To] = balance[link.From]-x[k], balance[link.To]+x[k]
		}
		for _, trip := range network.Trips {
			balance[0], balance[trip.To] = balance[0]+trip.Amount, balance[trip.To]-trip.Amount
		}
		return max(floats.Norm(balance, math.Inf(1)), -floats.Min(x)) / total
	}, func() []float64 { return d.mixtures([][]float64{corner(), corner(), corner()})() })
}
