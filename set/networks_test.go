package set_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func margins(rng Random, n int, equal bool) []float64 {
	w := linear.Constant(n, 1)
	for i := 0; i < n && !equal; i++ {
		w[i] = 0.1 + rng.Float64()
	}
	floats.Scale(1/floats.Sum(w), w)
	return w
}

// Each oracle is asked several times, since it starts from its last answer.
func TestTransportAgainstGonumsLP(t *testing.T) {
	for seed := range uint64(40) {
		rng := Seed(seed)
		m, n := 1+rng.IntN(8), 1+rng.IntN(8)
		if seed%10 == 0 {
			m, n = 2, 60
		}
		supply, demand := margins(rng, m, false), margins(rng, n, seed%2 == 0)
		// The last column's equation follows from the others.
		a := mat.NewDense(m+n, m*n, nil)
		for cell := range m * n {
			a.Set(cell/n, cell, 1)
			a.Set(m+cell%n, cell, 1)
		}
		s := set.Transport(supply, demand)
		oracle := Must(s.Oracle())
		for range 4 {
			var v frankwolfe.Vertex
			cost, x := rng.Vector(m*n), make([]float64, m*n)
			want, _, err := lp.Simplex(cost, a.Slice(0, m+n-1, 0, m*n), slices.Concat(supply, demand[:n-1]), 1e-12, nil)
			Check(t, errors.Join(err, oracle(&v, cost)))
			v.AddTo(x, 1)
			Check(t, s.(interface{ Check([]float64) error }).Check(x))
			Near(t, "the cost with its slack", v.Dot(cost)-v.Slack, want, 1e-12)
		}
	}
}

func TestTotalsMayDifferOnlyByRounding(t *testing.T) {
	third := float64(float32(1) / 3)
	Must(set.Transport([]float64{third, third, third}, []float64{0.5, 0.5}).Oracle())
	if _, err := set.Transport([]float64{1, 1}, []float64{2.001}).Oracle(); !errors.Is(err, set.ErrEmpty) || !strings.Contains(err.Error(), "2.001") {
		t.Errorf("got %v", err)
	}
}

// sinkhorn returns the plan of entropic transport.
func sinkhorn(supply, demand, cost []float64, weight float64) []float64 {
	plan := mat.NewDense(len(supply), len(demand), nil)
	plan.Apply(func(i, j int, _ float64) float64 { return math.Exp(-cost[i*len(demand)+j] / weight) }, plan)
	for range 3000 {
		for i, have := range supply {
			floats.Scale(have/floats.Sum(plan.RawRowView(i)), plan.RawRowView(i))
		}
		for j, want := range demand {
			column := plan.ColView(j).(*mat.VecDense)
			column.ScaleVec(want/mat.Sum(column), column)
		}
	}
	return plan.RawMatrix().Data
}

func TestDensePlansTakeFewSteps(t *testing.T) {
	const m, n, weight = 30, 50, 0.05
	rng := Seed(1)
	supply, demand, cost := margins(rng, m, false), margins(rng, n, false), rng.Vector(m*n)
	entropic := loss.Separable(func(i int, x float64) (_, _, _ float64) {
		return x * (cost[i] + weight*math.Log(x)), cost[i] + weight*(math.Log(x)+1), weight / x
	})
	quadratic := loss.Separable(func(i int, x float64) (_, _, _ float64) { return x * (cost[i] + 100*x), cost[i] + 200*x, 200 })
	for name, f := range map[string]frankwolfe.Objective{"mirror": entropic, "projected": quadratic} {
		r := Must(frankwolfe.Minimize(t.Context(), f, set.Transport(supply, demand), &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-10}))
		if r.Status != frankwolfe.Converged || r.Iterations > 10 || !strings.HasSuffix(r.Method, name) {
			t.Errorf("%s ended as %v after %d iterations", r.Method, r.Status, r.Iterations)
		}
		if name == "mirror" {
			Near(t, "the distance from Sinkhorn's plan", floats.Distance(r.X, sinkhorn(supply, demand, cost, weight), 1), 0, 1e-8)
		}
	}
}

