package set

import (
	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Each set here tells the solver what it offers beyond Oracle and Check in its method Describe: see package problem.

// describe resolves a part of a set, which may be a user's own.
func describe(s frankwolfe.Set) problem.Set {
	if s == nil {
		return problem.Set{}
	}
	return problem.SetOf(s, func() (problem.Oracle, error) { return internalOracle(s.Oracle()) })
}

// internalOracle and publicOracle convert between the two types of vertex.
func internalOracle(oracle frankwolfe.Oracle, err error) (problem.Oracle, error) {
	if oracle == nil || err != nil {
		return nil, err
	}
	return func(v *vertex.Vertex, grad []float64) error { return oracle((*frankwolfe.Vertex)(v), grad) }, nil
}

func publicOracle(oracle problem.Oracle, err error) (frankwolfe.Oracle, error) {
	if err != nil {
		return nil, err
	}
	return func(v *frankwolfe.Vertex, grad []float64) error { return oracle((*vertex.Vertex)(v), grad) }, nil
}

// stoppable describes an oracle that can take long, and that answers early once stop is true.
func stoppable(until func(stop func() bool) (frankwolfe.Oracle, error)) func(*kernel.Pool) (problem.Oracle, error) {
	return func(pool *kernel.Pool) (problem.Oracle, error) { return internalOracle(until(pool.Stopped)) }
}

// budget describes the projection onto a set that limits a sum.
func budget(b project.Budget) func() project.Projector {
	return func() project.Projector { return b.Projector() }
}
