package nearest

import (
	"cmp"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// pairs corrects the weights by pairwise steps, each of which costs only the entries of its two vertices. With k sparse
// members, a whole sweep of them costs less than the k² of one exact correction.
type pairs struct {
	inUse bool
	// failed says that they have cost more than exact corrections would, as on a long, thin active set.
	failed bool
	// work is what they have cost since the gap last fell tenfold, to gained.
	work, gained float64

	order []ranked
	room  []float64 // zero between uses
}

type ranked struct {
	score float64
	place int
}

// suit decides whether to take pairwise steps.
func (s *pairs) suit(p *Projector) bool {
	k, entries := float64(len(p.Members)), 0.0
	for _, member := range p.Members {
		index, _, isSparse := member.Sparse()
		entries += float64(len(index))
		if !isSparse {
			entries += float64(len(p.z))
		}
	}
	// Exact corrections need half the calls of the oracle, and win on trees, matchings and paths up to about this size.
	const large = 1200
	s.failed = s.failed || s.work > k*k*k/3
	isLarge := k > large && k*k > 4*entries
	if isLarge && !s.failed {
		p.wolfe.factor.Reset()
		s.inUse = true
	}
	s.inUse = s.inUse && !s.failed
	return s.inUse
}

// improveByPairs sweeps until the members' scores are nearer each other than to the oracle's, and then takes in more.
func (p *Projector) improveByPairs(most int, y []float64) {
	// A sweep comes after one new vertex for each membersPerNew members, so that both cost about the same.
	const membersPerNew, maxSweeps = 32, 200
	s, gap := &p.pairs, p.tolerance
	if s.room == nil {
		s.room = kernel.Vector(len(p.z))
	}
	for sweeps := 0; !p.Stop() && sweeps < maxSweeps; sweeps++ {
		if s.sweep(p) > gap {
			continue
		}
		p.prune()
		for range 1 + len(p.Members)/membersPerNew {
			known := len(p.Members)
			if most--; most < 0 || !p.consult(1, y) {
				return
			}
			if len(p.Members) > known {
				gap = p.stepToward(known)
			}
		}
		if s.gained == 0 || gap < s.gained/10 {
			s.work, s.gained = 0, gap
		}
	}
	p.prune()
}

// stepToward takes the plain step to a member, and returns the gap that it had.
func (p *Projector) stepToward(place int) (gap float64) {
	d := p.pairs.room
	kernel.Scale(d, -1, p.z)
	p.Members[place].AddTo(d, 1)
	gap = -kernel.Dot(p.cost, d)
	if eta := min(1, gap/kernel.Dot(d, d)); eta > 0 {
		kernel.Axpy(p.z, eta, d)
		kernel.Axpy(p.cost, eta, d)
		kernel.Scale(p.Weights, 1-eta, p.Weights)
		p.Weights[place] += eta
	}
	clear(d)
	return gap
}

// sweep pairs the best member with the worst, the second best with the second worst, and so on for a quarter of them. It returns by how much
// the best was better than z.
func (s *pairs) sweep(p *Projector) (gap float64) {
	p.Score(p.cost)
	s.order = s.order[:0]
	for k, score := range p.Scores {
		s.order = append(s.order, ranked{score, k})
	}
	slices.SortFunc(s.order, func(a, b ranked) int { return cmp.Compare(a.score, b.score) })
	gap = kernel.Dot(p.cost, p.z) - s.order[0].score
	before := slices.Clone(p.cost)
	for best, worst := 0, len(s.order)-1; best < worst && best < len(s.order)/4; worst-- {
		if from := s.order[worst].place; p.Weights[from] > 0 {
			s.step(p, from, s.order[best].place)
			best++
		}
	}
	kernel.Axpy(before, -1, p.cost)
	kernel.Axpy(p.z, -1, before)
	return gap
}

// step moves weight between two members, as far as is best. It keeps the cost up to date, but not z.
func (s *pairs) step(p *Projector, from, to int) {
	a, b := &p.Members[from].Vertex, &p.Members[to].Vertex
	slope := a.Dot(p.cost) - b.Dot(p.cost)
	if !(slope > 0) {
		return
	}
	eta := min(p.Weights[from], slope/s.squaredDistance(a, b))
	a.AddTo(p.cost, -eta)
	b.AddTo(p.cost, eta)
	p.Weights[from] -= eta
	p.Weights[to] += eta
}

func (s *pairs) squaredDistance(a, b *vertex.Vertex) float64 {
	a.AddTo(s.room, 1)
	b.AddTo(s.room, -1)
	square := a.Dot(s.room) - b.Dot(s.room)
	a.Erase(s.room)
	b.Erase(s.room)
	index, _, _ := a.Sparse()
	const perEntry = 30 // with its share of the sweep, in multiplications within a factor
	s.work += float64(perEntry * len(index))
	return square
}
