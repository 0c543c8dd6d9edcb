package cli

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/paper"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
	"github.com/frankwolfe/frankwolfe/dataset"
)

type paperFlags struct {
	out, movieLens string
	figures        []int
	iterations     int
	oracleTol      float64
}

const needMovieLens = "Figure 3 needs MovieLens 100K, which may not be redistributed: get ml-100k.zip from " +
	paper.MovieLensSource + " and name it with --movielens"

func paperCommand(c *console) *cobra.Command {
	f := &paperFlags{}
	cmd := &cobra.Command{
		Use:   "paper",
		Short: "Reproduce the figures of Wirth, Peña and Pokutta (2025)",
		Long: `Reproduce the figures of "Adaptive Open-Loop Step-Sizes for Accelerated Convergence
Rates of the Frank-Wolfe Algorithm" (Wirth, Peña and Pokutta, 2025).

Figures 1 and 2 use the Boston housing data, which is built in. Figure 3 needs
MovieLens 100K, from ` + paper.MovieLensSource,
		Example: `  fw paper
  fw paper --movielens ml-100k.zip --out figures
  fw paper --figure 1 --iterations 1000`,
		Args: files(),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), c) },
	}
	set := cmd.Flags()
	set.StringVar(&f.out, "out", "fw-paper", "the `folder` for the report")
	set.StringVar(&f.movieLens, "movielens", "", "the `file` for Figure 3: ml-100k.zip, u.data, or the same as CSV")
	set.IntSliceVar(&f.figures, "figure", nil, "the `figures` to run, as in 1,3 (default: all that have data)")
	set.Var(positive(&f.iterations), "iterations", "steps in each run (default: the paper's 100000, and 10000 in Figure 3)")
	set.Var(positive(&f.oracleTol), "oracle-tol", "fix the relative residual of the singular pairs in Figure 3")
	return cmd
}

func (f *paperFlags) instances(ctx context.Context, c *console) ([]*paper.Instance, error) {
	switch {
	case slices.ContainsFunc(f.figures, func(n int) bool { return n < 1 || n > 3 }):
		return nil, usagef("--figure: the paper has Figures 1, 2 and 3")
	case f.figures == nil && f.movieLens == "":
		f.figures = []int{1, 2}
		c.notice("%s.", needMovieLens)
	case f.figures == nil:
		f.figures = []int{1, 2, 3}
	case slices.Contains(f.figures, 3) && f.movieLens == "":
		return nil, usagef("%s", needMovieLens)
	}
	all, err := paper.Boston()
	if err != nil {
		return nil, err
	}
	if slices.Contains(f.figures, 3) {
		read, err := (&inputFlags{layout: dataset.Layout{Time: "none"}}).ratings(ctx, c, f.movieLens, dataset.ReadRatings)
		if err != nil {
			return nil, err
		}
		ratings := &read.Ratings
		if !paper.IsMovieLens(ratings) {
			c.warn("%s has %d ratings by %d users, so it is not MovieLens 100K, and Figure 3 will not be the paper's",
				f.movieLens, len(ratings.Value), len(ratings.Users))
		}
		all = append(all, paper.MovieLens(ratings, f.oracleTol)...)
	}
	return slices.DeleteFunc(all, func(in *paper.Instance) bool { return !slices.Contains(f.figures, in.Figure) }), nil
}

func (f *paperFlags) run(ctx context.Context, c *console) error {
	instances, err := f.instances(ctx, c)
	if err != nil {
		return err
	}
	if err := report.Prepare(f.out); err != nil {
		return err
	}
	var studies []*study.Study
	for _, in := range instances {
		if f.iterations > 0 {
			in.Iterations = f.iterations
		}
		bar, removeBar := c.progress(in.Name, len(paper.Rules())*(in.Iterations+1))
		s, err := in.Run(ctx, bar)
		if removeBar(); err != nil {
			return err
		}
		studies = append(studies, s)
	}
	page := paper.Page(studies, f.figures)
	if err := page.Write(f.out); err != nil {
		return err
	}
	c.tables(studies...)
	for _, note := range page.Notes {
		c.say("%s", note)
	}
	c.say("")
	c.say("The figures are in %s.", filepath.Join(f.out, "index.html"))
	return nil
}
