// Command gen writes the assembly of package kernel. It is a module of its
// own so that avo stays out of the library's requirements.
package main

import (
	"log"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	ConstraintExpr("amd64,!purego")
	for _, s := range []isa{{"AVX2", 4}, {"AVX512", 8}} {
		s.vectorKernels()
		s.matrixKernels()
		s.functionKernels()
		s.singleKernels()
		s.cellFactors(double)
		s.cellFactors(single)
		s.cellPanel()
		s.mixRows()
	}
	cellKernels()
	skipBelow()
	Generate()
	if err := writeNEON("../asm_amd64", "../asm_arm64"); err != nil {
		log.Fatal(err)
	}
}
