package spectral

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func gramOf(a *mat.Dense, scale float64) (*mat.SymDense, kernel.Matrix) {
	var s mat.SymDense
	s.SymOuterK(scale, a)
	n := s.SymmetricDim()
	return &s, kernel.Matrix{Rows: n, Cols: n, Stride: n, Data: mat.DenseCopyOf(&s).RawMatrix().Data}
}

func TestEigenAgreesWithGonum(t *testing.T) {
	rng := Seed(1)
	for _, n := range []int{1, 2, 3, 9, 70} {
		identity := mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
		for scale, a := range map[float64]*mat.Dense{1: rng.Matrix(n, n), -1e-100: rng.Matrix(n, 2), 1e100: identity, 2: mat.NewDense(n, 1, nil)} {
			s, own := gramOf(a, scale)
			values, rows := Eigen(own)
			var e mat.EigenSym
			e.Factorize(s, false)
			tol := 1e-13 * float64(n) * kernel.AbsMax(own.Data)
			for k, want := range e.Values(nil) {
				Near(t, fmt.Sprint("value, at the scale ", scale), values[n-1-k], want, tol)
			}
			var rebuilt, square mat.Dense
			q := mat.NewDense(n, n, rows.Data)
			rebuilt.Product(q.T(), mat.NewDiagDense(n, values), q)
			rebuilt.Sub(&rebuilt, s)
			square.Mul(q, q.T())
			if kernel.AbsMax(rebuilt.RawMatrix().Data) > tol || !mat.EqualApprox(&square, identity, 1e-13) {
				t.Errorf("size %d, scale %g: the vectors are wrong", n, scale)
			}
		}
	}
}

func BenchmarkEigen(b *testing.B) {
	for _, n := range []int{64, 400} {
		s, own := gramOf(Seed(1).Matrix(n, n), 1)
		b.Run(fmt.Sprint("ours/", n), func(b *testing.B) {
			for b.Loop() {
				Eigen(own)
			}
		})
		b.Run(fmt.Sprint("gonum/", n), func(b *testing.B) {
			for b.Loop() {
				new(mat.EigenSym).Factorize(s, true)
			}
		})
	}
}

func TestNuclearNormAgreesWithAnSVD(t *testing.T) {
	rng := Seed(2)
	for _, size := range [][3]int{{1, 1, 1}, {1, 5, 1}, {5, 1, 1}, {9, 9, 9}, {40, 17, 3}, {17, 40, 17}} {
		var a mat.Dense
		a.Mul(rng.Matrix(size[0], size[2]), rng.Matrix(size[2], size[1]))
		want := floats.Sum(SingularValues(&a))
		got := Must(NuclearNorm(kernel.Matrix{Rows: size[0], Cols: size[1], Stride: size[1], Data: a.RawMatrix().Data}, halt.Never))
		Near(t, fmt.Sprint(size), got, want, 1e-13*want)
	}
}
