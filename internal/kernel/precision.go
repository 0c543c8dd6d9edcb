package kernel

import "unsafe"

// Float is a type that factors are held in.
type Float interface{ float32 | float64 }

// FactorGroup is the number of float64s in a cache line. A row of a factor is a whole number of lines.
const FactorGroup = lineFloats

// Group returns the number of entries of type T in a cache line.
func Group[T Float]() int { return 8 * lineFloats / int(unsafe.Sizeof(T(0))) }

// Lines returns n zeros that start on a cache line.
func Lines[T Float](n int) []T {
	x := Make[T](n + Group[T]())
	skip := int(-uintptr(unsafe.Pointer(&x[0])) / unsafe.Sizeof(x[0]) % uintptr(Group[T]()))
	return x[skip : skip+n : skip+n]
}

// Ops are the kernels that a descent on factors needs, in one precision. Their
// vectors are whole cache lines long.
type Ops[T Float] struct {
	dot     func(x, y []T) float64
	axpby   func(dst []T, a T, x []T, b T, y []T)
	mul     func(dst, x, y []T)
	factors func(gu, gv, u, v []T, col []int32, r, y []float64, weight, rho float64) float64
}

// OpsFor returns the kernels for T.
func OpsFor[T Float]() Ops[T] {
	var ops Ops[T]
	switch ops := any(&ops).(type) {
	case *Ops[float32]:
		*ops = Ops[float32]{use.dot32, use.axpby32, use.mul32, use.cellFactors32}
	case *Ops[float64]:
		*ops = Ops[float64]{use.dot, use.axpby, use.mul, use.cellFactors}
	}
	return ops
}

// Dot returns ⟨x, y⟩. It sums in T, so long vectors should come in pieces.
func (o *Ops[T]) Dot(x, y []T) float64 { return o.dot(x, y[:len(x)]) }

// Axpby sets dst = a·x + b·y.
func (o *Ops[T]) Axpby(dst []T, a float64, x []T, b float64, y []T) {
	o.axpby(dst, T(a), x[:len(dst)], T(b), y[:len(dst)])
}

// Axpy adds a·x to dst.
func (o *Ops[T]) Axpy(dst []T, a float64, x []T) { o.Axpby(dst, a, x, 1, dst) }

// Scale sets dst = a·x.
func (o *Ops[T]) Scale(dst []T, a float64, x []T) { o.Axpby(dst, a, x, 0, x) }

// Mul sets dst to the entrywise product of x and y.
func (o *Ops[T]) Mul(dst, x, y []T) { o.mul(dst, x[:len(dst)], y[:len(dst)]) }

// Factors sets r = weight·V·u − y on the cells of one row, padded as in [Cells],
// and returns the sum of the Huber losses. Unless gu is empty, it sets gu to that
// sum's gradient by u, and adds its gradient by V to gv. V and gv have rows as
// long as u, and a spare last one, of zeros in V.
func (o *Ops[T]) Factors(gu, gv, u, v []T, col []int32, r, y []float64, weight, rho float64) float64 {
	clear(gu)
	return o.factors(gu, gv, u, v, col, r[:len(col)], y[:len(col)], weight, rho)
}

func cellFactorsGo[T Float](gu, gv, u, v []T, col []int32, r, y []float64, weight, rho float64) float64 {
	loss := 0.0
	for k, j := range col {
		at := int(j) * len(u)
		r[k] = weight*dotGo(u, v[at:]) - y[k]
		c := Clip(r[k], rho)
		loss += c * (r[k] - c/2)
		if len(gu) > 0 {
			axpbyGo(gu, T(c*weight), v[at:], 1, gu)
			axpbyGo(gv[at:at+len(u)], T(c*weight), u, 1, gv[at:])
		}
	}
	return loss
}
