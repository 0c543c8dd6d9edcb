// Package program states linear and quadratic programs by name, solves them, and reads and writes their files.
//
// A [Model] takes variables, constraints and an objective of either sense, and its [Solution] gives values, activities,
// duals and reduced costs, with a proven bound:
//
//	var m program.Model
//	chairs, tables := m.AddVar("chairs", 0, program.Inf), m.AddVar("tables", 0, program.Inf)
//	m.Max(chairs.Times(45).Plus(tables.Times(80)))
//	wood := m.AtMost("wood", chairs.Times(5).Plus(tables.Times(20)), 400)
//	m.AtMost("hours", chairs.Times(10).Plus(tables.Times(15)), 450)
//	s, err := m.Solve(ctx, nil)
//	// s.Objective, s.Value(chairs), s.Dual(wood)
//
// To solve again and again after changes, as a control loop does, keep a [Solver].
package program

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Inf is the bound that is none. So is any of 1e20 or more.
var Inf = math.Inf(1)

// Model is a program: to minimize, or to maximize,
//
//	Constant + ⟨Cost, x⟩ + ½⟨x, Q·x⟩  with  RowLower ≤ A·x ≤ RowUpper  and  Lower ≤ x ≤ Upper.
//
// Build one from the zero value with its methods, or fill in the fields with whole matrices, or [Read] it. The methods
// can add to any of those. They keep the first mistake, and return it when the model is solved or written.
// Variables and constraints refer to their model, so do not copy one.
type Model struct {
	Name     string
	Maximize bool
	Constant float64
	// Cost has an entry for each variable.
	Cost []float64
	// Q is nil in a linear program, and A is nil if there are no rows. Each may be dense or sparse.
	Q mat.Symmetric
	A mat.Matrix
	// Columns and Rows are the names of the variables and of the constraints. If they are nil, those are x0, x1, … and r0, r1, ….
	Columns, Rows []string
	// Bounds may be infinite, and nil means none.
	Lower, Upper, RowLower, RowUpper []float64
	// Loss, unless it is nil, is a convex function of all the variables, from package loss or of your own. It adds to an
	// objective that is minimized, and is taken from one that is maximized.
	Loss frankwolfe.Objective
	// Warnings name what was read by a custom that not all solvers follow.
	Warnings []string

	// built is A, and grown is Q, once the methods have a copy that they may add to.
	built, grown *sparse.Matrix
	// constants has those of the constraints' expressions, which have been taken from their bounds.
	constants       map[int]float64
	columnOf, rowOf index
	err             error
}

// Var is a variable of a model.
type Var struct {
	model *Model
	index int
}

// Constraint is one of a model.
type Constraint struct {
	model *Model
	index int
}

// Index returns the variable's place in the model's slices, and in those of a solution.
func (v Var) Index() int { return v.index }

// Index returns the constraint's place in the model's slices, and in those of a solution.
func (c Constraint) Index() int { return c.index }

// String returns its name.
func (v Var) String() string { return v.model.columnName(v.index) }

// String returns its name.
func (c Constraint) String() string { return c.model.rowName(c.index) }

func (m *Model) columnName(j int) string {
	if m != nil && j < len(m.Columns) {
		return m.Columns[j]
	}
	return "x" + strconv.Itoa(j)
}

func (m *Model) rowName(i int) string {
	if m != nil && i < len(m.Rows) {
		return m.Rows[i]
	}
	return "r" + strconv.Itoa(i)
}

func (m *Model) rowCount() int {
	if m.A == nil {
		return 0
	}
	rows, _ := m.A.Dims()
	return rows
}

func (m *Model) fail(format string, args ...any) {
	if m.err == nil {
		m.err = fmt.Errorf("%w: %s", frankwolfe.ErrInvalid, fmt.Sprintf(format, args...))
	}
}

// index finds the places of names. It reads them only as they are needed.
type index struct {
	places map[string]int
	read   int
}

func (x *index) find(name string, count int, nameOf func(int) string) (int, bool) {
	if x.places == nil {
		x.places = make(map[string]int, count)
	}
	for ; x.read < count; x.read++ {
		x.places[nameOf(x.read)] = x.read
	}
	place, found := x.places[name]
	return place, found
}

// Var returns the variable of that name, and whether there is one.
func (m *Model) Var(name string) (Var, bool) {
	if j, found := m.columnOf.find(name, len(m.Cost), m.columnName); found {
		return Var{m, j}, true
	}
	return Var{}, false
}

// Constraint returns the one of that name, and whether there is one.
func (m *Model) Constraint(name string) (Constraint, bool) {
	if i, found := m.rowOf.find(name, m.rowCount(), m.rowName); found {
		return Constraint{m, i}, true
	}
	return Constraint{}, false
}

// Vars returns all the variables, in their order.
func (m *Model) Vars() []Var {
	all := make([]Var, len(m.Cost))
	for j := range all {
		all[j] = Var{m, j}
	}
	return all
}

// Constraints returns them all, in their order.
func (m *Model) Constraints() []Constraint {
	all := make([]Constraint, m.rowCount())
	for i := range all {
		all[i] = Constraint{m, i}
	}
	return all
}

// AddVar adds a variable that lies from lower to upper. An empty name is replaced by a numbered one.
func (m *Model) AddVar(name string, lower, upper float64) Var {
	n := len(m.Cost)
	name = cmp.Or(name, m.columnName(n))
	if _, twice := m.Var(name); twice {
		m.fail("two variables are called %s; rename one", suggest.Quote(name))
	}
	if m.A != nil {
		m.ownRows()
	}
	m.Columns, m.Cost = append(named(m.Columns, n, m.columnName), name), append(m.Cost, 0)
	m.Lower, m.Upper = append(filled(m.Lower, n, -Inf), lower), append(filled(m.Upper, n, Inf), upper)
	if m.A != nil {
		m.built.Cols = n + 1
	}
	if m.Q != nil {
		m.growQ()
	}
	return Var{m, n}
}

