package set

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// WeightedL1 returns {x : Σ weights[i]·|x[i] − center[i]| ≤ radius}, for
// positive weights. A nil center is the origin.
func WeightedL1(weights, center []float64, radius float64) frankwolfe.Set {
	return weightedL1{slices.Clone(weights), slices.Clone(center), radius}
}

type weightedL1 struct {
	weights, center []float64
	radius          float64
}

func (s weightedL1) Dim() int { return len(s.weights) }

func (s weightedL1) Describe(d *problem.Set) {
	d.Projector = budget(project.Budget{
		N: s.Dim(), Total: s.radius, AtMost: true, Signed: true, Weights: s.weights, Center: s.center,
	})
	if s.center == nil {
		d.Axis = func(i int) (low, high float64) { return -s.radius / s.weights[i], s.radius / s.weights[i] }
	}
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func (s weightedL1) Oracle() (frankwolfe.Oracle, error) {
	if err := errors.Join(checkBall(s.radius, s.Dim()), checkFinite("the weights", s.weights), checkFinite("the center", s.center)); err != nil {
		return nil, err
	}
	if i := argMin(s.weights); s.weights[i] <= 0 {
		return nil, invalid("weight %d is %v; weights must be positive", i, s.weights[i])
	}
	if s.center != nil && len(s.center) != s.Dim() {
		return nil, mismatch("%d weights, and a center of %d entries", s.Dim(), len(s.center))
	}
	return func(v *frankwolfe.Vertex, grad []float64) error {
		best, top := 0, 0.0
		for i, g := range grad {
			if size := math.Abs(g) / s.weights[i]; size > top {
				best, top = i, size
			}
		}
		reach := opposite(grad[best], s.radius/s.weights[best])
		if s.center == nil {
			v.SetZero()
			v.Append(best, reach)
		} else {
			out := v.SetDense(len(grad))
			copy(out, s.center)
			out[best] += reach
		}
		return nil
	}, nil
}

func (s weightedL1) Check(x []float64) error {
	sum := 0.0
	for i, v := range x {
		if s.center != nil {
			v -= s.center[i]
		}
		sum += s.weights[i] * math.Abs(v)
	}
	return within("weighted norm", sum, s.radius+drift*kernel.AbsDot(s.weights, x))
}

// GroupL1 returns the x whose groups have ℓ2 norms that sum to at most radius,
// which makes whole groups zero. Variable i belongs to the group groups[i];
// any numbers will do as labels.
func GroupL1(groups []int, radius float64) frankwolfe.Set {
	s, place := groupL1{n: len(groups), radius: radius}, map[int]int{}
	for i, label := range groups {
		if _, ok := place[label]; !ok {
			place[label], s.members = len(s.members), append(s.members, nil)
		}
		s.members[place[label]] = append(s.members[place[label]], i)
	}
	return s
}

type groupL1 struct {
	n       int
	members [][]int
	radius  float64
}

func (s groupL1) Dim() int { return s.n }

func (s groupL1) Describe(d *problem.Set) {
	d.Groups = &problem.Groups{Members: s.members, Radius: s.radius, Signed: true}
	d.Projector = func() project.Projector { return project.Groups(s.n, s.members, s.radius) }
}

func groupNorm(room, x []float64, members []int) float64 {
	for k, i := range members {
		room[k] = x[i]
	}
	return kernel.Norm(room[:len(members)])
}

func (s groupL1) Oracle() (frankwolfe.Oracle, error) {
	room := make([]float64, s.n)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		var best []int
		top := 0.0
		for _, members := range s.members {
			if norm := groupNorm(room, grad, members); norm > top {
				best, top = members, norm
			}
		}
		v.SetZero()
		for _, i := range best {
			v.Append(i, -s.radius*(grad[i]/top))
		}
		return nil
	}, checkBall(s.radius, s.n)
}

func (s groupL1) Check(x []float64) error {
	room, sum := make([]float64, s.n), 0.0
	for _, members := range s.members {
		sum += groupNorm(room, x, members)
	}
	return within("sum of group norms", sum, s.radius)
}

// OrderedL1 returns the x for which Σ weights[k]·(the k-th largest |x[i]|) ≤
// radius: the ball of the SLOPE and OSCAR norms, which ties correlated
// coefficients together. The weights start positive, do not rise, and are not negative.
func OrderedL1(weights []float64, radius float64) frankwolfe.Set {
	return orderedL1{slices.Clone(weights), radius}
}

type orderedL1 struct {
	weights []float64
	radius  float64
}

func (s orderedL1) Dim() int { return len(s.weights) }

func (s orderedL1) Describe(d *problem.Set) {
	d.Projector = func() project.Projector { return project.Ordered(s.weights, s.radius) }
}

