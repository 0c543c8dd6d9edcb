package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func fraction(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func TestASumIsRightHoweverItsTermsCancel(t *testing.T) {
	const epsilon = 0x1p-52
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var inner, outer Sum
		want := new(big.Rat)
		for range 20 {
			a, b := math.Ldexp(r.NormFloat64(), r.IntN(40)), r.NormFloat64()
			inner.AddProduct(a, b)
			want.Add(want, new(big.Rat).Mul(fraction(a), fraction(b)))
		}
		// Taking off the rounded sum leaves only what plain arithmetic would have lost.
		rounded, weight := inner.Value(), r.NormFloat64()
		inner.Add(-rounded)
		outer.AddTimes(weight, inner)
		exact, _ := want.Mul(want.Sub(want, fraction(rounded)), fraction(weight)).Float64()
		if math.Abs(outer.Value()-exact) > epsilon*math.Abs(exact)+20*epsilon*epsilon*outer.Terms {
			t.Fatalf("got %v, want %v, with terms of %v", outer.Value(), exact, outer.Terms)
		}
	}
}
