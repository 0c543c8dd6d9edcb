package impute

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// sums are linear equations that some columns meet exactly, as parts and their total do.
type sums struct {
	// Scale has the deviation of each column, by which a change to it is measured.
	Scale     []float64
	Equations []equation
}

// equation says that the Weights, of length 1, times the distances of some Columns from their Means, in deviations, sum to 0.
type equation struct {
	Columns        []int
	Weights, Means []float64
}

const (
	// An equation is exact if it leaves under exactMiss deviations, which single precision meets. One that leaves under
	// nearMiss among estimates is worth a look. A weight that is not well above exactMiss is rounding.
	exactMiss, nearMiss, leastWeight = 1e-6, 0.4, 1e-4
	// It must hold on twice as many rows as it has columns, and spareRows more. No more than maxSumRows are looked at.
	spareRows, maxSumRows = 10, 5000
)

// findSums looks at the complete rows. Where those are few, the estimates show which columns to look at.
func findSums(given, filled kernel.Matrix) (s sums) {
	var all []int
	for j := 0; j < given.Cols && given.Cols <= maxColumns; j++ {
		_, deviation := stat.PopMeanStdDev(known(given, j), nil)
		if deviation > 0 && kernel.Finite(deviation) {
			all = append(all, j)
		} else {
			deviation = 0
		}
		s.Scale = append(s.Scale, deviation)
	}
	if rows := completeRows(given, all); rows != nil {
		s.Equations = s.nullSpace(given, rows, all, exactMiss)
		return s
	}
	const mostLooks = 20
	near := s.nullSpace(filled, completeRows(filled, all), all, nearMiss)
	for _, e := range near[max(0, len(near)-mostLooks):] {
		weight := func(j int) float64 { return math.Abs(e.Weights[slices.Index(e.Columns, j)]) }
		columns := slices.SortedStableFunc(slices.Values(e.Columns), func(j, k int) int { return cmp.Compare(weight(k), weight(j)) })
		columns = columns[:sort.Search(len(columns), func(n int) bool { return completeRows(given, columns[:n+1]) == nil })]
		s.Equations = append(s.Equations, s.nullSpace(given, completeRows(given, columns), columns, exactMiss)...)
	}
	return s
}

// completeRows returns some that have all the columns, or nil if they are too few to tell an equation by.
func completeRows(a kernel.Matrix, columns []int) (rows []int) {
	for i := 0; i < a.Rows; i += 1 + a.Rows/maxSumRows {
		if !slices.ContainsFunc(columns, func(j int) bool { return math.IsNaN(a.Row(i)[j]) }) {
			rows = append(rows, i)
		}
	}
	if len(rows) < 2*len(columns)+spareRows {
		return nil
	}
	return rows
}

// nullSpace returns the equations that hold to a tolerance on some rows, the best last. A column that is constant there is in none.
func (s *sums) nullSpace(a kernel.Matrix, rows, columns []int, tolerance float64) (found []equation) {
	var varying []int
	var means, z []float64
	values := make([]float64, len(rows))
	for _, j := range columns {
		for k, i := range rows {
			values[k] = a.Row(i)[j]
		}
		if rows == nil || slices.Min(values) == slices.Max(values) {
			continue
		}
		mean := stat.Mean(values, nil)
		varying, means = append(varying, j), append(means, mean)
		for _, x := range values {
			z = append(z, (x-mean)/s.Scale[j]/math.Sqrt(float64(len(rows))))
		}
	}
	var svd mat.SVD
	if len(varying) < 2 || !svd.Factorize(mat.NewDense(len(varying), len(rows), z), mat.SVDThinU) {
		return nil
	}
	var u mat.Dense
	svd.UTo(&u)
	for k, value := range svd.Values(nil) {
		if value < tolerance {
			found = append(found, equation{varying, mat.Col(nil, k, &u), means})
		}
	}
	return found
}

// meet makes the least change to a row's open cells that meets the equations. It returns those that they leave open.
func (s *sums) meet(row []float64, open []int) []int {
	if s.Equations == nil || len(open) == 0 {
		return open
	}
	a, misses := mat.NewDense(len(s.Equations), len(open), nil), mat.NewVecDense(len(s.Equations), nil)
	for at, e := range s.Equations {
		miss := 0.0
		for k, j := range e.Columns {
			miss += e.Weights[k] * (row[j] - e.Means[k]) / s.Scale[j]
			if place := slices.Index(open, j); place >= 0 {
				a.Set(at, place, e.Weights[k])
			}
		}
		misses.SetVec(at, miss)
	}
	var svd mat.SVD
	if kernel.AbsMax(a.RawMatrix().Data) < leastWeight || !kernel.Finite(mat.Sum(misses)) || !svd.Factorize(a, mat.SVDThin) {
		return open
	}
	rank := len(slices.DeleteFunc(svd.Values(nil), func(value float64) bool { return value < leastWeight }))
	var change mat.VecDense
	var v mat.Dense
	svd.SolveVecTo(&change, misses, max(rank, 1))
	svd.VTo(&v)
	var left []int
	for place, j := range open {
		row[j] -= change.AtVec(place) * s.Scale[j]
		if kernel.Norm(v.RawRowView(place)[:rank]) < 1-exactMiss {
			left = append(left, j)
		}
	}
	return left
}