func (r *ranking) startByMagnitude(grad []float64) {
	for i, g := range grad {
		r.keys[i] = -math.Abs(g)
	}
	r.start()
}

// Oracle tries each k: the vertices have k entries of equal size, and no others.
func (s orderedL1) Oracle() (frankwolfe.Oracle, error) {
	if err := errors.Join(checkBall(s.radius, s.Dim()), checkFinite("the weights", s.weights)); err != nil {
		return nil, err
	}
	for k, w := range s.weights {
		if w < 0 || s.weights[0] == 0 || k > 0 && w > s.weights[k-1] {
			return nil, invalid("weight %d is %v; the weights must start positive, not rise, and not be negative", k, w)
		}
	}
	rank, order := newRanking(s.Dim()), make([]int, s.Dim())
	return func(v *frankwolfe.Vertex, grad []float64) error {
		rank.startByMagnitude(grad)
		var sum, weight, top, size float64
		count := 0
		for k, w := range s.weights {
			order[k] = rank.next()
			sum, weight = sum+math.Abs(grad[order[k]]), weight+w
			if sum/weight > top {
				count, top, size = k+1, sum/weight, s.radius/weight
			}
		}
		for _, i := range order[:count] {
			rank.chosen[i] = opposite(grad[i], size)
		}
		rank.emit(v)
		return nil
	}, nil
}

func (s orderedL1) Check(x []float64) error {
	rank, sum := newRanking(len(x)), 0.0
	rank.startByMagnitude(x)
	for _, w := range s.weights {
		sum += w * math.Abs(x[rank.next()])
	}
	return within("ordered norm", sum, s.radius)
}

// KSparse returns the convex hull of the vectors of n variables with k entries
// ±radius and no others: {‖x‖∞ ≤ radius, ‖x‖₁ ≤ k·radius}.
func KSparse(n, k int, radius float64) frankwolfe.Set { return kSparse{n, k, radius} }

type kSparse struct {
	n, k   int
	radius float64
}

func (s kSparse) Dim() int { return s.n }

func (s kSparse) Describe(d *problem.Set) {
	d.Projector = func() project.Projector {
		caps := linear.Constant(s.n, s.radius)
		return project.Budget{N: s.n, Total: float64(s.k) * s.radius, AtMost: true, Signed: true, Caps: caps}.Projector()
	}
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func (s kSparse) Oracle() (frankwolfe.Oracle, error) {
	if s.k < 1 || s.k > s.n {
		return nil, invalid("k is %d; it must be from 1 to the %d variables", s.k, s.n)
	}
	rank := newRanking(s.n)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		rank.startByMagnitude(grad)
		for range s.k {
			i := rank.next()
			rank.chosen[i] = opposite(grad[i], s.radius)
		}
		rank.emit(v)
		return nil
	}, checkBall(s.radius)
}

func (s kSparse) Check(x []float64) error {
	return errors.Join(within("largest entry", kernel.AbsMax(x), s.radius), within("ℓ1 norm", kernel.LpNorm(x, 1), float64(s.k)*s.radius))
}

// KNormBall returns the x of n variables whose k largest absolute entries sum to
// at most radius. It lies between the ℓ∞ ball, at k = 1, and the ℓ1 ball, at k = n.
func KNormBall(n, k int, radius float64) frankwolfe.Set { return kNormBall{n, k, radius} }

type kNormBall kSparse

func (s kNormBall) Dim() int { return s.n }

func (s kNormBall) Describe(d *problem.Set) {
	d.Polyhedron = polyhedron(s, s.polyhedron)
	d.Projector = func() project.Projector {
		return project.Ordered(append(linear.Constant(s.k, 1), make([]float64, s.n-s.k)...), s.radius)
	}
}

// Oracle takes the better of the two kinds of vertex: those of the ℓ1 ball, and those of the ℓ∞ ball of radius/k.
func (s kNormBall) Oracle() (frankwolfe.Oracle, error) {
	if s.k < 1 || s.k > s.n {
		return nil, invalid("k is %d; it must be from 1 to the %d variables", s.k, s.n)
	}
	one, all := lpBall{s.n, 1, s.radius}, lpBall{s.n, math.Inf(1), s.radius / float64(s.k)}
	return func(v *frankwolfe.Vertex, grad []float64) error {
		if floats.Norm(grad, 1) > float64(s.k)*kernel.AbsMax(grad) {
			return all.linf(v, grad)
		}
		return one.l1(v, grad)
	}, checkBall(s.radius)
}

func (s kNormBall) Check(x []float64) error {
	return orderedL1{linear.Constant(s.k, 1), s.radius}.Check(x)
}
