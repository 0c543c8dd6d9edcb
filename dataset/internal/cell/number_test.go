package cell

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestNumbersRoundTrip(t *testing.T) {
	numbers := rapid.Custom(func(t *rapid.T) string {
		format := rapid.SampledFrom([]byte("efg")).Draw(t, "format")
		return strconv.FormatFloat(rapid.Float64Range(-1e18, 1e18).Draw(t, "x"), format, rapid.IntRange(-1, 18).Draw(t, "digits"), 64)
	})
	for seed := range 5000 {
		checkNumber(t, numbers.Example(seed), true)
	}
}

// checkNumber holds our parser to the standard library's, alone and with more text after the number.
func checkNumber(t *testing.T, cell string, valid bool) {
	t.Helper()
	want, err := strconv.ParseFloat(cell, 64)
	got, _, ok := Plain([]byte(cell))
	inLine, _, n := Scan([]byte(cell + ",123456789"))
	if valid && !ok || ok && (err != nil || math.Float64bits(got) != math.Float64bits(want) || inLine != want || n != len(cell)) {
		t.Fatalf("%q reads as %v (%v), or %v in a line; want %v (%v)", cell, got, ok, inLine, want, err)
	}
}

func FuzzNumber(f *testing.F) {
	for _, cell := range []string{"-1.5e-3", "1,234.5", "(1 234,5 €)", "12%", "0.1234567890123456789", "1e999"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		checkNumber(t, cell, false)
		for _, mark := range []byte{0, '.', ','} {
			if x, _, ok := Number([]byte(cell), mark); ok && (math.IsNaN(x) || math.IsInf(x, 0)) {
				t.Errorf("%q reads as %v", cell, x)
			}
		}
	})
}
