package step

import (
	"math"
	"math/bits"
)

// leadingBits of a number pick its entry in logTable.
const leadingBits = 8

// logTable has the logarithm and the reciprocal of 1 + j/2⁸.
var logTable = func() (table [1 << leadingBits]struct{ log, inverse float64 }) {
	for j := range table {
		c := 1 + float64(j)/float64(len(table))
		table[j].log, table[j].inverse = math.Log(c), 1/c
	}
	return table
}()

// logOf returns log n to within two units in the last place. On a small
// problem math.Log takes a sixth of an iteration, and this a fraction of that.
func logOf(n int) float64 {
	e := bits.Len(uint(n)) - 1
	if n < 1 || e <= leadingBits {
		return math.Log(float64(n))
	}
	// n = 2ᵉ·c·(1 + x) with x < 2⁻⁸, where the series to x⁶ leaves 2e-18.
	low := uint(e - leadingBits)
	entry := &logTable[uint8(n>>low)]
	x := float64(n&(1<<low-1)) * math.Float64frombits(uint64(1023-e)<<52) * entry.inverse
	square := x * x
	return float64(e)*math.Ln2 + (entry.log + (x + square*((x*(1.0/3)-0.5)+square*(x*0.2-0.25-square*(1.0/6)))))
}
