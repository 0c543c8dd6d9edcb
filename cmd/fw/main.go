// Command fw solves constrained regression and matrix completion with
// Frank-Wolfe methods, and bounds each answer's distance from the optimum.
// Run "fw help" for its commands.
package main

import (
	"os"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/cli"
)

func main() { os.Exit(cli.Main()) }
