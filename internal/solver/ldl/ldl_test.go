package ldl

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// quasiDefinite returns a matrix whose first rows have positive pivots and the others negative ones. It has a band, some
// random entries and some full rows.
func quasiDefinite(rng Random, n int) (s *symmetric.Matrix, least []float64) {
	s = &symmetric.Matrix{Diagonal: make([]float64, n), Below: sparse.New(n)}
	positive, band, density := rng.IntN(n+1), rng.IntN(4), math.Pow(rng.Float64(), 4)
	for i := range n {
		full := rng.IntN(40) == 0
		for j := range i {
			if full || i-j <= band || rng.Float64() < density && i >= positive && j < positive {
				value := rng.NormFloat64()
				s.Below.Add(j, value)
				if (i < positive) == (j < positive) {
					s.Diagonal[i] += math.Abs(value)
					s.Diagonal[j] += math.Abs(value)
				}
			}
		}
		s.Below.EndRow()
	}
	least = make([]float64, n)
	for i := range n {
		least[i] = math.Copysign(0.1, float64(positive-i)-0.5)
		s.Diagonal[i] = math.Copysign(s.Diagonal[i]+0.1, least[i])
	}
	return s, least
}

func TestSolutionsSolve(t *testing.T) {
	for seed := range uint64(300) {
		rng := Seed(seed)
		n := 1 + rng.IntN([]int{5, 60, 500}[seed%3])
		s, least := quasiDefinite(rng, n)
		a := Must(Analyze(s.Below, nil, halt.Never))
		b := rng.Vector(n)
		var solutions [2][]float64
		for k := range solutions {
			pool := kernel.NewPool(k + 1)
			f := NewFactor(a, pool)
			if replaced := Must(f.Compute(s.Diagonal, s.Below.Value, least)); replaced > 0 {
				t.Errorf("seed %d: %d pivots were replaced", seed, replaced)
			}
			pool.Close()
			solutions[k] = slices.Clone(b)
			f.Forward(solutions[k])
			f.Backward(solutions[k])
		}
		dense := mat.NewSymDense(n, nil)
		s.Below.DoNonZero(dense.SetSym)
		for i, value := range s.Diagonal {
			dense.SetSym(i, i, value)
		}
		var back mat.VecDense
		back.MulVec(dense, mat.NewVecDense(n, solutions[0]))
		if !floats.EqualApprox(back.RawVector().Data, b, 1e-9) || !slices.Equal(solutions[0], solutions[1]) {
			t.Fatalf("seed %d, of size %d: the solutions are wrong, or differ by the threads", seed, n)
		}
	}
}

// grid returns the pattern of the Laplacian on a grid with so many dimensions.
func grid(side, dimensions int) *sparse.Matrix {
	n := int(math.Pow(float64(side), float64(dimensions)))
	a := sparse.New(n)
	for i := range n {
		for stride := n / side; stride > 0; stride /= side {
			if i/stride%side > 0 {
				a.Add(i-stride, -1)
			}
		}
		a.EndRow()
	}
	return a
}

// Nested dissection of a grid of k² nodes takes about 10·k³ multiplications (George, 1973), and its own order k⁴/2.
func TestTheOrderKeepsAGridSparse(t *testing.T) {
	const k = 150
	pattern := grid(k, 2)
	if work := Must(Analyze(pattern, nil, halt.Never)).Work; work > 10*k*k*k {
		t.Errorf("it takes %g multiplications", work)
	}
}

func TestTheCountsAreThoseOfElimination(t *testing.T) {
	for seed := range uint64(50) {
		rng := Seed(seed)
		s, _ := quasiDefinite(rng, 1+rng.IntN(40))
		if isDense(s.Below) {
			continue
		}
		a := Must(Analyze(s.Below, nil, halt.Never))
		n, want := len(a.Order), 0.0
		linked := mat.NewSymDense(n, nil)
		s.Below.DoNonZero(func(i, j int, _ float64) {
			linked.SetSym(slices.Index(a.Order, int32(i)), slices.Index(a.Order, int32(j)), 1)
		})
		for j := range n {
			count := 1.0
			for i := j + 1; i < n; i++ {
				count += linked.At(i, j)
				for k := j + 1; k < i && linked.At(i, j) == 1; k++ {
					linked.SetSym(i, k, max(linked.At(i, k), linked.At(k, j)))
				}
			}
			want += count * count / 2
		}
		Near(t, "the work", a.Work, want, 0)
	}
}

func TestAFactorThatCannotFitIsRefusedFromItsCount(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells how much memory is free")
	}
	// With its hub first, a star fills in completely: 6 TB.
	const n = 1_000_000
	star, order := sparse.New(n), make([]int32, n)
	for i := range n {
		star.Add(0, float64(min(i, 1)))
		star.EndRow()
		order[i] = int32(i)
	}
	if _, err := Analyze(star, order, halt.Never); !errors.Is(err, memory.ErrShort) {
		t.Errorf("got %v", err)
	}
}

func TestALongFactorizationCanBeStopped(t *testing.T) {
	pattern := grid(25, 3)
	pool := kernel.NewPool(1)
	pool.Stop = func() bool { return true }
	sevens := slices.Repeat([]float64{7}, pattern.Rows())
	f := NewFactor(Must(Analyze(pattern, nil, halt.Never)), pool)
	if _, err := f.Compute(sevens, pattern.Value, sevens); !errors.Is(err, halt.ErrStopped) {
		t.Errorf("got %v", err)
	}
}

// The mesh is large enough for separators, branches and strips. It has an island, and a full row.
func TestALargeMeshIsDissectedAndSharedAmongThreadsToTheSameBits(t *testing.T) {
	below := grid(27, 3)
	for range 3 {
		below.EndRow()
	}
	for j := range below.Rows() {
		below.Add(j, 1)
	}
	below.EndRow()
	n, rng := below.Rows(), Seed(1)
	below.Cols = n
	s, least := &symmetric.Matrix{Diagonal: slices.Repeat([]float64{1}, n), Below: below}, slices.Repeat([]float64{0.5}, n)
	copy(below.Value, rng.Vector(len(below.Value)))
	below.DoNonZero(func(i, j int, value float64) {
		s.Diagonal[i] += math.Abs(value)
		s.Diagonal[j] += math.Abs(value)
	})
	a, byDegree := Must(Analyze(below, nil, halt.Never)), newTree(below, Must(Order(below, false, halt.Never)))
	if a.Work > 0.7*byDegree.work || len(a.branches) < 8 || a.tallest < 2*strip {
		t.Errorf("the work is %g against %g, with %d branches and %d rows", a.Work, byDegree.work, len(a.branches), a.tallest)
	}
	b, back := rng.Vector(n), make([]float64, n)
	solutions := [2][]float64{slices.Clone(b), slices.Clone(b)}
	for k, x := range solutions {
		pool := kernel.NewPool(k + 1)
		f := NewFactor(a, pool)
		Must(f.Compute(s.Diagonal, below.Value, least))
		pool.Close()
		f.Forward(x)
		f.Backward(x)
	}
	s.Multiply(back, solutions[0])
	kernel.Axpy(back, -1, b)
	if kernel.AbsMax(back) > 1e-9 || !slices.Equal(solutions[0], solutions[1]) {
		t.Errorf("the residual is %g, or the bits differ", kernel.AbsMax(back))
	}
}
