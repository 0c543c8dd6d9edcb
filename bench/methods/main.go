// Command methods times every method, and Auto, to a relative bound of 1e-8 on
// problems of different kinds, and prints a Markdown table.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/step"
)

const (
	relTol  = 1e-8
	repeats = 9
	// limit cuts off a method long after it has lost.
	limit = 500 * time.Millisecond
)

type entrant struct {
	settings frankwolfe.Settings
	times    []time.Duration
	last     *frankwolfe.Result
}

func (e *entrant) median() time.Duration {
	return slices.Sorted(slices.Values(e.times))[len(e.times)/2]
}

// race runs the entrants in turn, again and again, and returns those that converge.
func race(p problem) []*entrant {
	entrants := []*entrant{{settings: frankwolfe.Settings{Step: step.LineSearch()}}}
	for m := frankwolfe.Vanilla; m <= frankwolfe.PrimalAveraging; m++ {
		entrants = append(entrants, &entrant{settings: frankwolfe.Settings{Method: m}})
	}
	for range repeats {
		entrants = slices.DeleteFunc(entrants, func(e *entrant) bool {
			e.settings.RelTol, e.settings.TimeLimit, e.settings.Iterations = relTol, limit, 1<<30
			result, err := frankwolfe.Minimize(context.Background(), p.f, p.set, &e.settings)
			if errors.Is(err, frankwolfe.ErrIncompatible) {
				return true
			} else if err != nil {
				log.Fatalf("%s: %v", p.name, err)
			}
			e.times, e.last = append(e.times, result.Elapsed), result
			return result.Status != frankwolfe.Converged
		})
	}
	slices.SortFunc(entrants, func(a, b *entrant) int { return int(a.median() - b.median()) })
	return entrants
}

func main() {
	all := flag.Bool("all", false, "also list every method that converges")
	flag.Parse()
	fmt.Println("| problem | best single method | its time | auto ran | auto's time | ratio |\n|---|---|---|---|---|---|")
	for _, p := range problems() {
		entrants := race(p)
		k := slices.IndexFunc(entrants, func(e *entrant) bool { return e.settings.Method == frankwolfe.Auto })
		if k < 0 {
			log.Fatalf("%s: auto did not converge within %v", p.name, limit)
		}
		auto := entrants[k]
		if entrants = slices.Delete(entrants, k, k+1); len(entrants) == 0 {
			log.Fatalf("%s: no single method converged within %v", p.name, limit)
		}
		best := entrants[0]
		fmt.Printf("| %s | %s (%s) | %s | %s | %s | %.2f |\n", p.name, best.last.Method, best.last.Step, best.median().Round(time.Microsecond),
			auto.last.Method, auto.median().Round(time.Microsecond), float64(auto.median())/float64(best.median()))
		for _, e := range entrants[1:] {
			if *all {
				fmt.Printf("| | %s (%s) | %s | | | |\n", e.last.Method, e.last.Step, e.median().Round(time.Microsecond))
			}
		}
	}
}
