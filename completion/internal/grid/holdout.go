package grid

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// HeldPeriod is how many cells validation takes for each that it holds out.
const HeldPeriod = 10

// Mix is the finalizer of SplitMix64.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Sample returns a test that is true of about the given share of all numbers.
func Sample(seed uint64, share float64) func(int) bool {
	seed = Mix(seed)
	return func(k int) bool { return float64(Mix(seed+uint64(k))>>11) < share*(1<<53) }
}

// Held is one cell of a user.
type Held struct {
	User, Item int32
	Y          float64
}

// HoldOut hides one in each run of period cells that are eligible, and another one for each fold.
func (x *Grid) HoldOut(o *lowrank.Observed, seed uint64, period, fold int, eligible func(user int, y float64) bool) []lowrank.Cell {
	seed, place := Mix(seed+1), 0
	counts := func(c lowrank.Cell) bool {
		user, _ := Orient(x.Flipped, o.First+int(c.Row), int(c.Col))
		return eligible(user, c.Y)
	}
	// The runs go on from one rank to the next, so that the same cells are hidden however many there are.
	for i := 0; i < o.Rows && o.Ranks.Rank()+1 < o.Ranks.Size(); i++ {
		cols, values := o.Row(i)
		for k, j := range cols {
			if counts(lowrank.Cell{Row: int32(i), Col: j, Y: values[k]}) {
				place++
			}
		}
	}
	place = o.Ranks.Before(place) - 1
	return o.Hide(func(c lowrank.Cell) bool {
		if !counts(c) {
			return false
		}
		place++
		chosen := Mix(seed+uint64(place/period))%uint64(period) + uint64(fold)
		return place%period == int(chosen)%period
	})
}

// GroupByUser takes cells whose rows are users.
func GroupByUser(cells []lowrank.Cell) (groups [][]Held) {
	held := make([]Held, len(cells))
	for k, c := range cells {
		held[k] = Held{c.Row, c.Col, c.Y}
	}
	slices.SortStableFunc(held, func(a, b Held) int { return cmp.Compare(a.User, b.User) })
	for len(held) > 0 {
		n := 1
		for n < len(held) && held[n].User == held[0].User {
			n++
		}
		groups, held = append(groups, held[:n]), held[n:]
	}
	return groups
}

// Point is completion.PathPoint.
type Point struct {
	Radius     float64
	Rank       int
	RMSE       float64
	OverBudget bool
	NDCG       float64
}

// Typable rounds x to three digits.
func Typable(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return x
}
