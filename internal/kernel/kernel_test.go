package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// source draws inputs at a chosen misalignment, with guard entries on both sides.
type source struct {
	*rand.Rand
	offset  int
	buffers [][]float64
}

func (s *source) vector(n int) []float64 {
	buffer := Vector(n + 24)
	for i := range buffer {
		buffer[i] = s.NormFloat64()
	}
	s.buffers = append(s.buffers, buffer)
	return buffer[8+s.offset:][:n]
}

func (s *source) mapped(n int, f func(float64) float64) []float64 {
	x := s.vector(n)
	for i, v := range x {
		x[i] = f(v)
	}
	return x
}

// cells returns three rows, the second empty, over n columns and the spare one.
func (s *source) cells(n int) Cells {
	c := Cells{Start: []int{0}}
	for _, count := range []int{n, 0, n / 2} {
		for _, j := range s.Perm(n)[:count] {
			c.Col = append(c.Col, int32(j))
		}
		for len(c.Col)%CellGroup != 0 {
			c.Col = append(c.Col, int32(n))
		}
		c.Start = append(c.Start, len(c.Col))
	}
	return c
}

func (s *source) onCells(c Cells, n int) []float64 {
	x := s.vector(len(c.Col))
	for k, j := range c.Col {
		if int(j) == n {
			x[k] = 0
		}
	}
	return x
}

func (s *source) spare(n int) []float64 { return append(s.vector(n), 0) }

func list(x ...float64) []float64 { return x }

func sign(x float64) float64 { return math.Copysign(1, x) }

// calls prepares one call of each kernel on inputs of length n.
var calls = map[string]func(s *source, n int) func() []float64{
	"Dot": func(s *source, n int) func() []float64 {
		x, y := s.vector(n), s.vector(n)
		return func() []float64 { return list(Dot(x, y), AbsMax(x)) }
	},
	"Gap": func(s *source, n int) func() []float64 {
		g, x, v := s.vector(n), s.vector(n), s.vector(n)
		return func() []float64 { return list(Gap(g, x, v)) }
	},
	"Update": func(s *source, n int) func() []float64 {
		a, b, c, x, y := s.vector(n), s.vector(n), s.vector(n), s.vector(n), s.vector(n)
		return func() []float64 {
			Scale(a, 0.3, x)
			Axpby(b, 2, x, -3, y)
			Mul(c, x, y)
			Lerp(a, 0.25, y)
			Rotate(b, c, 0.6, 0.8)
			AxpyFlush(a, -0.5, x, 0.4)
			return list(float64(FirstAbove(x, 1.8)), AbsDot(x, y))
		}
	},
	"Clamp": func(s *source, n int) func() []float64 {
		x, inside, corner, lower, upper := s.vector(n), s.vector(n), s.vector(n), s.vector(n), s.vector(n)
		return func() []float64 { Corner(corner, x, lower, upper); Clamp(x, inside, lower, upper); return nil }
	},
	"MulVec": func(s *source, n int) func() []float64 {
		a, x, z, g := Matrix{9, n, n + 1, s.vector(9*n + 9)}, s.vector(n), s.vector(9), s.vector(n)
		return func() []float64 { a.MulVec(z, x); a.AddMulTrans(g, z); return nil }
	},
	"AddMul": func(s *source, n int) func() []float64 {
		a, b, c := Matrix{9, 37, 37, s.vector(9 * 37)}, Matrix{37, n, n, s.vector(37 * n)}, Matrix{9, n, n + 2, s.vector(9*n + 18)}
		return func() []float64 { c.AddMul(a, b); return nil }
	},
	"Quadratic": func(s *source, n int) func() []float64 {
		q, x, grad := NewQuadratic(Matrix{n, n, n, s.vector(n * n)}), s.vector(n), Vector(n)
		copy(q.Center, s.vector(n))
		copy(q.Slope, s.vector(n))
		return func() []float64 { return append(list(q.Eval(grad, x)), grad...) }
	},
	"Power": func(s *source, n int) func() []float64 {
		dst, x := s.vector(n), s.mapped(n, func(v float64) float64 { return math.Round(20*v) / 20 })
		return func() []float64 { return list(Power(dst, x, 6, 0.25)) }
	},
	"Logistic": func(s *source, n int) func() []float64 {
		slope, y, w := s.vector(n), s.mapped(n, sign), s.mapped(n, math.Abs)
		z := s.mapped(n, func(v float64) float64 { return math.Pow(v, 9) })
		return func() []float64 { return list(Logistic(slope, z, y, w)) }
	},
	"Huber": func(s *source, n int) func() []float64 {
		slope, z, y, w := s.vector(n), s.vector(n), s.vector(n), s.mapped(n, math.Abs)
		return func() []float64 { return list(Huber(slope, z, y, w, math.Inf(1)), Huber(slope, z, y, w, 0.7)) }
	},
	"CellGram": func(s *source, n int) func() []float64 {
		c := s.cells(n)
		acc, w, r, x, weight := s.spare(n), s.vector(3), s.onCells(c, n), s.spare(n), s.vector(3)
		return func() []float64 { c.Gram(acc, w, r, x, weight, 0.7); return nil }
	},
	"CellPanel": func(s *source, n int) func() []float64 {
		c := s.cells(n)
		acc, w, r, x := s.vector(PanelCols*(n+1)), s.vector(2*PanelCols), s.onCells(c, n), s.vector(PanelCols*(n+1))
		return func() []float64 {
			Panel(acc, w, x, c.Col[:c.Start[1]], r, 1.5, 0.7)
			Panel(nil, w[PanelCols:], x, c.Col[:c.Start[1]], r, 0.5, 2)
			return nil
		}
	},
	"MixRows": func(s *source, n int) func() []float64 {
		rows := s.cells(n).Col[:n]
		dst, a, weights := s.vector(MixCols), s.vector(MixCols*n), s.vector(n)
		return func() []float64 { MixRows(dst, a, rows, weights); return nil }
	},
	"Factors64": factorCalls[float64],
	"Factors32": factorCalls[float32],
	"SparseMulVec": func(s *source, n int) func() []float64 {
		c := s.cells(n)
		c.Start[1] = n
		dst, value, x := s.vector(3), s.onCells(c, n), s.spare(n)
		return func() []float64 { c.MulVec(dst, value, x); return nil }
	},
	"CellStep": func(s *source, n int) func() []float64 {
		c := s.cells(n)
		dst, r, y, u, v := s.onCells(c, n), s.onCells(c, n), s.onCells(c, n), s.vector(3), s.spare(n)
		return func() []float64 { return list(c.Step(dst, r, y, u, v, 0.3, 0.7)) }
	},
}

