package truth

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
)

// exactProgram is a linear or a quadratic program whose numbers are all exact, so that its truth is too. It is built from
// its optimum: the cost is what makes the multipliers balance there.
type exactProgram struct {
	kind    string
	columns []column
	rows    []exactRow
	roots   []entries // Q is the sum of their outer products

	constant            float64
	infeasible, endless bool
}

type column struct{ lower, upper, x, reduced, cost float64 }

type exactRow struct {
	entries
	lower, upper, y float64
}

type entry struct {
	j     int
	value float64
}

type entries []entry

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func addProduct(sum *big.Rat, a, b *big.Rat) { sum.Add(sum, new(big.Rat).Mul(a, b)) }

// inexact is what a draw panics with if a number does not fit a float64.
type inexact struct{}

func exactly(r *big.Rat) float64 {
	x, fits := r.Float64()
	if !fits {
		panic(inexact{})
	}
	return x
}

func plus(a, b float64) float64 {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return a + b
	}
	return exactly(new(big.Rat).Add(rat(a), rat(b)))
}

func (e entries) dot(x func(j int) float64) *big.Rat {
	sum := new(big.Rat)
	for _, term := range e {
		addProduct(sum, rat(term.value), rat(x(term.j)))
	}
	return sum
}

func (e entries) plus(weight float64, other entries) entries {
	sum := slices.Clone(e)
	for _, term := range other {
		if k := slices.IndexFunc(sum, func(t entry) bool { return t.j == term.j }); k >= 0 {
			sum[k].value = plus(sum[k].value, weight*term.value)
		} else {
			sum = append(sum, entry{term.j, weight * term.value})
		}
	}
	return sum
}

func (p *exactProgram) planted(j int) float64 { return p.columns[j].x }

func (d dice) whole(most int) float64 { return float64((1 + d.IntN(most)) * (2*d.IntN(2) - 1)) }

// around returns bounds for a value, and a multiplier that goes with them: positive at the upper one.
func (d dice) around(value float64) (lower, upper, multiplier float64) {
	room := func() float64 { return []float64{float64(1 + d.IntN(20)), 1e6, math.Inf(1), math.Inf(1)}[d.IntN(4)] }
	lower, upper = plus(value, -room()), plus(value, room())
	switch strength := float64(d.IntN(6)); d.IntN(3) {
	case 0:
		return value, upper, -strength
	case 1:
		return lower, value, strength
	}
	return lower, upper, 0
}

// sparseRow has a few entries, near each other in a large program so that its factor stays sparse.
func (d dice) sparseRow(n int) (e entries) {
	first := d.IntN(n)
	for range 1 + d.IntN(4) {
		e = e.plus(1, entries{{(first + d.IntN(20)) % n, d.whole(5)}})
	}
	return e
}

func (p *exactProgram) addColumn(x, lower, upper, reduced float64) int {
	p.columns = append(p.columns, column{lower: lower, upper: upper, x: x, reduced: reduced})
	return len(p.columns) - 1
}

// addRow adds one that binds with the multiplier y, as an equation or else on y's side.
func (p *exactProgram) addRow(e entries, y float64, isEquation bool) {
	value := exactly(e.dot(p.planted))
	row := exactRow{e, value, value, y}
	if !isEquation && y > 0 {
		row.lower = math.Inf(-1)
	} else if !isEquation {
		row.upper = math.Inf(1)
	}
	p.rows = append(p.rows, row)
}

func (d dice) plainProgram(n int) *exactProgram {
	p := &exactProgram{}
	for range n {
		x := float64(min(1, d.IntN(3))) * d.whole(9)
		lower, upper, multiplier := d.around(x)
		p.addColumn(x, lower, upper, -multiplier)
	}
	for range 1 + d.IntN(n) {
		e := d.sparseRow(n)
		if d.oneIn(4) {
			p.addRow(e, d.whole(5), true)
			continue
		}
		lower, upper, y := d.around(exactly(e.dot(p.planted)))
		p.rows = append(p.rows, exactRow{e, lower, upper, y})
	}
	for range d.IntN(2) * d.IntN(2*n) {
		p.roots = append(p.roots, d.sparseRow(n))
	}
	return p
}

