package cli

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

// settingFlags returns the flags that reproduce a model.
func settingFlags(m *completion.Model) string {
	refit := "off"
	if m.Ridge > 0 {
		refit = number(m.Ridge)
	}
	return fmt.Sprintf("--radius %.7g --weighting %g --refit %s --scale %s --center %s", m.Radius, m.Weighting, refit, m.Scale, m.Center)
}

// noteValidation says what validation chose, and returns its chart.
func noteValidation(c *console, m *completion.Model) []report.Chart {
	measure := "RMSE"
	if m.Scale == completion.ScaleColumns {
		measure = "RMSE in standard deviations"
	}
	chosen := slices.IndexFunc(m.Path, func(p completion.PathPoint) bool { return p.Radius == m.Radius })
	if chosen < 0 {
		c.notice("Validation found nothing beyond the biases, or had no time to; the radius is %.3g.", m.Radius)
	} else {
		c.notice("Validation chose the settings; on held-out ratings their %s is %.5g, against %.5g at radius 0.", measure, m.Path[chosen].RMSE, m.Path[0].RMSE)
	}
	curve := report.Series{Label: "held-out ratings"}
	for _, p := range m.Path {
		curve.Points = append(curve.Points, plotter.XY{X: p.Radius, Y: p.RMSE})
		if p.OverBudget && p.RMSE < m.Path[max(chosen, 0)].RMSE {
			c.notice("The radius %.6g predicts better, with an %s of %.5g, but needs a rank above %d; raise --max-rank if there is time.", p.Radius, measure, p.RMSE, p.Rank)
		}
	}
	if len(m.Path) < 2 {
		return nil
	}
	title := fmt.Sprintf("Validation, at the weighting %g", m.Weighting)
	return []report.Chart{report.Chart{Title: title, XLabel: "radius", YLabel: measure, LinearY: true, Series: []report.Series{curve}}.Marked("chosen", m.Radius)}
}

func showCompletion(c *console, m *completion.Model, data *dataset.Ratings) {
	c.say("Fitted %s of %s by %s, with rank %d.", count(m.Ratings, "rating"), count(len(data.Items), "item"), count(len(data.Users), "user"), m.Rank)
	c.say("The settings are %s.", settingFlags(m))
	if m.Ridge > 0 {
		c.say("Each user was fitted again by ridge regression; the objective and its bound describe the fit before that.")
	}
}

func testRMSE(c *console, m *completion.Model, test *dataset.Ratings) float64 {
	users := make([]*completion.User, len(test.Users))
	for u, id := range test.Users {
		users[u] = m.User(id)
	}
	sum, unknown := 0.0, 0
	for k, y := range test.Value {
		p := users[test.User[k]].Predict(test.Items[test.Item[k]])
		sum += (p.Value - y) * (p.Value - y)
		if p.UnknownUser || p.UnknownItem {
			unknown++
		}
	}
	noteUnknown(c, unknown, len(test.Value))
	return math.Sqrt(sum / float64(len(test.Value)))
}

func noteUnknown(c *console, unknown, total int) {
	if unknown > 0 {
		c.notice("%d of %s have a user or an item that the model does not know, and come from the biases alone.", unknown, count(total, "prediction"))
	}
}