// factorCalls uses small whole numbers, on which single precision is exact too.
func factorCalls[T Float](s *source, n int) func() []float64 {
	c, width := s.cells(n), Group[T]()*(1+n%5)
	col := c.Col[:c.Start[1]]
	factor := func(rows int) []T {
		x := Lines[T]((rows + 1) * width)[s.offset:][:rows*width]
		for i := range x {
			x[i] = T(s.IntN(7) - 3)
		}
		return x
	}
	gu, gv, u, v, r, y := factor(1), factor(n+1), factor(1), factor(n+1), s.onCells(c, n), s.mapped(len(col), math.Round)
	return func() []float64 {
		ops := OpsFor[T]()
		out := list(ops.Factors(gu, gv, u, v, col, r, y, 0.5, 4), ops.Factors(nil, nil, u, v, col, r, y, 2, 8), ops.Dot(gu, u))
		ops.Axpby(gv, 0.5, gv, -2, v)
		ops.Mul(gv, gv, v)
		for _, x := range slices.Concat(gu, gv) {
			out = append(out, float64(x))
		}
		return out
	}
}

// eachTable calls f with each implementation in use, plain Go first.
func eachTable(f func(name string)) {
	defer func(was table) { use = was }(use)
	for _, use = range tables {
		f(use.name)
	}
}

