// Package rankstest runs ranks as goroutines, for tests that need no MPI.
package rankstest

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/frankwolfe/frankwolfe/cluster"
)

// Run calls job on each of size ranks, and returns what they return.
func Run[T any](size int, job func(cluster.Group) T) []T {
	links, results := make([]chan any, size*size), make([]T, size)
	for k := range links {
		links[k] = make(chan any, 1)
	}
	var wg sync.WaitGroup
	for rank := range size {
		wg.Go(func() { results[rank] = job(&member{rank, size, links}) })
	}
	wg.Wait()
	return results
}

type member struct {
	rank, size int
	links      []chan any
}

// patience is how long a rank waits before it takes the others to be out of step.
const patience = 2 * time.Minute

// meet sends each rank what message returns for it, and returns what they sent. It panics if they made another call.
func meet[T any](m *member, message func(to int) []T, length func(from int) int) (all [][]T) {
	for to := range m.size {
		m.links[m.rank*m.size+to] <- slices.Clone(message(to))
	}
	for from := range m.size {
		select {
		case got := <-m.links[from*m.size+m.rank]:
			if all = append(all, got.([]T)); len(all[from]) != length(from) {
				panic(fmt.Sprintf("rank %d expects %d from rank %d, and gets %d", m.rank, length(from), from, len(all[from])))
			}
		case <-time.After(patience):
			panic(fmt.Sprintf("rank %d waits in vain for rank %d", m.rank, from))
		}
	}
	return all
}

func (m *member) Rank() int         { return m.rank }
func (m *member) Size() int         { return m.size }
func (m *member) Sum(x []float64)   { sum(m, x) }
func (m *member) Sum32(x []float32) { sum(m, x) }

func sum[T float32 | float64](m *member, x []T) {
	parts := meet(m, func(int) []T { return x }, func(int) int { return len(x) })
	clear(x)
	for _, part := range parts {
		for k, v := range part {
			x[k] += v
		}
	}
}

func (m *member) Gather(all, own []byte, unit int, counts []int) {
	copy(all, slices.Concat(meet(m, func(int) []byte { return own }, func(from int) int { return unit * counts[from] })...))
}

func (m *member) Exchange(received, send []byte, unit int, receiveCounts, sendCounts []int) {
	next := func(to int) (part []byte) {
		part, send = send[:unit*sendCounts[to]], send[unit*sendCounts[to]:]
		return part
	}
	copy(received, slices.Concat(meet(m, next, func(from int) int { return unit * receiveCounts[from] })...))
}
