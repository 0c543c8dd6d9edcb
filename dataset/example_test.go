package dataset_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset"
)

func ExampleReadTable() {
	file := "Sales by shop\nfloor area;town;sales\n1.200,5;north;31\n80;south;12\n95,25;north;14\n"
	table, err := dataset.ReadTable("-", &dataset.Options{Stdin: strings.NewReader(file)})
	if err != nil {
		log.Fatal(err)
	}
	design, err := table.Design(dataset.Selection{Target: "sales"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q %v %v\n", design.Schema.Names(), design.X.At(0, 0), design.Y)
	// Output: ["floor area" "town=north" "town=south"] 1200.5 [31 12 14]
}
