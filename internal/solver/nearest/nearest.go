// Package nearest projects onto a set that has only an oracle.
//
// The nearest point of y is the least of ½‖z − y‖² over the set: a problem for the Frank-Wolfe method that needs no call
// of f, and whose Hessian never changes. So the active set, and all that is known of it, is kept from one projection to
// the next, and each is found only as exactly as its caller needs. Compare the sliding of Lan and Zhou (2016).
//
// The weights are corrected in one of two ways: exactly, by wolfe.go, or by the cheap steps of pairs.go.
package nearest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Projector is a project.Smooth whose answers are mixtures of vertices.
type Projector struct {
	// Ask returns vertices for a cost, the best first: at most so many, and none if the oracle may not be asked.
	Ask func(cost []float64, most int) []vertex.Vertex
	// Confine takes from a mixture what rounding has added beyond its vertices, where f may not be defined.
	Confine func(x []float64)
	Stop    func() bool

	*vertex.Mixture
	// z is the mixture's point, and cost is z − y.
	z, cost []float64
	// tolerance is the Frank-Wolfe gap at which a projection ends.
	tolerance float64
	// from is where the caller's step began, and fromAtoms is that as a mixture.
	from      []float64
	fromAtoms []vertex.Atom
	// dropped are the last vertices to have lost their weight. They are tried before the oracle.
	dropped []*vertex.Member

	wolfe  wolfe
	pairs  pairs
	listed vertex.Vertex
}

const (
	// maxDropped vertices are remembered.
	maxDropped = 32
	// A projection may take in fewVertices, and half as many as there are members.
	fewVertices = 50
	// Where the oracle can offer many vertices at a time, one is taken for each membersPerOffer members.
	membersPerOffer = 8
)

// New returns the projector for a run that stands at a mixture.
func New(n int, atoms []vertex.Atom) *Projector {
	p := &Projector{Mixture: vertex.NewMixture(nil), z: kernel.Vector(n), cost: kernel.Vector(n), fromAtoms: atoms}
	// A lone point is seldom a vertex, and stays out of the mixture unless it proves to be needed.
	if len(atoms) > 1 {
		p.mixIn(1)
	}
	return p
}

// Begin says that a step begins at x, where the oracle has given v. Its projections may have a gap of the tolerance.
func (p *Projector) Begin(x []float64, v *vertex.Vertex, tolerance float64) {
	p.from, p.tolerance = x, tolerance
	if len(p.Members) == 0 {
		p.admit(v, 1)
		p.Sum(p.z)
		return
	}
	if len(p.Members) > 2*len(p.z)+maxDropped {
		p.mergeOldest(len(p.Members) - len(p.z))
	}
	p.fromAtoms = p.Mixture.Atoms()
	p.admit(v, 0)
}

// mergeOldest replaces so many members by their mean. No more than n + 1 are ever needed, but on a curved set those that
// differ by little more than rounding are never dropped.
func (p *Projector) mergeOldest(count int) {
	var mean vertex.Vertex
	total, entries := floats.Sum(p.Weights[:count]), mean.SetDense(len(p.z))
	for k, member := range p.Members[:count] {
		member.AddTo(entries, p.Weights[k]/total)
		p.Weights[k] = 0
	}
	p.Prune()
	p.Confine(entries)
	p.Add(&mean, total)
	p.wolfe.factor.Reset()
}

// Shorten says that the step has gone only a share of the way to the last projection.
func (p *Projector) Shorten(share float64) {
	kernel.Scale(p.Weights, share, p.Weights)
	p.mixIn(1 - share)
	if slices.Contains(p.Weights, 0) {
		p.Prune()
		p.wolfe.factor.Reset()
	}
}

// mixIn adds a share of the point at which the step began.
func (p *Projector) mixIn(share float64) {
	for _, atom := range p.fromAtoms {
		p.admit(&atom.Vertex, share*atom.Weight)
	}
	p.Sum(p.z)
}

