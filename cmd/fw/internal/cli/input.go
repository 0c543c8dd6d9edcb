package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

// inputFlags settle how files are read.
type inputFlags struct {
	options          dataset.Options
	layout           dataset.Layout
	header, dayFirst bool
}

func (in *inputFlags) add(cmd *cobra.Command) {
	f, o := cmd.Flags(), &in.options
	choiceFlag(cmd, &o.Missing, "missing", "what missing cells get: an error, their rows dropped (drop), or the column's mean (mean)", "error", "drop", "mean")
	f.StringVar(&o.NA, "na", "", "the `texts` that mean missing, with commas between; an empty cell always does (default: NA, N/A, NaN, null, ? and the like)")
	f.BoolVar(&o.KeepSentinels, "keep-sentinels", false, "take a number such as -9999 as a value, although it is far from the rest of its column")
	f.StringVar(&o.Delimiter, "delimiter", "", "the `text` between fields, or tab, or space (default: detected)")
	f.StringVar(&o.Quote, "quote", "", "the `mark` around a field that holds the delimiter: \", ', \\\" if a backslash escapes it, or none (default: detected)")
	f.StringVar(&o.Decimal, "decimal", "", "the decimal `mark`, . or , (default: detected)")
	f.StringVar(&o.Encoding, "encoding", "", "the text's encoding, by `name`, such as windows-1250 (default: detected)")
	f.BoolVar(&in.header, "header", false, "whether the first row holds names, as in --header=false (default: detected)")
	f.Var(notNegative(&o.Skip), "skip", "lines to pass over at the top")
	f.StringVar(&o.Sheet, "sheet", "", "the sheet of a workbook, by `name`")
	f.StringVar(&o.Member, "member", "", "the file in a zip archive, by `name`")
}

func (in *inputFlags) addColumns(cmd *cobra.Command) {
	f, l := cmd.Flags(), &in.layout
	f.StringVar(&l.User, "user-column", "", "the `column` of users, by name or number")
	f.StringVar(&l.Item, "item-column", "", "the `column` of items, by name or number")
	f.StringVar(&l.Rating, "rating-column", "", "the `column` of ratings, by name or number; or none")
	f.BoolVar(&in.dayFirst, "day-first", false, "whether a date such as 01/02/2024 has the day first, as in --day-first=false (default: detected)")
	choiceFlag(cmd, &l.Form, "layout", "auto, long (a row a rating), wide (a row a user, id first), matrix (no ids) or baskets (a line of items)", "auto", "long", "wide", "matrix", "baskets")
}

// resolve completes the options from the flags that were given.
func (in *inputFlags) resolve(cmd *cobra.Command, threads int) error {
	if cmd.Flags().Changed("header") {
		in.options.Header = &in.header
	}
	if cmd.Flags().Changed("day-first") {
		in.layout.DayFirst = &in.dayFirst
	}
	if in.layout.Form == "auto" {
		in.layout.Form = ""
	}
	if !cmd.Flags().Changed("missing") {
		in.options.Missing = ""
	}
	if cmd.Flags().Changed("na") && in.options.NA == "" {
		in.options.NA = ","
	}
	in.options.Stdin, in.options.Threads, in.options.Sparse = cmd.InOrStdin(), threads, true
	return usage(in.options.Validate())
}

// interruptible returns what read returns, unless ctx ends first. A read from a pipe cannot be cancelled, only left behind.
func interruptible[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

// design reads a table and makes numbers of it. The schema is that of a model which it is for, or nil.
func (in *inputFlags) design(ctx context.Context, c *console, path string, schema *dataset.Schema, encode func(*dataset.Table) (*dataset.Design, error)) (*dataset.Design, error) {
	tables := make(chan *dataset.Table, 1)
	d, err := interruptible(ctx, func() (*dataset.Design, error) {
		t, err := dataset.ReadTableFor(path, &in.options, schema)
		if err != nil {
			return nil, err
		}
		tables <- t
		return encode(t)
	})
	select {
	case t := <-tables:
		// What was decided may be the cause of an error.
		c.notes(path, t.Notes, t.Warnings)
	default:
	}
	if err == nil {
		c.notes(path, d.Notes, d.Warnings)
	}
	return d, err
}

type ratingsReader func(string, *dataset.Options, dataset.Layout) (*dataset.Ratings, error)

func (in *inputFlags) ratings(ctx context.Context, c *console, path string, read ratingsReader) (*dataset.Ratings, error) {
	r, err := interruptible(ctx, func() (*dataset.Ratings, error) { return read(path, &in.options, in.layout) })
	if err == nil {
		c.notes(path, r.Notes, r.Warnings)
	}
	return r, err
}

// ratingsFor reads a further file for a model of the given kind.
func (in *inputFlags) ratingsFor(ctx context.Context, c *console, path string, implicit bool, minRating *float64, counts completion.Counts) (*dataset.Ratings, error) {
	same := *in
	same.layout.Implicit, same.layout.Valued = implicit, minRating != nil || counts == completion.CountsLog
	r, err := same.ratings(ctx, c, path, dataset.ReadRatings)
	if err == nil && implicit {
		dropTableZeros(r, minRating)
	}
	switch {
	case err != nil || !r.Interactions:
	case !implicit:
		err = fmt.Errorf("%s has no ratings, and the model is one of ratings; name their column with --rating-column, or fit with --implicit", path)
	case minRating != nil && *minRating > 1:
		err = fmt.Errorf("%s has no ratings, and the model counts only those of %g or more; name their column with --rating-column", path, *minRating)
	}
	return r, err
}

// forTest returns the flags for a file to test on, whose times do not matter. Like is how the log was read.
func (in *inputFlags) forTest(like *completion.Reading) *inputFlags {
	same := *in
	same.layout.Time, same.layout.Like = "none", like
	return &same
}

// dropTableZeros takes the zeros out of a table with a column for each item. There a 0 says that nothing happened, and not that the user has seen the item.
func dropTableZeros(r *dataset.Ratings, minRating *float64) {
	if r.Form == dataset.Long || minRating != nil && *minRating <= 0 || !slices.ContainsFunc(r.Value, func(value float64) bool { return value != 0 }) {
		return
	}
	kept := completion.Ratings{Users: r.Users, Items: r.Items, Reading: r.Reading}
	for k, value := range r.Value {
		if value != 0 {
			kept.User, kept.Item, kept.Value = append(kept.User, r.User[k]), append(kept.Item, r.Item[k]), append(kept.Value, value)
		}
	}
	r.Ratings = kept
}

func (c *console) notes(path string, notes, warnings []string) {
	for _, note := range notes {
		c.notice("%s: %s", shortName(path), note)
	}
	for _, warning := range warnings {
		c.warn("%s: %s", shortName(path), warning)
	}
}

func shortName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return filepath.Base(path)
}
