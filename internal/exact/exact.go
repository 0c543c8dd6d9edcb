// Package exact sums products as if in twice the precision of a float64 (Ogita, Rump and Oishi, 2005).
//
// The rounding error of a sum or a product of two float64s is itself one. A [Sum] collects those errors, so its result
// is right to ε of itself and to about ε² of its terms, however they cancel.
package exact

import "math"

// Sum is a running one. The zero value is 0.
type Sum struct {
	high, low float64
	// Terms is the sum of the sizes of what was added.
	Terms float64
}

// Split returns a + b rounded, and what the rounding has left out.
func Split(a, b float64) (sum, rest float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// Add adds x.
func (s *Sum) Add(x float64) {
	high, rest := Split(s.high, x)
	s.high, s.low, s.Terms = high, s.low+rest, s.Terms+math.Abs(x)
}

// AddProduct adds a·b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion keeps the compiler from fusing it into the sum
	high, rest := Split(s.high, product)
	s.high, s.low, s.Terms = high, s.low+(rest+math.FMA(a, b, -product)), s.Terms+math.Abs(product)
}

// AddTimes adds weight·other, whose terms become terms of this sum.
func (s *Sum) AddTimes(weight float64, other Sum) {
	terms := s.Terms + math.Abs(weight)*other.Terms
	s.AddProduct(weight, other.high)
	s.low, s.Terms = s.low+weight*other.low, terms
}

// Value returns the sum, rounded.
func (s Sum) Value() float64 { return s.high + s.low }

// Dot returns Σ values[k]·x[index[k]]. It is AddProduct, written out so that the sum stays in registers.
func Dot(index []int32, values, x []float64) Sum {
	var high, low, terms, rest float64
	for k, j := range index {
		a, b := values[k], x[j]
		product := float64(a * b)
		high, rest = Split(high, product)
		low, terms = low+(rest+math.FMA(a, b, -product)), terms+math.Abs(product)
	}
	return Sum{high, low, terms}
}

// Scatter adds weight·values[k] to each of sums[index[k]].
func Scatter(sums []Sum, index []int32, values []float64, weight float64) {
	for k, j := range index {
		s, product := &sums[j], float64(weight*values[k])
		high, rest := Split(s.high, product)
		s.high, s.low, s.Terms = high, s.low+(rest+math.FMA(weight, values[k], -product)), s.Terms+math.Abs(product)
	}
}
