package spectral

import (
	"math"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// spectra are diagonal operators with top eigenvalue 1.
func spectra(n int) map[string][]float64 {
	all := map[string][]float64{}
	for name, at := range map[string]func(i float64) float64{
		"even":       func(i float64) float64 { return 1 - i/float64(n) },
		"isolated":   func(i float64) float64 { return 0.1 / i },
		"hidden":     func(float64) float64 { return 0.999 },
		"cluster":    func(i float64) float64 { return max(1-1e-7*i-math.Floor(i/50)*i/200, 0) },
		"indefinite": func(i float64) float64 { return -i / 10 },
		"identity":   func(float64) float64 { return 1 },
	} {
		all[name] = []float64{1}
		for i := 1; i < n; i++ {
			all[name] = append(all[name], at(float64(i)))
		}
	}
	return all
}

func TestBoundBracketsTheTopEigenvalue(t *testing.T) {
	for _, n := range []int{1, 2, 400} {
		for name, d := range spectra(n) {
			for seed := range uint64(20) {
				for _, width := range []float64{0.1, 1e-4, 1e-11} {
					low, high := NewBounder(n).Bound(func(dst, x []float64) { kernel.Mul(dst, d, x) },
						Seed(seed).Rand, func(float64) float64 { return width }, 0)
					if !(low <= 1+1e-13 && high >= 1-1e-13 && high-low <= 1.01*width) {
						t.Fatalf("%s, n=%d, seed %d, width %g: [%v, %v]", name, n, seed, width, low, high)
					}
				}
			}
		}
	}
}

func TestCertainFindsTheTopPair(t *testing.T) {
	for _, n := range []int{1, 2, 700} {
		for name, d := range spectra(n) {
			y, image := make([]float64, n), make([]float64, n)
			value, ceiling := NewCertain(n).Top(y, func(dst, x []float64) { kernel.Mul(dst, d, x) }, halt.Never)
			kernel.Mul(image, d, y)
			Near(t, name+" value", value, 1, 1e-11)
			Near(t, name+" quotient", kernel.Dot(y, image), 1, 1e-11)
			Near(t, name+" ceiling", ceiling, 1+1e-11, 1.01e-11)
		}
	}
}

func TestBoundEndsWhenItCannotTighten(t *testing.T) {
	d := make([]float64, 3000)
	for i := range d {
		d[i] = math.Cos(3 * float64(i) / 3000)
	}
	low, high := NewBounder(len(d)).Bound(func(dst, x []float64) { kernel.Mul(dst, d, x) }, Seed(1).Rand, func(float64) float64 { return 0 }, 0)
	if !(low <= 1+1e-13 && high >= 1-1e-13 && high < 1.001) {
		t.Errorf("[%v, %v]", low, high)
	}
}

func TestPanelBoundEnclosesTheTop(t *testing.T) {
	for seed := range uint64(60) {
		rng := Seed(seed)
		// A dense spectrum, with its top a little apart in every other case.
		diagonal := make([]float64, 1+rng.IntN(400))
		for i := range diagonal {
			diagonal[i] = 1e-30 * math.Round(200*rng.Float64())
		}
		diagonal[0] = 1e-30 * float64(200+seed%2)
		low, high := BoundPanel(len(diagonal), func(dst, x []float64) {
			for k, v := range x {
				dst[k] = diagonal[k/lanes] * v
			}
		}, rng.Rand, func(low float64) float64 { return 0.01 * low })
		if top := diagonal[0]; low > top*(1+1e-13) || high < top*(1-1e-13) || high > 1.0101*low {
			t.Errorf("seed %d: [%v, %v] for %v", seed, low, high, top)
		}
	}
}
