package program

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Expression is a [Var], a [Const] or an [Expr].
type Expression interface{ expr() Expr }

// Const is a number in an expression.
type Const float64

// Expr is a linear or a quadratic expression. The zero value is 0. It never changes, so it may be shared, and
// total = total.Plus(x) in a loop takes the same time for each term.
type Expr struct {
	// It is weight times the node or, if that is nil, times the variable.
	weight float64
	node   *node
	v      Var
}

// node is a constant plus the sum of its parts, or the product of two.
type node struct {
	constant  float64
	parts     []Expr
	isProduct bool
	err       error
}

func (e Expr) expr() Expr  { return e }
func (v Var) expr() Expr   { return v.Times(1) }
func (c Const) expr() Expr { return (&node{constant: float64(c)}).expr() }
func (n *node) expr() Expr { return Expr{weight: 1, node: n} }

func exprOf(e Expression) Expr {
	if e == nil {
		return (&node{err: errors.New("has a term that is nil")}).expr()
	}
	return e.expr()
}

// Times returns factor·v.
func (v Var) Times(factor float64) Expr { return Expr{weight: factor, v: v} }

// Plus returns v + other.
func (v Var) Plus(other Expression) Expr { return v.expr().Plus(other) }

// Minus returns v − other.
func (v Var) Minus(other Expression) Expr { return v.expr().Minus(other) }

// Times returns factor·e.
func (e Expr) Times(factor float64) Expr {
	e.weight *= factor
	return e
}

// Plus returns e + other.
func (e Expr) Plus(other Expression) Expr { return (&node{parts: []Expr{e, exprOf(other)}}).expr() }

// Minus returns e − other.
func (e Expr) Minus(other Expression) Expr { return e.Plus(exprOf(other).Times(-1)) }

// Sum returns that of the terms, which are all of one type. Sum[Expression] takes a mixture.
func Sum[T Expression](terms ...T) Expr {
	sum := &node{parts: make([]Expr, len(terms))}
	for k, term := range terms {
		sum.parts[k] = exprOf(term)
	}
	return sum.expr()
}

// Dot returns the sum of the terms, each times its weight.
func Dot[T Expression](weights []float64, terms []T) Expr {
	if len(weights) != len(terms) {
		return (&node{err: fmt.Errorf("has a Dot of %d weights and %d terms", len(weights), len(terms))}).expr()
	}
	sum := Sum(terms...)
	for k, weight := range weights {
		sum.node.parts[k].weight *= weight
	}
	return sum
}

// Product returns a·b, for two linear expressions.
func Product(a, b Expression) Expr {
	return (&node{parts: []Expr{exprOf(a), exprOf(b)}, isProduct: true}).expr()
}

// Square returns e², for a linear expression.
func Square(e Expression) Expr { return Product(e, e) }

// QuadraticForm returns ⟨x, q·x⟩ for the given variables x, such as the variance of a portfolio. It has no factor ½.
func QuadraticForm(q mat.Symmetric, vars []Var) Expr {
	rows, err := copySymmetric(q, len(vars))
	if err != nil {
		return (&node{err: fmt.Errorf("has a QuadraticForm that is wrong: %w", err)}).expr()
	}
	form := &node{}
	for i, v := range vars {
		index, entries := rows.Row(i)
		row := &node{parts: make([]Expr, len(index))}
		for k, j := range index {
			row.parts[k] = vars[j].Times(entries[k])
		}
		form.parts = append(form.parts, Product(v, row.expr()))
	}
	return form.expr()
}

// polynomial is an expression written out. Its terms are in the order of their variables, each once.
type polynomial struct {
	constant        float64
	terms, products []term
}

// term is weight·xⱼ, or weight·xᵢ·xⱼ among the products.
type term struct {
	i, j   int
	weight float64
}

var errQuadratic = errors.New("is quadratic, and a constraint must be linear; set.Limited takes a convex one")

// expand writes out an expression. Its error goes on a sentence that has the expression as its subject.
//
// Parts may be shared, as a state is by all the later ones. So each node is visited once, after all that refer to it.
func (m *Model) expand(e Expression) (p polynomial, err error) {
	root := exprOf(e)
	weights, order := map[*node]float64{}, nodesUnder(root.node)
	add := func(part Expr, times float64) {
		switch {
		case part.node != nil:
			weights[part.node] += times * part.weight
		case part.v.model == m:
			p.terms = append(p.terms, term{j: part.v.index, weight: times * part.weight})
		case part.weight != 0:
			err = errors.New("has a variable that was not added to this model")
		}
	}
	add(root, 1)
	for _, n := range slices.Backward(order) {
		weight := weights[n]
		p.constant, err = p.constant+weight*n.constant, cmp.Or(err, n.err)
		if n.isProduct {
			err = cmp.Or(err, m.addProduct(&p, weight, n.parts[0], n.parts[1]))
			continue
		}
		for _, part := range n.parts {
			add(part, weight)
		}
	}
	p.terms = merged(p.terms)
	isWrong := func(t term) bool { return !kernel.Finite(t.weight) }
	if k := slices.IndexFunc(p.terms, isWrong); k >= 0 && err == nil {
		err = fmt.Errorf("has the coefficient %v for %q", p.terms[k].weight, m.columnName(p.terms[k].j))
	} else if err == nil && (!kernel.Finite(p.constant) || slices.ContainsFunc(p.products, isWrong)) {
		err = errors.New("has a number that is NaN or infinite")
	}
	if err != nil {
		return polynomial{}, err
	}
	return p, nil
}

// nodesUnder lists those that a sum is made of, each after its parts. A product counts as having none.
func nodesUnder(root *node) (order []*node) {
	type visit struct {
		*node
		next int
	}
	if root == nil {
		return nil
	}
	seen := map[*node]bool{}
	for path := []visit{{node: root}}; len(path) > 0; {
		at := &path[len(path)-1]
		if at.isProduct || at.next == len(at.parts) {
			order, path = append(order, at.node), path[:len(path)-1]
			continue
		}
		part := at.parts[at.next].node
		if at.next++; part != nil && !seen[part] {
			seen[part], path = true, append(path, visit{node: part})
		}
	}
	return order
}

func (m *Model) addProduct(p *polynomial, weight float64, a, b Expr) error {
	one, errOne := m.expand(a)
	other, errOther := m.expand(b)
	if err := cmp.Or(errOne, errOther); err != nil {
		return err
	}
	if one.products != nil || other.products != nil {
		return errors.New("has a product with a quadratic factor; both must be linear")
	}
	p.constant += weight * one.constant * other.constant
	for _, t := range other.terms {
		p.terms = append(p.terms, term{j: t.j, weight: weight * one.constant * t.weight})
	}
	for _, t := range one.terms {
		p.terms = append(p.terms, term{j: t.j, weight: weight * other.constant * t.weight})
		for _, u := range other.terms {
			p.products = append(p.products, term{t.j, u.j, weight * (t.weight * u.weight)})
		}
	}
	return nil
}

// merged adds up the terms of each variable.
func merged(terms []term) []term {
	slices.SortStableFunc(terms, func(a, b term) int { return a.j - b.j })
	sums := terms[:0]
	for _, t := range terms {
		if last := len(sums) - 1; last >= 0 && sums[last].j == t.j {
			sums[last].weight += t.weight
		} else {
			sums = append(sums, t)
		}
	}
	return sums
}