// addChain adds rows xₖ₊₁ − ratio·xₖ = b, or ≤ b, whose multipliers grow by that ratio. The values either grow too, or
// stay as they are.
func (d dice) addChain(p *exactProgram, room int) {
	ratio := []float64{1, 1, 2, 3, 10, 0.5}[d.IntN(6)]
	length := 2 + d.IntN(max(1, min(room, int(33/math.Abs(math.Log(ratio)+1e-9)))))
	grows, isEquation, x := d.oneIn(2), d.oneIn(2), 1.0
	ys := []float64{1}
	for range length - 1 {
		ys = append(ys, ratio*ys[len(ys)-1])
	}
	last := p.addColumn(x, []float64{x, math.Inf(-1)}[d.IntN(2)], x, -ratio*ys[length-1])
	lower := []float64{0, math.Inf(-1)}[d.IntN(2)]
	for _, y := range slices.Backward(ys) {
		if grows {
			x = max(ratio*x, x+1)
		}
		next := p.addColumn(x, lower, math.Inf(1), 0)
		p.addRow(entries{{next, 1}, {last, -ratio}}, y, isEquation)
		last = next
	}
}

// addFarOptimum adds two variables that go far together, along a slight slope, until a bound or a slight curvature ends it.
func (d dice) addFarOptimum(p *exactProgram) {
	slight, far := math.Ldexp(1, -10-d.IntN(21)), math.Ldexp(1, 15+d.IntN(16))
	u := p.addColumn(far+float64(d.IntN(100)), 0, math.Inf(1), 0)
	v := p.addColumn(far, 0, far, -slight)
	if d.oneIn(3) {
		p.columns[v].upper, p.columns[v].reduced = math.Inf(1), 0
		p.roots = append(p.roots, entries{{v, math.Ldexp(1, -15-d.IntN(10))}})
	}
	p.addRow(entries{{u, 1}, {v, -1}}, -float64(1+d.IntN(5)), d.oneIn(3))
}

// addWedge adds two rows that differ by a sliver of one new variable, and meet at its value.
func (d dice) addWedge(p *exactProgram) {
	steep := math.Ldexp(1, 5+d.IntN(20))
	e := d.sparseRow(len(p.columns)).plus(1, entries{{p.addColumn(0, math.Inf(-1), math.Inf(1), 0), 1}})
	tip := p.addColumn([]float64{1, steep}[d.IntN(2)]*d.whole(3), math.Inf(-1), math.Inf(1), 0)
	p.addRow(e.plus(1, entries{{tip, 1}}), steep, false)
	p.addRow(e.plus(1, entries{{tip, 1 + 1/steep}}), -steep, false)
}

// balance sets the costs: c + Q·x + Aᵀy is each column's reduced cost.
func (p *exactProgram) balance() {
	costs := make([]*big.Rat, len(p.columns))
	for j, c := range p.columns {
		costs[j] = rat(c.reduced)
	}
	subtract := func(e entries, weight *big.Rat) {
		for _, term := range e {
			addProduct(costs[term.j], rat(-term.value), weight)
		}
	}
	for _, row := range p.rows {
		subtract(row.entries, rat(row.y))
	}
	for _, root := range p.roots {
		subtract(root, root.dot(p.planted))
	}
	for j, cost := range costs {
		p.columns[j].cost = exactly(cost)
	}
}

// shift moves the variables by whole numbers of up to the given size.
func (d dice) shift(p *exactProgram, size int) {
	by := vector(len(p.columns), func(int) float64 { return float64(size/2 + d.IntN(size/2)) })
	for j := range p.columns {
		c := &p.columns[j]
		c.x, c.lower, c.upper = plus(c.x, by[j]), plus(c.lower, by[j]), plus(c.upper, by[j])
	}
	for i := range p.rows {
		row := &p.rows[i]
		level := exactly(row.dot(func(j int) float64 { return by[j] }))
		row.lower, row.upper = plus(row.lower, level), plus(row.upper, level)
	}
}

