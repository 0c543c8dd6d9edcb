package step

import (
	"errors"
	"math"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// bowl is φ(η) = offset + cosh(k·(η − least)), with ‖d‖ = 1.
type bowl struct{ k, least, offset float64 }

func (b bowl) Max() float64                { return 1 }
func (b bowl) Gap() float64                { return -b.Slope(0) }
func (b bowl) Value(eta float64) float64   { return b.offset + math.Cosh(b.k*(eta-b.least)) }
func (b bowl) Slope(eta float64) float64   { return b.k * math.Sinh(b.k*(eta-b.least)) }
func (b bowl) Curvature() (float64, bool)  { return 0, false }
func (b bowl) SquaredLength() float64      { return 1 }
func (b bowl) Smoothness() (float64, bool) { return 0, false }

func size(r Rule, t int, line Line) float64 { return Must(Must(r.Start())(t, line)) }

func TestOpenLoopSizes(t *testing.T) {
	Near(t, "first step", size(LogAdaptive(), 0, nil), 1, 0)
	Near(t, "log at 9", size(LogAdaptive(), 9, nil), (2+math.Ln10)/(11+math.Ln10), 1e-16)
	Near(t, "4 at 6", size(Fixed(4), 6, nil), 0.4, 0)
}

func TestAssumptionsAreChecked(t *testing.T) {
	for want, g := range map[string]func(t int) float64{
		"A1 at t = 0": func(int) float64 { return 1.5 },
		"A1 at t = 1": func(t int) float64 { return 9 - float64(t)/4 },
		"A2 at t = 2": func(t int) float64 { return 2 + float64(t*t*t) },
		"":            func(t int) float64 { return 2 * float64(max(t, 1)) / 0.7 },
	} {
		for _, unchecked := range []bool{false, true} {
			var err error
			next := Must(OpenLoop{G: g, Unchecked: unchecked}.Start())
			for i := 0; i < 20 && err == nil; i++ {
				_, err = next(i, nil)
			}
			if want == "" || unchecked {
				Check(t, err)
			} else if !errors.Is(err, ErrAssumption) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
}

func TestBadParameters(t *testing.T) {
	for _, r := range []Rule{OpenLoop{}, Fixed(0), Fixed(math.NaN()), Short(-1), Short(math.Inf(1))} {
		if _, err := r.Start(); err == nil {
			t.Errorf("%#v started", r)
		}
	}
	if _, err := Must(Short(0).Start())(0, bowl{1, 0.5, 0}); err == nil {
		t.Error("Short guessed a constant")
	}
}

func TestLineSearchFindsTheMinimum(t *testing.T) {
	for _, b := range []bowl{{1, 0.3, 0}, {30, 1e-6, 0}, {5, 0.999, 0}, {1, 2, 0}} {
		want := min(b.least, 1)
		Near(t, "step", size(LineSearch(), 0, b), want, 1e-3*want)
	}
}

func TestShortStep(t *testing.T) {
	b := bowl{1, 0.3, 0}
	Near(t, "step", size(Short(8), 0, b), b.Gap()/8, 0)
}

func TestAdaptiveDescendsWithOrWithoutUsableValues(t *testing.T) {
	for _, offset := range []float64{0, 1e18, math.NaN()} {
		b, exact := bowl{6, 0.2, offset}, bowl{6, 0.2, 0}
		eta := size(Adaptive(), 0, b)
		if gained, possible := exact.Value(0)-exact.Value(eta), exact.Value(0)-1; gained < possible/2 {
			t.Errorf("offset %v: the step %v gains %v of %v", offset, eta, gained, possible)
		}
	}
}

func TestLogOfAgreesWithMath(t *testing.T) {
	for n := 1; n < math.MaxInt/2; n += 1 + n/997 {
		want := math.Log(float64(n))
		Near(t, "logOf", logOf(n), want, 2*0x1p-52*want)
	}
}
