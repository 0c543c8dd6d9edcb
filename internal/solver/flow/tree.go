package flow

import "math"

// tree finds the shortest paths from one origin at a time.
type tree struct {
	*Network
	cost []float64 // of each arc; negative only where an end is no through node

	source   int32
	distance []float64
	via      []step // by which each node is reached
	ready    []bool // the nodes to scan again when their distance falls
	heap     []arrival

	passing []float64
	upward  []int32
	seen    []bool
}

type step struct{ from, arc int32 }

type arrival struct {
	distance float64
	node     int32
}

func newTree(n *Network, cost []float64) *tree {
	nodes := len(n.names)
	return &tree{
		Network: n, cost: cost, distance: make([]float64, nodes), via: make([]step, nodes),
		ready: make([]bool, nodes), passing: make([]float64, nodes), seen: make([]bool, nodes),
	}
}

// grow finds the paths from source. Costs change little from one call to the next, so it takes the nodes in the order
// that Dijkstra's method once found, with no heap, and goes back to the few that it took too early. It returns the
// order for next time.
func (t *tree) grow(source int32, order []int32) []int32 {
	t.source = source
	if len(order) > 0 {
		clear(t.ready)
		t.begin()
		again := 0
		for _, u := range order {
			t.ready[u] = true
			for t.scan(u); len(t.heap) > 0 && again <= len(order); again++ {
				if next := t.pop(); next.distance == t.distance[next.node] {
					t.scan(next.node)
				}
			}
		}
		if again <= len(order)/4 {
			return order
		} else if len(t.heap) == 0 {
			return order[:0]
		}
	}
	copy(t.ready, t.through)
	order = order[:0]
	for t.begin(); len(t.heap) > 0; {
		if next := t.pop(); next.distance == t.distance[next.node] {
			order = append(order, next.node)
			t.scan(next.node)
		}
	}
	return order
}

func (t *tree) begin() {
	for u := range t.distance {
		t.distance[u] = math.Inf(1)
	}
	t.distance[t.source], t.heap = 0, t.heap[:0]
	t.scan(t.source)
	t.distance[t.source] = math.Inf(-1) // no path comes back to it
}

func (t *tree) scan(u int32) {
	here, distance, lo := t.distance[u], t.distance, t.first[u]
	heads := t.head[lo:t.first[u+1]]
	for k, cost := range t.cost[lo:][:len(heads)] {
		if w, there := heads[k], here+cost; there < distance[w] {
			distance[w], t.via[w] = there, step{u, lo + int32(k)}
			if t.ready[w] {
				t.push(arrival{there, w})
			}
		}
	}
}

func (t *tree) push(a arrival) {
	t.heap = append(t.heap, a)
	k := len(t.heap) - 1
	for ; k > 0 && a.distance < t.heap[(k-1)/2].distance; k = (k - 1) / 2 {
		t.heap[k] = t.heap[(k-1)/2]
	}
	t.heap[k] = a
}

func (t *tree) pop() arrival {
	h, n := t.heap, len(t.heap)-1
	first, last, k := h[0], h[n], 0
	for child := 1; child < n; k, child = child, 2*child+1 {
		step := 0
		if h[child+1].distance < h[child].distance {
			step = 1
		}
		child += step
		if last.distance <= h[child].distance {
			break
		}
		h[k] = h[child]
	}
	h[k], t.heap = last, h[:n]
	return first
}

// path returns the links that lead to a node.
func (t *tree) path(to int32) []int32 {
	back := t.upward[:0]
	for u := to; u != t.source; u = t.via[u].from {
		back = append(back, t.link[t.via[u].arc])
	}
	links := make([]int32, len(back))
	for k, link := range back {
		links[len(back)-1-k] = link
	}
	t.upward = back
	return links
}

// load adds to flows the trips of an origin, each along its path. It passes each link once.
func (t *tree) load(flows []float64, o *origin) {
	// Each run of nodes leads up to one of an earlier run, so the last run goes first.
	nodes, runs := t.upward[:0], make([]int, 0, len(o.to))
	for k, u := range o.to {
		runs = append(runs, len(nodes))
		for t.passing[u] += o.amounts[k]; u != t.source && !t.seen[u]; u = t.via[u].from {
			nodes, t.seen[u] = append(nodes, u), true
		}
	}
	t.upward = nodes
	for k := len(runs) - 1; k >= 0; k-- {
		for _, u := range nodes[runs[k]:] {
			flows[t.link[t.via[u].arc]] += t.passing[u]
			t.passing[t.via[u].from] += t.passing[u]
			t.passing[u], t.seen[u] = 0, false
		}
		nodes = nodes[:runs[k]]
	}
	t.passing[t.source] = 0
}