// contradict adds a row that asks for more than a mixture of some others allows.
func (d dice) contradict(p *exactProgram) {
	var mixed entries
	most := 0.0
	for range 1 + d.IntN(4) {
		row := p.rows[d.IntN(len(p.rows))]
		weight, bound := float64(1+d.IntN(2)), row.upper
		if math.Abs(row.upper) > math.Abs(row.lower) {
			weight, bound = -weight, row.lower
		}
		if !math.IsInf(bound, 0) {
			mixed, most = mixed.plus(weight, row.entries), plus(most, weight*bound)
		}
	}
	p.rows, p.infeasible = append(p.rows, exactRow{mixed, plus(most, float64(1+d.IntN(50))), math.Inf(1), 0}), true
}

// open adds a column along which, with a few others, no row and no root changes, and the cost falls.
func (d dice) open(p *exactProgram) {
	ray, cost := make([]float64, len(p.columns)), new(big.Rat)
	for _, term := range d.sparseRow(len(p.columns)) {
		c := &p.columns[term.j]
		if ray[term.j] = term.value; term.value > 0 {
			c.upper = math.Inf(1)
		} else {
			c.lower = math.Inf(-1)
		}
		addProduct(cost, rat(-term.value), rat(c.cost))
	}
	j := p.addColumn(0, 0, math.Inf(1), 0)
	// The checker takes a slope for 0 within some tens of roundings of its terms, so this one is at least a thousand.
	slope, steepest := math.Ldexp(1, -d.IntN(2)*d.IntN(25)), 0.0
	for _, c := range p.columns {
		steepest = max(steepest, 100*math.Abs(c.cost))
	}
	p.columns[j].cost = plus(exactly(cost), -max(slope, math.Ldexp(1, math.Ilogb(steepest+1)-42)))
	cancel := func(e entries) entries {
		return e.plus(1, entries{{j, -exactly(e.dot(func(j int) float64 { return ray[j] }))}})
	}
	for i, row := range p.rows {
		p.rows[i].entries = cancel(row.entries)
	}
	for k, root := range p.roots {
		p.roots[k] = cancel(root)
	}
	p.endless = true
}

// value returns the objective at a point.
func (p *exactProgram) value(x func(j int) float64) float64 {
	sum := rat(p.constant)
	for j, c := range p.columns {
		addProduct(sum, rat(c.cost), rat(x(j)))
	}
	for _, root := range p.roots {
		along := root.dot(x)
		addProduct(sum, along, new(big.Rat).Mul(along, rat(0.5)))
	}
	value, _ := sum.Float64()
	return value
}

var exactKinds = []string{"plain", "shifted", "chain", "far", "wedge", "infeasible", "unbounded", "both"}

func drawExact(seed int) *exactProgram {
	d := dice{rand.New(rand.NewPCG(uint64(seed), 39))}
	for {
		if p := d.exactProgram(exactKinds[seed%len(exactKinds)]); p != nil {
			return p
		}
	}
}

// exactProgram returns one of up to 500 variables, or nil if a number came out inexact.
func (d dice) exactProgram(kind string) (p *exactProgram) {
	defer func() {
		if fault := recover(); fault != nil && fault != (inexact{}) {
			panic(fault)
		} else if fault != nil {
			p = nil
		}
	}()
	const most = 496
	size := int(math.Pow(most, d.Float64()))
	p = d.plainProgram(size)
	switch p.kind = kind; kind {
	case "chain":
		d.addChain(p, int(math.Pow(float64(most-size+1), d.Float64())))
	case "far":
		d.addFarOptimum(p)
	case "wedge":
		d.addWedge(p)
	}
	if kind == "shifted" || kind != "plain" && d.oneIn(4) {
		d.shift(p, int(math.Pow10(3+d.IntN(7))))
	}
	p.balance()
	if d.oneIn(2) {
		p.constant = float64(min(1, d.IntN(4))*(1+d.IntN(1000))) - p.value(p.planted)
	}
	if kind == "infeasible" || kind == "both" {
		d.contradict(p)
	}
	if kind == "unbounded" || kind == "both" {
		d.open(p)
	}
	return p
}
