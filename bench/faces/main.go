// Command faces times Auto on a user's own functions whose optima mix many vertices, beside spectral
// projected gradient, to a relative bound of 1e-6. It prints a Markdown table.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
)

const relTol = 1e-6

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

// race prints the row of one problem, and returns Auto's time over the baseline's.
func race(p problem, repeats int) float64 {
	var ours, theirs []time.Duration
	var result *frankwolfe.Result
	var calls, ourCalls, theirCalls int
	counted := func(grad, x []float64) float64 { calls++; return p.f(grad, x) }
	for range repeats {
		var err error
		calls = 0
		began := time.Now()
		result, err = frankwolfe.Minimize(context.Background(), loss.NewCombined(counted), p.set, &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: relTol})
		ours, ourCalls, calls = append(ours, time.Since(began)), calls, 0
		if err != nil {
			log.Fatalf("%s: %v", p.name, err)
		} else if result.Status != frankwolfe.Converged {
			log.Fatalf("%s: %s ended as %v", p.name, result.Method, result.Status)
		}
		began = time.Now()
		value := spg(counted, p.plain, p.set.Dim())
		theirs, theirCalls = append(theirs, time.Since(began)), calls
		if value < result.LowerBound || value > result.Objective*(1+2*relTol) {
			log.Fatalf("%s: the baseline's %v is outside auto's bounds, %v and %v", p.name, value, result.LowerBound, result.Objective)
		}
	}
	ratio := float64(median(ours)) / float64(median(theirs))
	fmt.Printf("| %s | %d | %s | %d | %d | %v | %v | %.2f |\n", p.name, p.set.Dim(), result.Method, ourCalls, theirCalls,
		median(ours).Round(time.Microsecond), median(theirs).Round(time.Microsecond), ratio)
	return ratio
}

func main() {
	repeats := flag.Int("repeats", 7, "runs of each, in turn")
	only := flag.String("only", "", "run the problems whose names contain this")
	matrix := flag.String("matrix", "", "solve only a 2000 × 2000 problem: nuclear or spectraplex")
	if flag.Parse(); *matrix != "" {
		solveMatrix(*matrix)
		return
	}
	fmt.Println("| problem | variables | auto ran | its calls | baseline's calls | its time | baseline's time | ratio |\n|---|---|---|---|---|---|---|---|")
	var logs, count, worst float64
	for _, p := range problems() {
		if strings.Contains(p.name, *only) {
			ratio := race(p, *repeats)
			logs, count, worst = logs+math.Log(ratio), count+1, max(worst, ratio)
		}
	}
	fmt.Printf("\nThe ratio's geometric mean is %.2f (target: below 1), and its largest %.2f (target: 1.5).\n", math.Exp(logs/count), worst)
}
