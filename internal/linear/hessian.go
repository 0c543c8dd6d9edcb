package linear

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// flatShare of the curvature ρ/|r|, which majorizes the Huber loss, stands in
// where that loss has none. With nothing there, Newton steps would fly off.
const flatShare = 1e-3

func (p *image) Hessian() space.Hessian {
	rows := len(p.z)
	// A bent vector takes a column of A and several passes, none of them in cache.
	return space.Hessian{Size: rows, Root: true, Constant: p.squared(), Noise: kernel.Epsilon, GradientCost: p.A.Entries() + 8*rows, BendCost: 24 * rows}
}

// Bend gives √(w·loss″)·A·d, less what the offset takes up.
func (p *image) Bend(dst []float64) {
	p.project()
	if !p.rooted {
		p.takeRoots()
	}
	kernel.Mul(dst, p.dz, p.roots)
	if !p.Intercept {
		kernel.Axpy(dst, -p.dzMean, p.roots)
	} else if total := kernel.Dot(p.roots, p.roots); total > 0 {
		kernel.Axpy(dst, -kernel.Dot(dst, p.roots)/total, p.roots)
	}
}

func (p *image) takeRoots() {
	if p.rooted = true; p.roots == nil {
		p.roots = kernel.Vector(len(p.z))
	}
	for i, w := range p.W {
		curvature := w
		if p.Logistic && w > 0 {
			miss := math.Abs(p.slope[i])
			curvature = max(0, miss*(1-miss/w))
		} else if r := math.Abs(p.z[i] + p.offset - p.Y[i]); !p.Logistic && r > p.Rho {
			curvature *= flatShare * p.Rho / r
		}
		p.roots[i] = math.Sqrt(curvature)
	}
}