// town is a ring of two-way roads with some further links, and trips between the first few nodes, which are terminals.
func town(rng Random, nodes, zones int) (n set.Network) {
	for k := zones; k < nodes; k++ {
		next := zones + (k-zones+1)%(nodes-zones)
		n.Links = append(n.Links, set.Link{From: k, To: next}, set.Link{From: next, To: k}, set.Link{From: k, To: rng.IntN(nodes)})
	}
	for k := range zones {
		n.Terminals = append(n.Terminals, k)
		n.Links = append(n.Links, set.Link{From: k, To: zones + rng.IntN(nodes-zones)}, set.Link{From: zones + rng.IntN(nodes-zones), To: k}, set.Link{From: k, To: rng.IntN(nodes)})
		for to := range zones + 1 {
			n.Trips = append(n.Trips, set.Trip{From: k, To: to, Amount: rng.Float64()}, set.Trip{From: zones, To: k, Amount: 0.1})
		}
	}
	return n
}

// cheapest returns the cost of the trips, by relaxing all the links until nothing changes.
func cheapest(n set.Network, nodes int, cost []float64) (sum float64) {
	for _, trip := range n.Trips {
		distance := linear.Constant(nodes, math.Inf(1))
		distance[trip.From] = 0
		for changed := true; changed; {
			changed = false
			for k, l := range n.Links {
				if d := distance[l.From] + cost[k]; d < distance[l.To] && l.To != trip.From && (l.From == trip.From || !slices.Contains(n.Terminals, l.From)) {
					distance[l.To], changed = d, true
				}
			}
		}
		sum += trip.Amount * distance[trip.To]
	}
	return sum
}

func TestFlowsAgainstBellmanAndFord(t *testing.T) {
	const nodes = 60
	for seed := range uint64(10) {
		rng := Seed(seed)
		n := town(rng, nodes, 6)
		oracle, cost := Must(set.Flows(n).Oracle()), make([]float64, len(n.Links))
		for round := range 8 {
			height := rng.Vector(nodes)
			for k, l := range n.Links {
				cost[k] = math.Abs(cost[k] + rng.NormFloat64()/float64(1+round*round))
				if round == 7 {
					cost[k] += height[l.From] - height[l.To] // negative, with no negative cycle
				}
			}
			var v frankwolfe.Vertex
			Check(t, oracle(&v, cost))
			Near(t, "the cost", v.Dot(cost), cheapest(n, nodes, cost), 1e-12)
		}
	}
}

// One origin's flows are those of a linear program.
func TestFlowsAgainstGonumsLP(t *testing.T) {
	const nodes = 12
	rng := Seed(3)
	n := town(rng, nodes, 0)
	a, b := mat.NewDense(nodes, len(n.Links), nil), make([]float64, nodes)
	n.Links = slices.DeleteFunc(n.Links, func(l set.Link) bool { return l.From == l.To })
	cost := make([]float64, len(n.Links))
	for k, l := range n.Links {
		a.Set(l.From, k, -1)
		a.Set(l.To, k, 1)
		cost[k] = rng.Float64()
	}
	for to := 1; to < nodes; to++ {
		b[to] = rng.Float64()
		n.Trips = append(n.Trips, set.Trip{To: to, Amount: b[to]})
	}
	var v frankwolfe.Vertex
	want, _, err := lp.Simplex(cost, a.Slice(1, nodes, 0, len(cost)), b[1:], 1e-12, nil)
	Check(t, errors.Join(err, Must(set.Flows(n).Oracle())(&v, cost)))
	Near(t, "the cost", v.Dot(cost), want, 1e-12)
}

func congestion(n set.Network) frankwolfe.Objective {
	return loss.Separable(func(k int, x float64) (_, _, _ float64) {
		free := 1 + float64((7*n.Links[k].From+n.Links[k].To)%5)
		return free*x + x*x*x*x/4, free + x*x*x, 3 * x * x
	})
}

