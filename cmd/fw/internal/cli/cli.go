// Package cli is the fw command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Exit codes.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the process's command line, and returns its exit code.
func Main() int {
	collectAt(20)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second interrupt ends the process at once.
	context.AfterFunc(ctx, stop)
	return Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

// collectAt lets the heap grow by only so many per cent between collections. It is nearly all numbers, which cost nothing to scan.
func collectAt(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// Run runs one command line.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := &console{stdout: &sticky{w: stdout}, stderr: stderr}
	if asksForMPI(args) {
		leave, err := c.joinMPI()
		if err != nil {
			c.complain(err)
			return exitUsage
		}
		defer leave()
	}
	root := newRoot(c)
	root.SetArgs(append([]string{}, args...))
	root.SetIn(stdin)
	root.SetOut(c.stdout)
	root.SetErr(c.stderr)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil && c.stdout.err != nil {
		err = fmt.Errorf("cannot write the output: %w", c.stdout.err)
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		c.complain(err)
	}
	if mendable, ok := errors.AsType[*fitting.Mendable](err); ok {
		c.offer(cmd, args, mendable.Flags)
	}
	_, wrongCall := errors.AsType[usageError](err)
	switch {
	case c.adrift || c.Any(ctx.Err() != nil):
		return exitInterrupted
	case err == nil:
		return 0
	case wrongCall || !c.started || errors.Is(err, frankwolfe.ErrIncompatible):
		c.complain(fmt.Errorf("see '%s --help'", cmd.CommandPath()))
		return exitUsage
	}
	return exitFailure
}

// usageError is a wrong call, as opposed to bad data or a failure.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "fw",
		Short: "Constrained convex optimization, with a bound on each answer's distance from the optimum",
		Example: `  fw fit houses.csv --target price
  fw complete ratings.csv --model model.npz
  fw paper`,
		Version:       version() + " (" + kernel.Name() + " kernels)",
		SilenceUsage:  true,
		SilenceErrors: true,
		// Errors before this point are cobra's own, about the call.
		PersistentPreRun: func(*cobra.Command, []string) { c.started = true },
	}
	root.SuggestionsMinimumDistance = 2
	root.PersistentFlags().BoolVarP(&c.quiet, "quiet", "q", false, "show no progress and no notices, only results, warnings and errors")
	root.SetUsageTemplate(usageTemplate(root))
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(solveCommand(c, &fitJob{}), solveCommand(c, &completeJob{}), solveCommand(c, &updateJob{}), solveCommand(c, &fillJob{}),
		solveCommand(c, &programJob{}),
		predictCommand(c), recommendCommand(c), similarCommand(c), compareCommand(c), paperCommand(c))
	return root
}

// Version is set in release builds.
var Version string

func version() string {
	if info, ok := debug.ReadBuildInfo(); Version == "" && ok {
		return info.Main.Version
	}
	return Version
}

func suggestFlag(cmd *cobra.Command, err error) error {
	typed, ok := strings.CutPrefix(err.Error(), "unknown flag: --")
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if name, ok := suggest.Nearest(typed, names); ok {
		return fmt.Errorf("%w; did you mean --%s?", err, name)
	}
	return err
}

// files accepts exactly the named arguments.
func files(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("name the %s file", names[len(args)])
		case len(args) == len(names):
			return nil
		case args[len(names)] == "true" || args[len(names)] == "false":
			return fmt.Errorf("unexpected argument %[1]q; give a flag that value with an equals sign, as in --flag=%[1]s", args[len(names)])
		}
		return fmt.Errorf("unexpected argument %q", args[len(names)])
	}
}

// choices offers values for a flag to shell completion.
func choices(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}