// admit adds to the weight of a vertex. A dense one that is mostly zeros is kept as a list of the rest.
func (p *Projector) admit(v *vertex.Vertex, weight float64) {
	const sparseShare = 4
	if entries := v.Dense(); entries != nil {
		p.listed.SetZero()
		count := 0
		for i := 0; i < len(entries) && count <= len(entries)/sparseShare; i++ {
			if entries[i] != 0 {
				p.listed.Append(i, entries[i])
				count++
			}
		}
		if count <= len(entries)/sparseShare {
			v = &p.listed
		}
	}
	p.Add(v, weight)
}

// Atoms returns the point at which the last step ended.
func (p *Projector) Atoms() []vertex.Atom {
	if len(p.Members) == 0 {
		return p.fromAtoms
	}
	return slices.DeleteFunc(p.Mixture.Atoms(), func(atom vertex.Atom) bool { return atom.Weight <= 0 })
}

// Project replaces y by a point that is about the nearest, and nearer than the one at which the step began.
func (p *Projector) Project(y []float64) {
	kernel.Axpby(p.cost, 1, p.z, -1, y)
	// A projection that takes long ends early, so that the run sees its gains.
	p.improve(fewVertices+len(p.Members)/2, y)
	if !p.isNearer(y) {
		// With the old point among them, the members cannot do worse than that.
		for _, atom := range p.fromAtoms {
			p.admit(&atom.Vertex, 0)
		}
		p.improve(0, y)
	}
	p.Sum(p.z)
	copy(y, p.z)
	p.Confine(y)
}

// improve corrects the weights, and takes in up to so many vertices.
func (p *Projector) improve(most int, y []float64) {
	if p.pairs.suit(p) {
		p.improveByPairs(most, y)
		return
	}
	p.wolfe.correct(p, 0)
	for ; most > 0 && !p.Stop(); most-- {
		known := len(p.Members)
		if !p.recall() && !p.consult(1+known/membersPerOffer, y) || len(p.Members) == known {
			return
		}
		p.wolfe.correct(p, known)
	}
}

// isNearer reports whether z is nearer to y than the point at which the step began.
func (p *Projector) isNearer(y []float64) bool {
	change := 0.0
	for i, z := range p.z {
		change += (z - p.from[i]) * ((z - y[i]) + (p.from[i] - y[i]))
	}
	return change < 0
}

// recall admits the best of the dropped vertices, and reports whether that leaves a gap above the tolerance.
func (p *Projector) recall() bool {
	best, bar := -1, kernel.Dot(p.cost, p.z)-p.tolerance
	for k, member := range p.dropped {
		if score := member.Dot(p.cost); score < bar {
			best, bar = k, score
		}
	}
	if best >= 0 {
		p.Add(&p.dropped[best].Vertex, 0)
		p.dropped = slices.Delete(p.dropped, best, best+1)
	}
	return best >= 0
}

// consult admits up to so many of the oracle's vertices, unless the projection is good enough. It reports whether it did.
func (p *Projector) consult(most int, y []float64) bool {
	here, found := kernel.Dot(p.cost, p.z), p.Ask(p.cost, most)
	if len(found) == 0 {
		return false
	}
	gap, rounding := here-found[0].Dot(p.cost), 4*kernel.Epsilon*kernel.AbsDot(p.cost, p.z)
	if gap <= rounding || gap <= p.tolerance && p.isNearer(y) {
		return false
	}
	for k := range found {
		if found[k].Dot(p.cost) < here {
			p.admit(&found[k], 0)
		}
	}
	return true
}

// prune drops the members that have no weight.
func (p *Projector) prune() {
	for k, member := range p.Members {
		if p.Weights[k] <= 0 {
			p.dropped = append(p.dropped, member)
		}
	}
	p.dropped = slices.Delete(p.dropped, 0, max(0, len(p.dropped)-maxDropped))
	p.Prune()
}

// Free counts the members.
func (p *Projector) Free() int { return len(p.Members) }

// KnowsFace reports whether Tangent may be called.
func (p *Projector) KnowsFace() bool { return !p.pairs.inUse }
