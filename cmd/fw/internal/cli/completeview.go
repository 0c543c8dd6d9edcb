package cli

import (
	"fmt"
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
	flags := fmt.Sprintf("--radius %.7g --weighting %g --refit %s", m.Radius, m.Weighting, refit)
	if m.Timed() {
		flags += " --time-column " + forShell(m.TimeColumn)
	}
	if m.HalfLife > 0 {
		flags += " --half-life " + number(m.HalfLife)
	}
	if !m.Implicit {
		return fmt.Sprintf("%s --scale %s --center %s", flags, m.Scale, m.Center)
	}
	if m.ItemWeighting != m.Weighting {
		flags += " --item-weighting " + number(m.ItemWeighting)
	}
	if m.Neighbours > 0 {
		flags += " --neighbours " + number(m.Neighbours)
	}
	if m.MinRating != nil {
		flags += " --min-rating " + number(*m.MinRating)
	}
	return fmt.Sprintf("--implicit %s --counts %s", flags, m.Counts)
}

func settingFields(m *completion.Model) object {
	o := object{{"rank", m.Rank}, {"implicit", m.Implicit}, {"weighting", m.Weighting}, {"refit", m.Ridge}, {"scale", m.Scale}, {"center", m.Center}}
	if m.Implicit {
		o = append(o, field{"counts", m.Counts}, field{"item_weighting", m.ItemWeighting}, field{"neighbours", m.Neighbours})
	}
	if m.Implicit && m.Timed() {
		o = append(o, field{"half_life", m.HalfLife})
	}
	if m.NDCG > 0 {
		o = append(o, field{"validation_ndcg", m.NDCG})
	}
	return o
}

// pathMeasure returns the name of what validation goes by, and its value at a point.
func pathMeasure(implicit bool, p completion.PathPoint) (string, float64) {
	if implicit {
		return "NDCG@10", p.NDCG
	}
	return "RMSE", p.RMSE
}

// noteValidation says what validation chose, and returns its chart.
func noteValidation(c *console, m *completion.Model) []report.Chart {
	if m.Path == nil {
		c.notice("There were too few interactions, or too little time, to choose the radius by validation; --radius sets another.")
		return nil
	}
	measure, first := pathMeasure(m.Implicit, m.Path[0])
	if m.Scale == completion.ScaleColumns {
		measure += " in standard deviations"
	}
	chosen := slices.IndexFunc(m.Path, func(p completion.PathPoint) bool { return p.Radius == m.Radius })
	if chosen < 0 {
		c.notice("Validation found nothing beyond the biases, or had no time to; the radius is %.3g.", m.Radius)
	} else {
		_, best := pathMeasure(m.Implicit, m.Path[chosen])
		held := "what it held out"
		if m.ValidatedByTime {
			held = "the latest events, which it held out"
		}
		c.notice("Validation chose the settings. On %s, the %s is %.5g at this radius, against %.5g at rank %d.", held, measure, best, first, m.Path[0].Rank)
	}
	curve := report.Series{Label: "held out"}
	for _, p := range m.Path {
		_, y := pathMeasure(m.Implicit, p)
		curve.Points = append(curve.Points, plotter.XY{X: p.Radius, Y: y})
		if p.OverBudget && p.RMSE < m.Path[max(chosen, 0)].RMSE {
			c.notice("The radius %.6g predicts better, with an %s of %.5g, but needs a rank above %d; raise --max-rank if there is time.", p.Radius, measure, p.RMSE, p.Rank)
		}
	}
	if len(m.Path) < 2 {
		return nil
	}
	return []report.Chart{report.Chart{Title: "Validation", XLabel: "radius", YLabel: measure, LinearY: true, Series: []report.Series{curve}}.Marked("chosen", m.Radius)}
}

func showCompletion(c *console, m *completion.Model, users int) {
	cells := count(m.Ratings, "rating") + " of"
	if m.Implicit {
		cells = count(m.Interactions, "interaction") + " with"
	}
	c.say("Fitted %s %s by %s, with rank %d.", cells, count(len(m.Items()), "item"), count(users, "user"), m.Rank)
	c.say("The settings are %s.", settingFlags(m))
	if m.Neighbours > 0 {
		c.say("The lists also go by the users that items have in common; the objective and its bound describe the factors alone.")
	} else if m.Ridge > 0 {
		c.say("Each user was fitted again by ridge regression; the objective and its bound describe the fit before that.")
	}
}

// testCompletion measures a model on the test file, and returns the JSON fields and the sentence that say how it did.
func testCompletion(c *console, m *completion.Model, test *dataset.Ratings, repeats bool) (object, string, error) {
	if !m.Implicit {
		q, err := m.TestRatings(&test.Ratings)
		noteUnknown(c, q.Unknown, q.Ratings)
		text := fmt.Sprintf("On the %s of the test file: RMSE %.5g. The mean alone has %.5g.", count(q.Ratings, "rating"), q.RMSE, q.EmptyRMSE)
		return object{{"test_rmse", q.RMSE}, {"empty_rmse", q.EmptyRMSE}}, text, err
	}
	measure := m.TestLists
	if repeats {
		measure = m.TestRepeats
	}
	own, popular, err := measure(&test.Ratings, 10)
	if err == nil && own.Users == 0 {
		c.warn("no user of the test file is known to the model and has an interaction there, so no list could be tested")
	}
	if own.Repeats > 0 {
		c.notice("Left out %s of the test file that repeat an item which the user has seen, since no list has those; --repeats scores lists that do.", count(own.Repeats, "pick"))
	}
	fields := object{{"test_ndcg", own.NDCG}, {"test_recall", own.Recall}, {"popular_ndcg", popular.NDCG}, {"popular_recall", popular.Recall}, {"test_users", own.Users}, {"test_repeats", own.Repeats}}
	return fields, fmt.Sprintf("For %s of the test file: NDCG@10 %.4f and recall@10 %.4f. The most popular items have %.4f and %.4f.",
		count(own.Users, "user"), own.NDCG, own.Recall, popular.NDCG, popular.Recall), err
}

func noteUnknown(c *console, unknown, total int) {
	if unknown > 0 {
		c.notice("%d of %s have a user or an item that the model does not know, and come from the biases alone.", unknown, count(total, "prediction"))
	}
}
