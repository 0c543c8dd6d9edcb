package kernel

import "math"

// negligible is where Power rounds to zero, short of the subnormal numbers.
const negligible = 1e-300

// Power sets dst[i] = sign(x[i])·ρᵢᵉ with ρᵢ = |x[i]|/top ≤ 1 and e > 0, and returns Σ ρᵢᵉ⁺¹.
func Power(dst, x []float64, top, e float64) float64 { return use.power(dst[:len(x)], x, top, e) }

// Log replaces each entry of x, a normal positive number, by its logarithm.
func Log(x []float64) { use.log(x) }

// Exp replaces each entry of x, which is at most 700, by its exponential. Results below 1e-300 are not exact.
func Exp(x []float64) { use.exp(x) }

// Logistic returns Σ w·log(1 + exp(−y·z)) and stores its derivatives by z in slope.
func Logistic(slope, z, y, w []float64) float64 {
	return use.logistic(slope[:len(z)], z, y[:len(z)], w[:len(z)])
}

// Huber returns Σ w·H(z − y) and stores its derivatives by z in slope. H(r) is
// ½r² up to |r| = rho, which may be +Inf, and rho·(|r| − rho/2) beyond.
func Huber(slope, z, y, w []float64, rho float64) float64 {
	return use.huber(slope[:len(z)], z, y[:len(z)], w[:len(z)], rho)
}

// Clip limits r to [−rho, rho]: the derivative of the Huber loss.
func Clip(r, rho float64) float64 {
	if r > rho {
		return rho
	}
	if r < -rho {
		return -rho
	}
	return r
}

func powerGo(dst, x []float64, top, e float64) float64 {
	sum := 0.0
	for i, v := range x {
		ratio := math.Abs(v) / top
		w := math.Exp(e * math.Log(ratio))
		if ratio < negligible || w < negligible {
			w = 0
		}
		sum += w * ratio
		dst[i] = math.Copysign(w, v)
	}
	return sum
}

func logGo(x []float64) {
	for i, v := range x {
		x[i] = math.Log(v)
	}
}

func expGo(x []float64) {
	for i, v := range x {
		x[i] = math.Exp(v)
	}
}

func logisticGo(slope, z, y, w []float64) float64 {
	sum := 0.0
	for i, zi := range z {
		miss := -y[i] * zi
		u := math.Exp(-math.Abs(miss))
		sum += w[i] * (max(miss, 0) + math.Log1p(u))
		sigmoid := 1 / (1 + u)
		if miss < 0 {
			sigmoid *= u
		}
		slope[i] = -y[i] * w[i] * sigmoid
	}
	return sum
}

func huberGo(slope, z, y, w []float64, rho float64) float64 {
	sum := 0.0
	for i, zi := range z {
		r := zi - y[i]
		c := Clip(r, rho)
		slope[i] = w[i] * c
		sum += slope[i] * (r - c/2)
	}
	return sum
}

// LpNorm returns ‖x‖ₚ for p from 1 to +Inf, at any scale.
func LpNorm(x []float64, p float64) float64 {
	top, sum := AbsMax(x), 0.0
	if top == 0 || math.IsInf(p, 1) {
		return top
	}
	if p == 1 {
		for _, v := range x {
			sum += math.Abs(v) / top
		}
		return top * sum
	}
	for _, v := range x {
		sum += math.Pow(math.Abs(v)/top, p)
	}
	return top * math.Pow(sum, 1/p)
}