func TestAssemblyAgreesWithGo(t *testing.T) {
	for name, prepare := range calls {
		for n := range 75 {
			for _, offset := range []int{0, 1, 3, 7} {
				var want []float64
				eachTable(func(table string) {
					s := &source{Rand: rand.New(rand.NewPCG(1, uint64(n))), offset: offset}
					got := slices.Concat(prepare(s, n)(), slices.Concat(s.buffers...))
					if want == nil {
						want = got
					}
					for i, w := range want {
						if !(math.Abs(got[i]-w) <= 1e-12*(1+math.Abs(w))) {
							t.Fatalf("%s %s, n=%d offset=%d: entry %d is %v, Go has %v", table, name, n, offset, i, got[i], w)
						}
					}
				})
			}
		}
	}
}

func TestFunctionsKeepRelativeAccuracy(t *testing.T) {
	eachTable(func(table string) {
		check := func(name string, x, got, want, tol float64) {
			if !(math.Abs(got-want) <= tol*math.Abs(want)) {
				t.Errorf("%s %s(%v) = %v, want %v", table, name, x, got, want)
			}
		}
		out := make([]float64, 1)
		for z := -600.0; z < 600; z += 0.37 {
			x := math.Exp(z)
			out[0] = x
			Log(out)
			check("log", x, out[0], math.Log(x), 3*Epsilon)
			exponent := -min(math.Abs(out[0]), 690)
			out[0] = exponent
			Exp(out)
			check("exp", exponent, out[0], math.Exp(exponent), 3*Epsilon)
			check("logistic", z, Logistic(out, list(z), list(1), list(1)), math.Log1p(math.Exp(-z)), 4*Epsilon)
			check("sigmoid", z, out[0], -1/(1+x), 4*Epsilon)
			if z < 0 {
				Power(out, list(-x), 1, 0.5)
				check("power", x, out[0], -math.Sqrt(x), (3-z)*Epsilon)
			}
		}
	})
}

func TestProductsAgreeWithGonum(t *testing.T) {
	s := &source{Rand: rand.New(rand.NewPCG(2, 2))}
	a := Matrix{301, 263, 263, s.vector(301 * 263)}
	var want mat.Dense
	dense := mat.NewDense(a.Rows, a.Cols, a.Data)
	want.Mul(dense.T(), dense)
	pool := NewPool(2)
	defer pool.Close()
	product := NewMatrix(a.Cols, a.Cols)
	product.AddMul(a.Transpose(), a)
	for name, got := range map[string]Matrix{"Gram": Gram(pool, a, a), "AddMul": product} {
		if !mat.EqualApprox(mat.NewDense(a.Cols, a.Cols, got.Data), &want, 1e-11) {
			t.Errorf("%s differs from gonum's product", name)
		}
	}
}

func TestNormAtExtremeScales(t *testing.T) {
	for _, scale := range []float64{0, 1e-200, 1, 1e200} {
		if got := Norm(list(3*scale, -4*scale)); math.Abs(got-5*scale) > 1e-15*scale {
			t.Errorf("Norm at scale %g = %g", scale, got)
		}
	}
}

// avo knows 32 vector registers, and would spill an AVX2 kernel into those that only AVX-512 has.
func TestAVX2UsesSixteenRegisters(t *testing.T) {
	text, err := os.ReadFile("asm_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	high := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|Z\d+|K\d)\b`)
	for _, body := range strings.Split(string(text), "TEXT ·")[1:] {
		name, _, _ := strings.Cut(body, "(")
		if strings.HasSuffix(name, "AVX2") && high.MatchString(body) {
			t.Errorf("%s uses %s", name, high.FindString(body))
		}
	}
}

func TestPoolRunsEachChunkOnce(t *testing.T) {
	pool := NewPool(0)
	defer pool.Close()
	for round := range 3000 {
		counts := make([]int, round%9)
		pool.Run(len(counts), func(k int) { counts[k]++ })
		if slices.ContainsFunc(counts, func(c int) bool { return c != 1 }) {
			t.Fatalf("round %d ran the chunks %v times", round, counts)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	for name, prepare := range calls {
		for _, n := range []int{13, 500} {
			eachTable(func(table string) {
				call := prepare(&source{Rand: rand.New(rand.NewPCG(1, 1))}, n)
				b.Run(fmt.Sprintf("%s/%d/%s", name, n, table), func(b *testing.B) {
					for b.Loop() {
						call()
					}
				})
			})
		}
	}
}
