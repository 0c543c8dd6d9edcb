package tangents

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Face is the directions in which some variables can move while the active rows stay as they are. Its vectors have an
// entry for each of those variables, in its unit.
type Face struct {
	set     *problem.Polyhedron
	free    []int
	unit    []float64
	active  []bool
	normals [][]float64 // an orthonormal basis of the active rows
}

// NewFace returns that of the free variables and the active rows of a polyhedron. The units may be nil.
func NewFace(set *problem.Polyhedron, free []int, active []bool, units []float64) *Face {
	f := &Face{set: set, free: free, active: active, unit: slices.Repeat([]float64{1}, len(free))}
	place := make(map[int32]int, len(free))
	for k, j := range free {
		if place[int32(j)] = k; units != nil {
			f.unit[k] = units[j]
		}
	}
	for i := 0; i < len(active) && len(f.normals) < len(free); i++ {
		var normal []float64
		index, entries := set.A.Row(i)
		for k, j := range index {
			if at, isFree := place[j]; isFree && active[i] {
				if normal == nil {
					normal = make([]float64, len(free))
				}
				normal[at] = entries[k] * f.unit[at]
			}
		}
		if normal != nil && f.project(normal) {
			kernel.Scale(normal, 1/kernel.Norm(normal), normal)
			f.normals = append(f.normals, normal)
		}
	}
	return f
}

// project takes from d what leads off the face, and reports whether more than rounding is left. If the first pass has
// taken most of d, a second removes its rounding.
func (f *Face) project(d []float64) bool {
	const dependent, most = 1e-10, 0.5
	before := kernel.Norm(d)
	for pass := 0; pass == 0 || pass == 1 && kernel.Norm(d) < most*before; pass++ {
		for _, normal := range f.normals {
			if along := kernel.Dot(normal, d); along != 0 {
				kernel.Axpy(d, -along, normal)
			}
		}
	}
	return kernel.Norm(d) > dependent*before
}

// moved returns x + length·d.
func (f *Face) moved(x []float64, length float64, d []float64) []float64 {
	to := kernel.Clone(x)
	for k, j := range f.free {
		to[j] += length * d[k] * f.unit[k]
	}
	return to
}

// reach returns the longest step from x along d that stays within the set. An active row may change by rounding.
func (f *Face) reach(x, d []float64) float64 {
	longest := math.Inf(1)
	limit := func(bounds problem.Bounds, i int, value, rate float64) {
		if rate > 0 {
			longest = min(longest, (min(bounds.Upper[i], problem.NoLimit)-value)/rate)
		} else if rate < 0 {
			longest = min(longest, (max(bounds.Lower[i], -problem.NoLimit)-value)/rate)
		}
	}
	for k, j := range f.free {
		limit(f.set.Bounds, j, x[j], d[k]*f.unit[k])
	}
	if rows := len(f.active); rows > 0 {
		whole := f.moved(make([]float64, len(x)), 1, d)
		values, rates := make([]float64, rows), make([]float64, rows)
		f.set.A.Multiply(values, x)
		f.set.A.Multiply(rates, whole)
		for i, rate := range rates {
			if !f.active[i] {
				limit(f.set.RowBounds, i, values[i], rate)
			}
		}
	}
	return max(longest, 0)
}
