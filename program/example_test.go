package program_test

import (
	"context"
	"fmt"
	"log"

	"github.com/frankwolfe/frankwolfe/program"
)

func Example() {
	var m program.Model
	chairs, tables := m.AddVar("chairs", 0, program.Inf), m.AddVar("tables", 0, program.Inf)
	m.Max(chairs.Times(45).Plus(tables.Times(80)))
	wood := m.AtMost("wood", chairs.Times(5).Plus(tables.Times(20)), 400)
	m.AtMost("hours", chairs.Times(10).Plus(tables.Times(15)), 450)
	s, err := m.Solve(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.0f chairs and %.0f tables earn %.0f\n", s.Status, s.Value(chairs), s.Value(tables), s.Objective)
	fmt.Printf("more wood is worth %.2f a unit\n", s.Dual(wood))
	// Output:
	// converged: 24 chairs and 14 tables earn 2200
	// more wood is worth 1.00 a unit
}
