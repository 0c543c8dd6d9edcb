package fitting

import (
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// IsSentinel reports whether x is all nines, as numbers that stand for a missing one are.
func IsSentinel(x float64) bool {
	return math.Abs(x) >= 99 && (x == -99 || slices.Contains([]float64{999, 9999, 99999, 999999, 9999999, 999.9, 9999.9}, math.Abs(x)))
}

// Sentinels returns such numbers that lie further from the rest of a column than those do from each other, with the least first.
// Known are further values that the column has had.
func Sentinels(values, known []float64) (far []float64) {
	if !slices.ContainsFunc(values, IsSentinel) {
		return nil
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range known {
		low, high = min(low, x), max(high, x)
	}
	for _, x := range values {
		switch {
		case math.IsNaN(x):
		case !IsSentinel(x):
			low, high = min(low, x), max(high, x)
		case !slices.Contains(far, x):
			far = append(far, x)
		}
	}
	// Among numbers that are not negative, a negative one needs no distance.
	far = slices.DeleteFunc(far, func(x float64) bool { return !(low < high && (max(low-x, x-high) > high-low || x < 0 && low >= 0)) })
	slices.Sort(far)
	return far
}

// SentinelMessage says what to do about one.
func SentinelMessage(place string, x float64) notice.Message {
	text := strconv.FormatFloat(x, 'f', -1, 64)
	return notice.New(notice.Doubted, "%s: %s is far from the other values, and looks like a mark for missing; if it is one give %v, and otherwise %v",
		place, text, notice.Set("na", text), notice.Set("keep-sentinels", "true"))
}
