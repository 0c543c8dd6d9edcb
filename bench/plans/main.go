// Command plans times one cold call of the oracle of set.Transport, for bench/transport.py. It
// reads the size n and a file of n supplies, n demands and n×n costs as raw numbers, and prints JSON.
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/set"
)

func main() {
	const repeats = 5
	if len(os.Args) != 3 {
		log.Fatal("usage: plans N FILE")
	}
	n := testkit.Must(strconv.Atoi(os.Args[1]))
	numbers := make([]float64, n*(n+2))
	testkit.Must(binary.Decode(testkit.Must(os.ReadFile(os.Args[2])), binary.NativeEndian, numbers))
	var v frankwolfe.Vertex
	var times []float64
	for range repeats {
		began := time.Now()
		if err := testkit.Must(set.Transport(numbers[:n], numbers[n:2*n]).Oracle())(&v, numbers[2*n:]); err != nil {
			log.Fatal(err)
		}
		times = append(times, time.Since(began).Seconds())
	}
	slices.Sort(times)
	fmt.Printf("{\"seconds\": %g, \"value\": %v}\n", times[repeats/2], v.Dot(numbers[2*n:]))
}
