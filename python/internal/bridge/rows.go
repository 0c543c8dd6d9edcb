package bridge

import (
	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// rows are set.Rows, by a matrix or by the caller's two functions. One of those makes Y of X, and the other X of Y.
type rows struct {
	A                            *matrix
	Lower, Upper, X, Y           array
	Multiply, MultiplyTransposed int
}

func (c *call) constrained(s frankwolfe.Set, given []rows) (frankwolfe.Set, error) {
	product := func(function int, from, to array) func(dst, x []float64) {
		if function == 0 {
			return nil
		}
		return func(dst, x []float64) {
			copy(c.floats(from), x)
			c.ask(function)
			copy(dst, c.floats(to))
		}
	}
	for _, r := range given {
		a, err := c.matrix(r.A)
		if err != nil {
			return nil, err
		}
		s = set.Constrained(s, set.Rows{
			A: a, Lower: c.floats(r.Lower), Upper: c.floats(r.Upper),
			Multiply: product(r.Multiply, r.X, r.Y), MultiplyTransposed: product(r.MultiplyTransposed, r.Y, r.X),
		})
	}
	return s, nil
}

// limit is a smooth one. The function Jac gives the value too.
type limit struct {
	Upper   number
	Jac     int
	Hessian *hessian
}

// term is a loss.Term.
type term struct {
	Hinge      bool
	A          *matrix
	B, Weights array
}

func (c *call) plus(f frankwolfe.Objective, given []term) (frankwolfe.Objective, error) {
	terms := make([]loss.Term, len(given))
	for k, t := range given {
		a, err := c.matrix(t.A)
		if err != nil {
			return nil, err
		}
		of := loss.Abs
		if t.Hinge {
			of = loss.Hinge
		}
		terms[k] = of(a, c.floats(t.B), c.floats(t.Weights))
	}
	return loss.Plus(f, terms...), nil
}
