package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// grid returns a covering program with a million non-zeros, whose factor takes some 300 MB.
func grid() string {
	const side = 450
	var rows, columns, rhs strings.Builder
	for k := range side * side {
		fmt.Fprintf(&rows, " G r%d\n", k)
		fmt.Fprintf(&rhs, " b r%d 1\n", k)
		fmt.Fprintf(&columns, " x%d cost %d\n", k, 1+k%7)
		for _, i := range []int{k - side, k - 1, k, k + 1, k + side} {
			if i >= 0 && i < side*side {
				fmt.Fprintf(&columns, " x%d r%d 1\n", k, i)
			}
		}
	}
	return "ROWS\n N cost\n" + rows.String() + "COLUMNS\n" + columns.String() + "RHS\n" + rhs.String() + "ENDATA\n"
}

func TestTooLittleMemoryIsARefusalOrANotice(t *testing.T) {
	fw, path := build(t, Root(), "").path, TempFile(t, "grid.mps", grid())
	for megabytes, want := range map[int]string{300: "not enough memory: reading", 600: "first-order steps were taken"} {
		const line = `ulimit -d "$1"; GOMAXPROCS=2 exec "$2" solve "$3" --iterations 3`
		out, _ := exec.CommandContext(t.Context(), "sh", "-c", line, "sh", fmt.Sprint(megabytes*1000), fw, path).CombinedOutput()
		if !strings.Contains(string(out), want) || strings.Contains(string(out), "goroutine") {
			t.Errorf("with %d MB: %.500s", megabytes, out)
		}
	}
}
