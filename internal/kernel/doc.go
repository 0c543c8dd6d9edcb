// Package kernel holds the arithmetic of the hot loops, and the worker pool.
//
// Each kernel has a plain Go form and, on amd64 and arm64 without the purego tag,
// generated assembly that is chosen at start-up. A kernel's result depends on
// its input and that choice alone, never on alignment or the number of threads.
package kernel

import "slices"

//go:generate go run -C gen . -out ../asm_amd64.s -stubs ../asm_amd64.go -pkg kernel

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// table is one implementation of every kernel. The exported functions check
// lengths before they call it.
type table struct {
	name string

	dot    func(x, y []float64) float64
	gap    func(g, x, v []float64) (gap, size float64)
	absMax func(x []float64) float64
	scale  func(dst []float64, a float64, x []float64)
	axpby  func(dst []float64, a float64, x []float64, b float64, y []float64)
	lerp   func(x []float64, eta float64, v []float64)
	mul    func(dst, x, y []float64)
	rotate func(x, y []float64, cos, sin float64)

	absDot    func(x, y []float64) float64
	axpyFlush func(dst []float64, a float64, x []float64, noise float64)
	clamp     func(x, inside, lower, upper []float64)
	corner    func(dst, grad, lower, upper []float64)
	// skipBelow returns a place up to which no entry is above bar.
	skipBelow func(x []float64, bar float64) int

	dot4      func(dst, a []float64, stride int, x []float64)
	axpy4     func(dst, a []float64, stride int, c []float64)
	tile      func(c []float64, ldc int, a []float64, rowStep, step int, b []float64, ldb, depth, cols int)
	quadratic func(grad, x, packed, d []float64) float64

	power    func(dst, x []float64, top, e float64) float64
	log      func(x []float64)
	exp      func(x []float64)
	logistic func(slope, z, y, w []float64) float64
	huber    func(slope, z, y, w []float64, rho float64) float64

	cellGram func(acc, w []float64, start []int, col []int32, r, x, weight []float64, rho float64)
	cellStep func(dst, u []float64, start []int, col []int32, r, y, v []float64, eta, rho float64) (loss, inner, moved float64)

	sparseDot   func(dst []float64, start []int, col []int32, value, x []float64)
	cellFactors func(gu, gv, u, v []float64, col []int32, r, y []float64, weight, rho float64) float64
	cellPanel   func(acc, w, x []float64, col []int32, r []float64, weight, rho float64)
	mixRows     func(dst, a []float64, rows []int32, weights []float64)

	dot32         func(x, y []float32) float64
	axpby32       func(dst []float32, a float32, x []float32, b float32, y []float32)
	mul32         func(dst, x, y []float32)
	cellFactors32 func(gu, gv, u, v []float32, col []int32, r, y []float64, weight, rho float64) float64
}

var plain = table{
	name: "go",
	dot:  dotGo[float64], gap: gapGo, absMax: absMaxGo, scale: scaleGo, axpby: axpbyGo[float64], lerp: lerpGo, mul: mulGo[float64],
	absDot: absDotGo, axpyFlush: axpyFlushGo, rotate: rotateGo, clamp: clampGo, corner: cornerGo,
	skipBelow: func([]float64, float64) int { return 0 },
	dot4:      dot4Go, axpy4: axpy4Go, tile: tileGo, quadratic: quadraticGo,
	power: powerGo, log: logGo, exp: expGo, logistic: logisticGo, huber: huberGo,
	cellGram: cellGramGo, cellStep: cellStepGo, cellFactors: cellFactorsGo[float64], sparseDot: sparseDotGo, cellPanel: cellPanelGo,
	mixRows: mixRowsGo,
	dot32:   dotGo[float32], axpby32: axpbyGo[float32], mul32: mulGo[float32], cellFactors32: cellFactorsGo[float32],
}

// tables lists what this CPU can run, the fastest last.
var tables = append([]table{plain}, accelerated()...)

var use = tables[len(tables)-1]

// Level returns the place of the kernels in use among those of this architecture, the plain ones first.
func Level() int { return slices.IndexFunc(tables, func(t table) bool { return t.name == use.name }) }

// Limit changes to the kernels of a lower level, so as to get the same bits as a lesser CPU. No kernel may be running.
func Limit(level int) {
	if level < Level() {
		use = tables[level]
	}
}

// Name names the kernels in use: go, avx2, avx512 or neon.
func Name() string { return use.name }
