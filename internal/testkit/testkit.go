// Package testkit gives tests the reference data and seeded random inputs.
package testkit

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// Root returns the top folder of the module.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Lacking skips the test for want of something, or fails it under CI=true.
func Lacking(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("%s is required when CI=true", what)
	}
	tb.Skipf("needs %s", what)
}

// Shared returns the path of a file in ../shared, the reference data that may not be redistributed.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		Lacking(tb, "../shared/"+name)
	}
	return path
}

// CSV returns the records of a file.
func CSV(tb testing.TB, path string) [][]string {
	tb.Helper()
	f, err := os.Open(path)
	Check(tb, err)
	defer func() { Check(tb, f.Close()) }()
	records, err := csv.NewReader(f).ReadAll()
	Check(tb, err)
	return records
}

// Number parses a field.
func Number(tb testing.TB, field string) float64 {
	tb.Helper()
	x, err := strconv.ParseFloat(field, 64)
	Check(tb, err)
	return x
}

// Check ends the test on an error.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Must returns v, and panics on an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Near fails the test unless |got − want| ≤ tol.
func Near(tb testing.TB, what string, got, want, tol float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tol) {
		tb.Errorf("%s = %.15g, want %.15g ± %.2g", what, got, want, tol)
	}
}

// Random draws test inputs.
type Random struct{ *rand.Rand }

// Seed returns a Random.
func Seed(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 99))} }

// Vector returns n standard normal numbers.
func (r Random) Vector(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// Matrix returns a matrix of standard normal numbers.
func (r Random) Matrix(rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, r.Vector(rows*cols))
}

// Signs returns n labels, ±1.
func (r Random) Signs(n int) []float64 {
	y := r.Vector(n)
	for i, v := range y {
		y[i] = math.Copysign(1, v)
	}
	return y
}

// Listed hides a dense matrix behind a DoNonZero method, so that it is treated as sparse.
type Listed struct{ mat.Matrix }

// DoNonZero implements mat.NonZeroDoer.
func (a Listed) DoNonZero(visit func(i, j int, v float64)) {
	rows, cols := a.Dims()
	for j := range cols {
		for i := range rows {
			if v := a.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}

// SingularValues returns those of a, largest first, by a dense SVD.
func SingularValues(a mat.Matrix) []float64 {
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDNone) {
		panic("testkit: the SVD failed")
	}
	return svd.Values(nil)
}

// Python runs Debian's Python, which has NumPy, SciPy and scikit-learn, and returns its output.
func Python(tb testing.TB, args ...string) []byte {
	tb.Helper()
	const python = "/usr/bin/python3"
	if exec.CommandContext(tb.Context(), python, "-c", "import sklearn").Run() != nil {
		Lacking(tb, "Debian's python3-sklearn")
	}
	cmd := exec.CommandContext(tb.Context(), python, args...)
	cmd.Stderr = tb.Output()
	out, err := cmd.Output()
	Check(tb, err)
	return out
}

// TempFile writes a temporary file, and returns its path.
func TempFile[T string | []byte](tb testing.TB, name string, content T) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	Check(tb, os.WriteFile(path, []byte(content), 0o600))
	return path
}
