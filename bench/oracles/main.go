// Command oracles times Auto on sets that have only an oracle, or had, to a relative bound of 1e-6. It sets that beside
// the best named method, and prints a Markdown table. It uses only public names, so it can be built in a release too.
//
//	go run ./bench/oracles [-only PATTERN] [-named=false] [-limit 10s]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

// entrant is a way to solve a problem, with its runs.
type entrant struct {
	settings frankwolfe.Settings
	set      frankwolfe.Set
	times    []time.Duration
	last     *frankwolfe.Result
}

// run adds one, and reports whether it has converged. One that has not counts as its limit.
func (e *entrant) run(f frankwolfe.Objective, limit time.Duration) bool {
	e.settings.RelTol, e.settings.TimeLimit, e.settings.Iterations = 1e-6, limit, 1<<30
	r, err := frankwolfe.Minimize(context.Background(), f, e.set, &e.settings)
	if errors.Is(err, frankwolfe.ErrIncompatible) {
		return false
	} else if err != nil {
		log.Fatal(err)
	}
	if r.Status != frankwolfe.Converged {
		r.Elapsed = limit
	}
	e.times, e.last = append(e.times, r.Elapsed), r
	return r.Status == frankwolfe.Converged
}

func (e *entrant) median() time.Duration {
	return slices.Sorted(slices.Values(e.times))[len(e.times)/2]
}

func (e *entrant) String() string {
	if e.last.Status != frankwolfe.Converged {
		return e.last.Status.String()
	}
	return e.median().Round(100 * time.Microsecond).String()
}

// bestNamed returns the quickest of the named methods, or nil. Each gets the time of the best so far.
func bestNamed(p problem, limit time.Duration) (best *entrant) {
	methods := []frankwolfe.Settings{{Step: step.LineSearch()}}
	for _, m := range []frankwolfe.Method{
		frankwolfe.Vanilla, frankwolfe.FullyCorrective, frankwolfe.LazyBlended, frankwolfe.Blended, frankwolfe.Pairwise,
		frankwolfe.Away, frankwolfe.Lazy,
	} {
		methods = append(methods, frankwolfe.Settings{Method: m})
	}
	for _, settings := range methods {
		if e := (&entrant{settings: settings, set: p.set}); e.run(p.f, limit) && e.median() < limit {
			best, limit = e, e.median()
		}
	}
	return best
}

func hidden(s frankwolfe.Set) frankwolfe.Set {
	oracle, err := s.Oracle()
	if err != nil {
		log.Fatal(err)
	}
	return set.New(s.Dim(), oracle)
}

func main() {
	only := flag.String("only", "", "run the problems whose names match this")
	named := flag.Bool("named", true, "run the named methods, and Auto on the set behind set.New")
	limit := flag.Duration("limit", 10*time.Second, "the time limit of a run")
	repeats := flag.Int("repeats", 3, "the runs of each")
	flag.Parse()
	fmt.Println("| problem | auto | its calls of f | of the oracle | best named method | its time | ratio | behind `set.New` |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	logs, count := 0.0, 0.0
	for _, p := range problems() {
		if !regexp.MustCompile(*only).MatchString(p.name) {
			continue
		}
		auto := &entrant{settings: frankwolfe.Settings{Method: frankwolfe.Auto}, set: p.set}
		var best *entrant
		if *named {
			best = bestNamed(p, *limit)
		}
		for round := 0; round < *repeats && auto.run(p.f, *limit); round++ {
			if best != nil && round > 0 {
				best.run(p.f, *limit)
			}
		}
		fmt.Printf("| %s | %v | %d | %d | ", p.name, auto, auto.last.Calls.Gradient, auto.last.Calls.Oracle)
		if best != nil {
			fmt.Printf("%s | %v | %.2f | ", best.last.Method, best, auto.median().Seconds()/best.median().Seconds())
		} else {
			fmt.Print("none | | | ")
		}
		if behind := (&entrant{settings: auto.settings, set: hidden(p.set)}); p.builtIn && *named {
			behind.run(p.f, *limit)
			fmt.Printf("%v, %d calls ", behind, behind.last.Calls.Gradient)
		}
		fmt.Println("|")
		logs, count = logs+math.Log(auto.median().Seconds()), count+1
	}
	fmt.Printf("| geometric mean | %.1fms | | | | | | |\n", 1000*math.Exp(logs/count))
}