// checkPaths holds a result's paths against its flows, and its gap against cheapest.
func checkPaths(t *testing.T, n set.Network, nodes int, r *frankwolfe.Result) {
	t.Helper()
	flows, cost, left := make([]float64, len(n.Links)), make([]float64, len(n.Links)), map[set.Link]float64{}
	for _, trip := range n.Trips {
		if trip.From != trip.To {
			left[set.Link{From: trip.From, To: trip.To}] += trip.Amount
		}
	}
	for _, p := range r.Paths {
		at := p.From
		for _, k := range p.Links {
			if n.Links[k].From != at || at != p.From && slices.Contains(n.Terminals, at) {
				t.Fatalf("%v is no path", p)
			}
			flows[k], at = flows[k]+p.Flow, n.Links[k].To
		}
		left[set.Link{From: p.From, To: at}] -= p.Flow
	}
	for ends, amount := range left {
		Near(t, fmt.Sprint("what is left of ", ends), amount, 0, 1e-13)
	}
	Near(t, "the paths' distance from X", floats.Distance(flows, r.X, 2), 0, 1e-12)
	congestion(n).Grad(cost, r.X)
	Near(t, "the gap", r.Gap, floats.Dot(cost, r.X)-cheapest(n, nodes, cost), 1e-13*r.Objective+1e-11)
	if r.Status != frankwolfe.Converged {
		t.Errorf("%s ended as %v after %d iterations", r.Method, r.Status, r.Iterations)
	}
}

func TestPathsStartTheNextRun(t *testing.T) {
	const nodes = 400
	n := town(Seed(1), nodes, 40)
	solve := func(f frankwolfe.Objective, s frankwolfe.Settings) *frankwolfe.Result {
		s.Method, s.RelTol = frankwolfe.Auto, 1e-10
		r := Must(frankwolfe.Minimize(t.Context(), f, set.Flows(n), &s))
		checkPaths(t, n, nodes, r)
		return r
	}
	first := solve(congestion(n), frankwolfe.Settings{Threads: 1})
	if !slices.Equal(first.X, solve(congestion(n), frankwolfe.Settings{Threads: 2}).X) {
		t.Error("the threads change the result")
	}
	solve(congestion(n), frankwolfe.Settings{Start: Must(frankwolfe.Minimize(t.Context(), congestion(n), set.Flows(n), &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 3})).X})
	f := congestion(n)
	if r := solve(loss.New(f.(interface{ Func([]float64) float64 }).Func, f.Grad), frankwolfe.Settings{}); r.Iterations > 3*first.Iterations {
		t.Errorf("with no curvature it took %d iterations, against %d", r.Iterations, first.Iterations)
	}
	// Closing an early link renumbers the others.
	closed := slices.IndexFunc(first.X, func(x float64) bool { return x > 0 && x < 3 })
	n.Links = slices.Delete(n.Links, closed, closed+1)
	n.Trips = append(n.Trips[2:], set.Trip{From: 3, To: nodes - 1, Amount: 0.5})
	n.Trips[10].Amount *= 2
	again := solve(congestion(n), frankwolfe.Settings{Resume: first, Trace: frankwolfe.FullTrace})
	if cold := solve(congestion(n), frankwolfe.Settings{Trace: frankwolfe.FullTrace}); again.Trace[0].Gap > cold.Trace[0].Gap/10 {
		t.Errorf("the first gap is %v, against %v with no paths", again.Trace[0].Gap, cold.Trace[0].Gap)
	}
}

func TestFaultsOfANetworkAreNamed(t *testing.T) {
	links := []set.Link{{From: 10, To: 20}, {From: 20, To: 30}, {From: 30, To: 20}}
	for want, c := range map[string]struct {
		set.Network
		cost float64
	}{
		"no route from node 30 to node 10": {set.Network{Links: links, Trips: []set.Trip{{From: 30, To: 10, Amount: 1}}}, 1},
		"no route from node 10 to node 30": {set.Network{Links: links, Trips: []set.Trip{{From: 10, To: 30, Amount: 1}}, Terminals: []int{20}}, 1},
		"no route from node 10 to node 7":  {set.Network{Links: links, Trips: []set.Trip{{From: 10, To: 7, Amount: 1}}}, 1},
		"negative cycle of 2 links":        {set.Network{Links: links, Trips: []set.Trip{{From: 10, To: 30, Amount: 1}}}, -1},
		"has the amount -1":                {set.Network{Links: links, Trips: []set.Trip{{From: 10, To: 30, Amount: -1}}}, 1},
		"has 0 links":                      {},
	} {
		f := loss.Separable(func(_ int, x float64) (_, _, _ float64) { return c.cost * x, c.cost, 0 })
		for _, method := range []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Vanilla} {
			if _, err := frankwolfe.Minimize(t.Context(), f, set.Flows(c.Network), &frankwolfe.Settings{Method: method}); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%v: got %v, want %q", method, err, want)
			}
		}
	}
}
