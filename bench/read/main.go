// Command read times the reading of a file of ratings on two threads, and prints that as JSON.
package main

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/frankwolfe/frankwolfe/dataset"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: read RATINGS")
	}
	began := time.Now()
	r, err := dataset.ReadRatings(os.Args[1], &dataset.Options{Threads: 2}, dataset.Layout{Time: "none"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`{"seconds": %f, "rows": %d}`+"\n", time.Since(began).Seconds(), len(r.Value))
}
