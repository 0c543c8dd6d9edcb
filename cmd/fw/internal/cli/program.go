package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/program"
)

// programJob is a linear or a quadratic program from a file.
type programJob struct {
	options                dataset.Options
	solution, duals, write string
	raw                    bool

	path    string
	program *dataset.Program
}

func (j *programJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "solve PROGRAM",
		Short: "Solve a linear or a convex quadratic program in MPS, QPS or LP",
		Long: `Solve a linear or a convex quadratic program in MPS, QPS or the LP format.

PROGRAM may be compressed. Its variables must be continuous. The answer is within its
bounds exactly, and meets each row to a millionth, both of the row's terms and
outright, or to --rtol if that is less.`,
		Example: `  fw solve blend.mps --solution blend.csv --duals prices.csv
  fw solve HS35.qps.gz --rtol 1e-9 --json --write HS35.lp`,
		Args: files("program"),
	}
	cmd.Flags().StringVar(&j.options.Member, "member", "", "the file in a zip archive, by `name`")
	return cmd, jobDefaults{iterations: 100_000, relTol: "1e-6"}
}

func (j *programJob) takes(m frankwolfe.Method) bool {
	switch m {
	case frankwolfe.Vanilla, frankwolfe.Away, frankwolfe.Pairwise, frankwolfe.Blended, frankwolfe.FullyCorrective:
		return true
	default:
		return false
	}
}

func (j *programJob) addSaving(cmd *cobra.Command) {
	cmd.Flags().StringVar(&j.solution, "solution", "", "write the name, the value and the reduced cost of each variable to this CSV `file`")
	cmd.Flags().StringVar(&j.duals, "duals", "", "write the name, the activity and the dual of each row to this CSV `file`")
	cmd.Flags().StringVar(&j.write, "write", "", "write the program to this .mps or .lp `file`, before it is solved")
	rawFlag(cmd, &j.raw)
}

func (j *programJob) check(cmd *cobra.Command, _ frankwolfe.Settings) error {
	j.options.Stdin = cmd.InOrStdin()
	if j.write != "" && !slices.Contains([]string{".mps", ".qps", ".lp"}, strings.ToLower(filepath.Ext(j.write))) {
		return usage(fmt.Errorf("--write %s: the name must end with .mps, .qps or .lp", j.write))
	}
	return nil
}

func (j *programJob) load(ctx context.Context, c *console, path string) (title string, err error) {
	j.path = path
	j.program, err = interruptible(ctx, func() (*dataset.Program, error) {
		return dataset.ReadProgram(path, &j.options)
	})
	if err != nil {
		return "", err
	}
	for _, warning := range j.program.Warnings {
		c.warn("%s: %s", path, warning)
	}
	if j.write != "" {
		_, err = interruptible(ctx, func() (struct{}, error) { return struct{}{}, j.program.WriteFile(j.write) })
	}
	return filepath.Base(path), err
}

func (j *programJob) sense() string {
	if j.program.Maximize {
		return "maximize"
	}
	return "minimize"
}

func (j *programJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	s, err := j.program.Solve(ctx, &settings)
	if err != nil {
		return nil, j.withVerdict(fmt.Errorf("%s: %w", j.path, err))
	}
	o := &outcome{report: &s.Report, radius: math.NaN(), maximize: j.program.Maximize, save: func() error { return j.save(s) }}
	o.fields = object{{"violation", s.Violation}, {"sense", j.sense()}, {"upper_bound", s.UpperBound}, {"local", s.Region != nil}}
	o.show = func() { j.show(c, s) }
	return o, nil
}

// withVerdict adds its JSON to the error of a program that has no optimum.
func (j *programJob) withVerdict(err error) error {
	fields := object{{"status", "infeasible"}, {"sense", j.sense()}, {"message", err.Error()}}
	if e, ok := errors.AsType[*program.InfeasibleError](err); ok {
		return verdict{err, append(fields, field{"conflict", e.Conflict})}
	}
	if e, ok := errors.AsType[*program.UnboundedError](err); ok {
		fields[0].value = "unbounded"
		return verdict{err, append(fields, field{"column", e.Variable})}
	}
	return err
}

func (j *programJob) show(c *console, s *program.Solution) {
	const most = 20
	p := j.program
	if len(s.X) <= most {
		table := [][]string{{"name", "value"}}
		for k, name := range p.Columns {
			table = append(table, []string{name, fmt.Sprintf("%.8g", s.X[k])})
		}
		c.table(table)
	} else if j.solution == "" {
		c.notice("give --solution FILE for the values of the variables")
	}
	sought := map[bool]string{false: "minimum", true: "maximum"}[p.Maximize]
	c.say("A %s over %s and %s; no row is missed by more than %.2g.", sought, count(len(p.Columns), "variable"),
		count(len(p.Rows), "row"), s.Violation)
}

func (j *programJob) save(s *program.Solution) error {
	write := func(path string, header, names []string, first, second []float64) error {
		if path == "" {
			return nil
		}
		return safefile.Write(path, func(w io.Writer) error {
			out := newSheet(w, j.raw, false)
			out.row(header...)
			for k, name := range names {
				out.row(out.text(name), number(first[k]), number(second[k]))
			}
			return out.close()
		})
	}
	return errors.Join(
		write(j.solution, []string{"name", "value", "reduced_cost"}, j.program.Columns, s.X, s.ReducedCosts),
		write(j.duals, []string{"name", "activity", "dual"}, j.program.Rows, s.Activities, s.Duals),
	)
}
