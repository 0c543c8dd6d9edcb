package kernel

import "math"

// lineFloats is the number of float64s in a cache line.
const lineFloats = 8

// Vector returns n zeros that start on a cache line, with capacity up to a
// whole number of panels.
func Vector(n int) []float64 {
	return Lines[float64](RoundUp(n, panelWidth))[:n]
}

// Clone returns a Vector with the entries of x.
func Clone(x []float64) []float64 { return append(Vector(len(x))[:0], x...) }

// RoundUp returns the least multiple of unit that is at least n.
func RoundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// FirstNonFinite returns the index of the first NaN or infinity in x, or -1.
func FirstNonFinite(x []float64) int {
	if Finite(Dot(x, x)) {
		return -1
	}
	for i, v := range x {
		if !Finite(v) {
			return i
		}
	}
	return -1
}

// Dot returns ⟨x, y⟩.
func Dot(x, y []float64) float64 { return use.dot(x, y[:len(x)]) }

// Norm returns ‖x‖₂, without overflow or underflow in the squares.
func Norm(x []float64) float64 {
	if s := Dot(x, x); s > 1e-280 && s < 1e280 {
		return math.Sqrt(s)
	}
	top, sum := AbsMax(x), 0.0
	if top == 0 {
		return 0
	}
	for _, v := range x {
		sum += (v / top) * (v / top)
	}
	return top * math.Sqrt(sum)
}

// Gap returns ⟨g, x−v⟩, and ⟨|g|, |x|+|v|⟩, the size that its rounding error scales with.
func Gap(g, x, v []float64) (gap, size float64) { return use.gap(g, x[:len(g)], v[:len(g)]) }

// AbsMax returns the largest magnitude in x, passing over NaNs.
func AbsMax(x []float64) float64 { return use.absMax(x) }

// Scale sets dst = a·x.
func Scale(dst []float64, a float64, x []float64) { use.scale(dst, a, x[:len(dst)]) }

// Axpby sets dst = a·x + b·y.
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	use.axpby(dst, a, x[:len(dst)], b, y[:len(dst)])
}

// Axpy adds a·x to dst.
func Axpy(dst []float64, a float64, x []float64) { use.axpby(dst, a, x[:len(dst)], 1, dst) }

// Lerp adds eta·(v−x) to x.
func Lerp(x []float64, eta float64, v []float64) { use.lerp(x, eta, v[:len(x)]) }

// Mul sets dst to the entrywise product of x and y.
func Mul(dst, x, y []float64) { use.mul(dst, x[:len(dst)], y[:len(dst)]) }

// Rotate sets x to cos·x − sin·y, and y to sin·x + cos·y.
func Rotate(x, y []float64, cos, sin float64) { use.rotate(x, y[:len(x)], cos, sin) }

// FirstAbove returns the index of the first entry above bar, or len(x).
func FirstAbove(x []float64, bar float64) int {
	for i := use.skipBelow(x, bar); i < len(x); i++ {
		if x[i] > bar {
			return i
		}
	}
	return len(x)
}

// AbsDot returns ⟨|x|, |y|⟩, the size that the rounding error of ⟨x, y⟩ scales with.
func AbsDot(x, y []float64) float64 { return use.absDot(x, y[:len(x)]) }

// AxpyFlush is Axpy, but sets to zero each entry that cancels to below noise times what it was.
func AxpyFlush(dst []float64, a float64, x []float64, noise float64) {
	use.axpyFlush(dst, a, x[:len(dst)], noise)
}

// Clamp brings x within its bounds. It sets inside to 1 where x lies strictly between them, and else to 0.
func Clamp(x, inside, lower, upper []float64) {
	use.clamp(x, inside[:len(x)], lower[:len(x)], upper[:len(x)])
}

// Corner sets dst to upper where grad is negative, and else to lower.
func Corner(dst, grad, lower, upper []float64) {
	use.corner(dst, grad[:len(dst)], lower[:len(dst)], upper[:len(dst)])
}

func clampGo(x, inside, lower, upper []float64) {
	for i, v := range x {
		switch inside[i] = 0; {
		case !(lower[i] < v):
			x[i] = lower[i]
		case v < upper[i]:
			inside[i] = 1
		default:
			x[i] = upper[i]
		}
	}
}

func cornerGo(dst, grad, lower, upper []float64) {
	for i := range dst {
		if dst[i] = lower[i]; grad[i] < 0 {
			dst[i] = upper[i]
		}
	}
}

func absDotGo(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += math.Abs(v * y[i])
	}
	return sum
}

func axpyFlushGo(dst []float64, a float64, x []float64, noise float64) {
	for i, was := range dst {
		dst[i] = was + a*x[i]
		if math.Abs(dst[i]) < noise*math.Abs(was) {
			dst[i] = 0
		}
	}
}

func rotateGo(x, y []float64, cos, sin float64) {
	for i, xi := range x {
		x[i], y[i] = cos*xi-sin*y[i], sin*xi+cos*y[i]
	}
}

func dotGo[T Float](x, y []T) float64 {
	var s0, s1, s2, s3 T
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return float64((s0 + s1) + (s2 + s3))
}

func gapGo(g, x, v []float64) (gap, size float64) {
	for i, gi := range g {
		gap += gi * (x[i] - v[i])
		size += math.Abs(gi) * (math.Abs(x[i]) + math.Abs(v[i]))
	}
	return gap, size
}

func absMaxGo(x []float64) float64 {
	top := 0.0
	for _, v := range x {
		if a := math.Abs(v); a > top {
			top = a
		}
	}
	return top
}

func scaleGo(dst []float64, a float64, x []float64) {
	for i := range dst {
		dst[i] = a * x[i]
	}
}

func axpbyGo[T Float](dst []T, a T, x []T, b T, y []T) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

func lerpGo(x []float64, eta float64, v []float64) {
	for i := range x {
		x[i] += eta * (v[i] - x[i])
	}
}

func mulGo[T Float](dst, x, y []T) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Zeros returns n of them, in the given room if that is enough.
func Zeros[T any](room []T, n int) []T {
	if cap(room) < n {
		return make([]T, n)
	}
	clear(room[:n])
	return room[:n]
}
