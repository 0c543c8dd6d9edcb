package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// flagGroups are the sections of --help, with their flags in the order shown.
var flagGroups = []struct{ title, flags string }{
	{"List", "user all count items exclude include-seen repeats"},
	{"Model", "implicit min-rating counts target loss positive power rho set ridge nonnegative free penalty-factor weigh-groups balanced center radius radius-factor lambda l1-ratio weighting item-weighting neighbours half-life refit scale lower upper max-rank standardize intercept resume"},
	{"Validation", "folds fold-by ordered-folds one-se"},
	{"Input", "history features drop categorical weights offset exposure layout user-column item-column rating-column time-column day-first max-gap forget missing na keep-sentinels delimiter quote decimal encoding header skip sheet member"},
	{"Solver", "method step steps iterations tol rtol oracle-tol time-limit threads mpi seed"},
	{"Output", "test model checkpoint-every fill solution duals write unrounded keep out json trace plot raw"},
}

const (
	helpWidth = 110
	// A command with up to fewFlags shows them in one list.
	fewFlags = 10
)

// usageTemplate is cobra's, with the flags in groups.
func usageTemplate(root *cobra.Command) string {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	return strings.NewReplacer(
		"Flags:\n{{.LocalFlags.FlagUsages ", "{{groupedFlags .LocalFlags ",
		".InheritedFlags.FlagUsages ", ".InheritedFlags.FlagUsagesWrapped 110 ",
	).Replace(root.UsageTemplate())
}

func groupedFlags(all *pflag.FlagSet) string {
	var rest []*pflag.Flag
	all.VisitAll(func(f *pflag.Flag) { rest = append(rest, f) })
	if len(rest) <= fewFlags {
		return flagSection("Flags", rest)
	}
	var sections []string
	for _, group := range flagGroups {
		var flags []*pflag.Flag
		for name := range strings.FieldsSeq(group.flags) {
			if f := all.Lookup(name); f != nil {
				flags = append(flags, f)
			}
		}
		if flags != nil {
			sections = append(sections, flagSection(group.title+" flags", flags))
		}
		rest = slices.DeleteFunc(rest, func(f *pflag.Flag) bool { return slices.Contains(flags, f) })
	}
	return strings.Join(append(sections, flagSection("Other flags", rest)), "\n")
}

func flagSection(title string, flags []*pflag.Flag) string {
	set := pflag.NewFlagSet(title, pflag.ContinueOnError)
	set.SortFlags = false
	for _, f := range flags {
		set.AddFlag(f)
	}
	return title + ":\n" + set.FlagUsagesWrapped(helpWidth)
}
