// Command control steers a cart to rest at 0 by model predictive control. At each tick it plans the next two seconds, and
// applies the first force of the plan.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/frankwolfe/frankwolfe/program"
)

const steps, tick = 20, 0.1

func main() {
	var m program.Model
	position, speed := m.AddVars("position", steps+1, -program.Inf, program.Inf), m.AddVars("speed", steps+1, -1.5, 1.5)
	force := m.AddVars("force", steps, -2, 2)
	var cost program.Expr
	for k, push := range force {
		m.Equal("", position[k+1].Minus(position[k]).Minus(speed[k].Times(tick)), 0)
		m.Equal("", speed[k+1].Minus(speed[k]).Minus(push.Times(tick)), 0)
		cost = cost.Plus(program.Dot([]float64{10, 1, 0.1},
			[]program.Expr{program.Square(position[k+1]), program.Square(speed[k+1]), program.Square(push)}))
	}
	m.Min(cost)
	solver, err := m.Solver()
	if err != nil {
		log.Fatal(err)
	}

	x, v := 4.0, 0.0
	for t := range 51 {
		solver.SetBounds(position[0], x, x)
		solver.SetBounds(speed[0], v, v)
		plan, err := solver.Solve(context.Background(), nil)
		if err != nil {
			log.Fatal(err)
		}
		push := plan.Value(force[0])
		if t%10 == 0 {
			fmt.Printf("%d s: at %5.2f m with %5.2f m/s, push %5.2f (%v)\n", t/10, x, v, push, plan.Status)
		}
		x, v = x+tick*v, min(max(v+tick*push, -1.5), 1.5)
	}
}
