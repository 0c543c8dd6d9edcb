package regression

import (
	"context"
	"testing"
	"time"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// threeLabels has a best radius far from the first.
func threeLabels() Data {
	rng := Seed(1)
	d := Data{X: rng.Matrix(240, 4), Y: make([]float64, 240)}
	for i := range d.Y {
		for k := range 2 {
			if d.X.At(i, 0)+0.2*rng.NormFloat64() > float64(k)-0.5 {
				d.Y[i]++
			}
		}
	}
	return d
}

func TestASearchThatIsCutShortHasThatLimitsStatus(t *testing.T) {
	const limit = 200 * time.Millisecond
	data := threeLabels()
	for _, loss := range []Loss{Squared, Multinomial} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if m := Must(Fit(ctx, data, &Options{Loss: loss, OnPath: func(PathPoint) { cancel() }})); m.Status != frankwolfe.Interrupted || !m.CutShort {
			t.Errorf("%s, cancelled: %v", loss, m.Status)
		}
		m := Must(Fit(t.Context(), data, &Options{
			Loss: loss, OnPath: func(PathPoint) { time.Sleep(limit) }, Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, TimeLimit: limit, RelTol: 1},
		}))
		if m.Status != frankwolfe.TimeLimit || !m.CutShort {
			t.Errorf("%s, out of time: %v", loss, m.Status)
		}
		whole, resumed := Must(Fit(t.Context(), data, &Options{Loss: loss})), Must(Fit(t.Context(), data, &Options{Resume: m}))
		if resumed.Status != frankwolfe.Converged || resumed.CutShort || resumed.Radius != whole.Radius {
			t.Errorf("%s, resumed: %v at %v, where the search gives %v", loss, resumed.Status, resumed.Radius, whole.Radius)
		}
	}
}

func TestAScoutFindsAboutTheBestRadius(t *testing.T) {
	data := threeLabels()
	whole := Must(Fit(t.Context(), data, &Options{Loss: Multinomial}))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := Must(newProblem(Must((&Options{Loss: Multinomial}).resolve()), data))
	s := &search{party: p.newParty(nil, Must(p.deal())), ctx: ctx}
	first, _ := s.try(whole.Path[1].Radius)
	s.sendScout(first.Radius)
	path, radius := s.scouted(first.Radius)
	if Check(t, s.err); radius < whole.Radius/2 || radius > 2*whole.Radius || p.norm(p.variablesAt(path, radius)) < radius/2 {
		t.Errorf("it went from %v to %v, and the best is %v", first.Radius, radius, whole.Radius)
	}
}