// AddVars adds so many variables with the same bounds, called name_0, name_1, and so on.
func (m *Model) AddVars(name string, count int, lower, upper float64) []Var {
	var vars []Var
	for k := range count {
		vars = append(vars, m.AddVar(name+"_"+strconv.Itoa(k), lower, upper))
	}
	return vars
}

// named returns the names of so many, in place of none.
func named(names []string, count int, nameOf func(int) string) []string {
	for len(names) < count {
		names = append(names, nameOf(len(names)))
	}
	return names
}

// filled returns so many bounds that are none, in place of nil.
func filled(bounds []float64, count int, none float64) []float64 {
	if bounds != nil {
		return bounds
	}
	for range count {
		bounds = append(bounds, none)
	}
	return bounds
}

func (m *Model) ownRows() *sparse.Matrix {
	if own, ok := m.A.(*sparse.Matrix); !ok || own != m.built {
		rows, err := copyRows(m.A, len(m.Cost))
		m.built, m.A, m.err = rows, rows, cmp.Or(m.err, err)
	}
	return m.built
}

// growQ adds a row and a column for the last variable.
func (m *Model) growQ() {
	n := len(m.Cost)
	if own, ok := m.Q.(sparse.Symmetric); !ok || own.Matrix != m.grown {
		q, err := copyRows(m.Q, n-1)
		m.grown, m.Q, m.err = q, sparse.Symmetric{Matrix: q}, cmp.Or(m.err, err)
	}
	m.grown.Cols = n
	m.grown.EndRow()
}

// AtMost adds the constraint e ≤ upper.
func (m *Model) AtMost(name string, e Expression, upper float64) Constraint {
	return m.Between(name, -Inf, e, upper)
}

// AtLeast adds the constraint e ≥ lower.
func (m *Model) AtLeast(name string, e Expression, lower float64) Constraint {
	return m.Between(name, lower, e, Inf)
}

// Equal adds the constraint e = value.
func (m *Model) Equal(name string, e Expression, value float64) Constraint {
	return m.Between(name, value, e, value)
}

// Between adds the constraint lower ≤ e ≤ upper, where e must be linear. An empty name is replaced by a numbered one.
func (m *Model) Between(name string, lower float64, e Expression, upper float64) Constraint {
	rows := m.ownRows()
	i := rows.Rows()
	name = cmp.Or(name, m.rowName(i))
	if _, twice := m.Constraint(name); twice {
		m.fail("two constraints are called %s; rename one", suggest.Quote(name))
	}
	p, err := m.expand(e)
	if err == nil && p.products != nil {
		err = errQuadratic
	}
	if err != nil {
		m.fail("the constraint %s %v", suggest.Quote(name), err)
	}
	for _, t := range p.terms {
		rows.Add(t.j, t.weight)
	}
	rows.EndRow()
	if p.constant != 0 && m.constants == nil {
		m.constants = map[int]float64{}
	}
	if p.constant != 0 {
		m.constants[i] = p.constant
	}
	m.Rows = append(named(m.Rows, i, m.rowName), name)
	m.RowLower = append(filled(m.RowLower, i, -Inf), lower-p.constant)
	m.RowUpper = append(filled(m.RowUpper, i, Inf), upper-p.constant)
	return Constraint{m, i}
}

// AddRows adds the constraints lower ≤ a·vars ≤ upper, called name_0, name_1, and so on. A nil bound is none.
func (m *Model) AddRows(name string, lower []float64, a mat.Matrix, vars []Var, upper []float64) []Constraint {
	rows, err := copyRows(a, len(vars))
	count := rows.Rows()
	lower, upper = filled(lower, count, -Inf), filled(upper, count, Inf)
	if err == nil && (len(lower) != count || len(upper) != count) {
		err = fmt.Errorf("%w: %d rows have %d lower bounds and %d upper ones", frankwolfe.ErrDimension, count, len(lower), len(upper))
	}
	if err != nil {
		m.err = cmp.Or(m.err, fmt.Errorf("the constraints %s: %w", suggest.Quote(name), err))
		return make([]Constraint, max(len(lower), len(upper)))
	}
	all := make([]Constraint, count)
	for i := range all {
		index, entries := rows.Row(i)
		row := &node{parts: make([]Expr, len(index))}
		for k, j := range index {
			row.parts[k] = vars[j].Times(entries[k])
		}
		all[i] = m.Between(name+"_"+strconv.Itoa(i), lower[i], row.expr(), upper[i])
	}
	return all
}

// Min makes e the objective, to be minimized. It must be linear, or quadratic and convex.
func (m *Model) Min(e Expression) { m.setObjective(e, false) }

// Max makes e the objective, to be maximized. It must be linear, or quadratic and concave.
func (m *Model) Max(e Expression) { m.setObjective(e, true) }

func (m *Model) setObjective(e Expression, maximize bool) {
	p, err := m.expand(e)
	if err != nil {
		m.fail("the objective %v", err)
	}
	n := len(m.Cost)
	m.Maximize, m.Constant, m.Cost, m.Q = maximize, p.constant, make([]float64, n), nil
	for _, t := range p.terms {
		m.Cost[t.j] = t.weight
	}
	if p.products != nil {
		m.Q = sparse.Symmetric{Matrix: sparse.Collect(n, n, func(visit func(i, j int, value float64)) {
			for _, t := range p.products {
				visit(t.i, t.j, t.weight)
				visit(t.j, t.i, t.weight)
			}
		})}
	}
}
