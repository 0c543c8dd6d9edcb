package main

import (
	"math"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestARMGivesTheSameAnswers(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("it compares arm64, under emulation, with amd64 on Linux")
	}
	qemu, err := exec.LookPath("qemu-aarch64")
	if err != nil {
		Lacking(t, "qemu-aarch64, from qemu-user")
	}
	own := build(t, Root(), inputs(t))
	arm, emulator := own.path+".arm64", program{qemu, inputs(t)}
	command(t, Root(), "env", "GOARCH=arm64", "CGO_ENABLED=0", "go", "build", "-buildvcs=false", "-o", arm, "./cmd/fw")

	// The bounds are differences of nearly equal numbers, and the times are the emulator's.
	unsteady := regexp.MustCompile(`"(\w*seconds|gap|primaldual|lower_bound)": *[^,}]+`)
	number := regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]?\d+)?`)
	const double, single = 1e-9, 1e-5
	for _, c := range []struct {
		line string
		tol  float64 // The factors of completion descend in single precision.
	}{
		// At the end of the path nothing decides how a category's indicators share a constant, so rounding does.
		{"fit houses.csv --drop district --json", double},
		{"fit houses.csv --radius 1.8 --model m.json --json", double},
		{"predict m.json houses.csv", double},
		{"fit houses.csv --set l5 --radius 0.2 --loss huber --step log --tol 0 --iterations 300 --json", double},
		{"fit houses.csv --target garden --loss logistic --radius 1 --json", double},
		{"fit houses.csv --target district --loss multinomial --set group-l1 --radius 1 --json", double},
		{"fit houses.csv --target rooms --loss poisson --set l2 --radius 0.2 --json", double},
		{"complete ratings.csv --radius 20 --step log --tol 0 --iterations 30 --json", double},
		{"complete ratings.csv --model r.npz --json", single},
		{"predict r.npz ratings.csv", single},
		{"complete ratings.csv --implicit --model l.npz --json", double},
		{"recommend l.npz --all", double},
	} {
		want := unsteady.ReplaceAllString(string(own.run(t, c.line)), "")
		got := unsteady.ReplaceAllString(string(command(t, emulator.dir, qemu, append([]string{arm}, strings.Fields(c.line)...)...)), "")
		if number.ReplaceAllString(got, "0") != number.ReplaceAllString(want, "0") {
			t.Errorf("fw %s gives\n%.2000s\nand on amd64\n%.2000s", c.line, got, want)
			continue
		}
		wanted, worst := number.FindAllString(want, -1), 0.0
		for k, text := range number.FindAllString(got, -1) {
			x, y := Must(strconv.ParseFloat(text, 64)), Must(strconv.ParseFloat(wanted[k], 64))
			worst = max(worst, math.Abs(x-y)/max(1, math.Abs(y)))
		}
		if t.Logf("fw %s: %d numbers differ by at most %.1e", c.line, len(wanted), worst); worst > c.tol {
			t.Errorf("that is more than %g", c.tol)
		}
	}
}
