package regression

import (
	"encoding/json"
	"math"
	"os/exec"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// peerFit is a penalized fit. B has a row for each output, with the intercept first. Figures that the peer does not give are 0.
type peerFit struct {
	Name      string
	X, B      [][]float64
	Y, Offset []float64
	Penalty   Penalty
	Quality   Quality
	Options   Options
}

func (f *peerFit) data(lo, hi int) Data {
	return Data{X: mat.NewDense(hi-lo, len(f.X[0]), slices.Concat(f.X[lo:hi]...)), Y: f.Y[lo:hi], Offset: f.Offset}
}

func sameFigures(t *testing.T, name string, got, want any) {
	t.Helper()
	for field, value := range reflect.ValueOf(want).Fields() {
		if value.Float() != 0 {
			Near(t, name+": "+field.Name, reflect.ValueOf(got).FieldByName(field.Name).Float()/value.Float(), 1, 1e-4)
		}
	}
}

func (f *peerFit) compare(t *testing.T) {
	data := f.data(0, len(f.Y))
	f.Options.Solver = tight()
	for _, x := range []mat.Matrix{data.X, Listed{Matrix: data.X}} {
		data.X = x
		m := Must(Fit(t.Context(), data, &f.Options))
		if m.Status != frankwolfe.Converged {
			t.Errorf("%s: %+v", f.Name, m.Report)
		}
		coefficients, intercepts := m.outputs()
		var ours, theirs []float64
		for k, row := range f.B {
			ours, theirs = append(ours, intercepts[k]-intercepts[0]), append(theirs, row[0]-f.B[0][0])
			for j, b := range row[1:] {
				if m.Loss == Multinomial && slices.Contains(m.Free, j) {
					ours, theirs = append(ours, coefficients[k][j]-coefficients[0][j]), append(theirs, b-f.B[0][j+1])
				} else {
					ours, theirs = append(ours, coefficients[k][j]), append(theirs, b)
				}
			}
		}
		if m.Loss != Multinomial {
			ours[0], theirs[0] = m.Intercept, f.B[0][0]
		}
		for j := range ours {
			Near(t, f.Name+": a coefficient", ours[j], theirs[j], 1e-3*math.Abs(theirs[j])+1e-6*floats.Norm(theirs, 2))
		}
		sameFigures(t, f.Name, *m.Penalty, f.Penalty)
		sameFigures(t, f.Name, Must(m.Score(data)), f.Quality)
	}
}

func TestAgreesWithGlmnetAtTheMatchingPenalty(t *testing.T) {
	if exec.CommandContext(t.Context(), "Rscript", "-e", "library(glmnet); library(MASS)").Run() != nil {
		Lacking(t, "Debian's r-cran-glmnet and r-cran-mass")
	}
	var fits []peerFit
	Check(t, json.Unmarshal(Must(exec.CommandContext(t.Context(), "Rscript", "testdata/glmnet.R").Output()), &fits))
	Near(t, "fits", float64(len(fits)), 20, 0)
	for _, f := range fits {
		f.compare(t)
	}
}

func TestAgreesWithScikitLearnAtTheMatchingPenalty(t *testing.T) {
	var peer struct{ Fits, LowNoise []peerFit }
	Check(t, json.Unmarshal(Python(t, "testdata/penalties.py"), &peer))
	Near(t, "fits", float64(len(peer.Fits)), 4, 0)
	for _, f := range peer.Fits {
		f.compare(t)
	}
	var ours, theirs []float64
	for _, f := range peer.LowNoise {
		m := Must(Fit(t.Context(), f.data(0, 60), nil))
		ours, theirs = append(ours, Must(m.Score(f.data(60, len(f.Y)))).RMSE), append(theirs, f.Quality.RMSE)
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	ratio := (ours[9] + ours[10]) / (theirs[9] + theirs[10])
	if t.Logf("with little noise, the median test RMSE is %.3f times LassoCV's", ratio); ratio > 1.15 {
		t.Fail()
	}
}
