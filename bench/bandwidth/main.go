// Command bandwidth measures how fast this machine reads memory, and what share
// of that each bandwidth-bound kernel reaches. It prints a Markdown table.
package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
)

const (
	// entries make each array far larger than any cache.
	entries = 40_000_000
	chunks  = 16
	repeats = 9
)

type job struct {
	name  string
	bytes float64 // moved for each entry
	run   func(pool *kernel.Pool)
}

func denseSweep(values []float64, cols int, logistic bool) job {
	rows := entries / cols
	model := &linear.Model{
		A: linear.Dense{Matrix: kernel.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: values}},
		Y: linear.Constant(rows, 1), W: linear.Constant(rows, 1), Rho: 1, Logistic: logistic,
	}
	x, grad := linear.Constant(cols, 1e-3), kernel.Vector(cols)
	return job{fmt.Sprintf("value and gradient, dense, %d columns", cols), 8, func(pool *kernel.Pool) { model.Track(x, pool).Eval(grad) }}
}

// cellJobs work on rows of 160 cells, spread over 10,000 columns.
func cellJobs(values []float64) []job {
	const perRow, cols = 160, 10_000
	rng, rows := testkit.Seed(1), entries/perRow
	all := kernel.Cells{Col: kernel.Make[int32](entries)}
	for k := range all.Col {
		all.Col[k] = int32(k%perRow*(cols/perRow) + rng.IntN(cols/perRow))
	}
	for i := range rows + 1 {
		all.Start = append(all.Start, i*perRow)
	}
	left, right, y, sums := linear.Constant(rows, 1), linear.Constant(cols+1, 1), kernel.Clone(values), kernel.NewMatrix(chunks, cols+8)
	each := func(work func(c kernel.Cells, left, sums []float64)) func(*kernel.Pool) {
		return func(pool *kernel.Pool) {
			pool.Run(chunks, func(k int) {
				lo, hi := kernel.Share(rows, k, chunks)
				work(kernel.Cells{Start: all.Start[lo : hi+1], Col: all.Col}, left[lo:], sums.Row(k))
			})
		}
	}
	return []job{
		{"sparse product", 12, each(func(c kernel.Cells, left, _ []float64) { c.MulVec(left, values, right) })},
		{"product with GᵀG on the cells", 12, each(func(c kernel.Cells, left, sums []float64) { c.Gram(sums, left, values, right, values, 1) })},
		{"step on the cells", 28, each(func(c kernel.Cells, left, _ []float64) { c.Step(values, values, y, left, right, 0, math.Inf(1)) })},
	}
}

func main() {
	values := linear.Constant(entries, 0.5)
	jobs := append([]job{{"reading memory", 8, func(pool *kernel.Pool) {
		pool.Run(chunks, func(k int) {
			lo, hi := kernel.Share(entries, k, chunks)
			// Four streams at once draw more than one does.
			quarter, out := (hi-lo)/4, [4]float64{}
			rows := kernel.Matrix{Rows: 4, Cols: quarter, Stride: quarter, Data: values[lo:]}
			rows.MulVec(out[:], rows.Row(0))
		})
	}}, denseSweep(values, 500, true), denseSweep(values, 10_000, false)}, cellJobs(values)...)

	pools := []*kernel.Pool{kernel.NewPool(1), kernel.NewPool(2)}
	times := make([][2][]float64, len(jobs))
	for range repeats {
		for j, job := range jobs {
			for p, pool := range pools {
				began := time.Now()
				job.run(pool)
				times[j][p] = append(times[j][p], time.Since(began).Seconds())
			}
		}
	}
	rate := func(j, p int) float64 {
		return jobs[j].bytes * entries / slices.Sorted(slices.Values(times[j][p]))[repeats/2] / 1e9
	}
	fmt.Println("| kernel | GB/s, 1 thread | GB/s, 2 threads | share of the bandwidth | second thread |\n|---|---|---|---|---|")
	for j, job := range jobs {
		fmt.Printf("| %s | %.1f | %.1f | %.0f%% | %.2f× |\n", job.name, rate(j, 0), rate(j, 1), 100*rate(j, 1)/rate(0, 1), rate(j, 1)/rate(j, 0))
	}
}
