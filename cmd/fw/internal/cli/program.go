package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// programJob is a linear or a quadratic program from a file.
type programJob struct {
	options  dataset.Options
	solution string
	raw      bool

	path    string
	program *dataset.Program
}

func (j *programJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "solve PROGRAM",
		Short: "Solve a linear or a convex quadratic program in MPS or QPS",
		Long: `Solve a linear or a convex quadratic program in MPS or QPS.

PROGRAM may have fixed columns or free ones, and may be compressed. Its variables
must be continuous. The answer is within its bounds exactly, and meets each row to a
millionth, both of the row's terms and outright, or to --rtol if that is less.`,
		Example: `  fw solve blend.mps --solution blend.csv
  fw solve HS35.qps.gz --rtol 1e-9 --json`,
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
	cmd.Flags().StringVar(&j.solution, "solution", "", "write the name and the value of each variable to this CSV `file`")
	rawFlag(cmd, &j.raw)
}

func (j *programJob) check(cmd *cobra.Command, _ frankwolfe.Settings) error {
	j.options.Stdin = cmd.InOrStdin()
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
	return filepath.Base(path), nil
}

func (j *programJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	p := j.program
	f, s, err := p.Problem()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.path, err)
	}
	if watch := settings.Hook; p.Maximize && watch != nil {
		settings.Hook = func(r frankwolfe.Record, x []float64) bool {
			r.Objective = -r.Objective
			return watch(r, x)
		}
	}
	r, err := frankwolfe.Minimize(ctx, f, s, &settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.path, j.named(err))
	}
	o := &outcome{
		report: &r.Report, radius: math.NaN(), maximize: p.Maximize, save: func() error { return j.save(r.X) },
	}
	o.fields = object{{"violation", r.Violation}, {"sense", "minimize"}}
	if p.Maximize {
		o.fields = object{{"violation", r.Violation}, {"sense", "maximize"}, {"upper_bound", -r.LowerBound}}
		// The value reached is the lower bound then, if the point meets the rows.
		r.Objective, r.LowerBound = -r.Objective, math.Inf(-1)
		if r.Status == frankwolfe.Converged || r.Violation == 0 {
			r.LowerBound = r.Objective
		}
	}
	o.fields = append(o.fields, field{"local", r.Region != nil})
	o.show = func() { j.show(c, r) }
	return o, nil
}

// named puts the file's names in place of the numbers of rows and of columns.
func (j *programJob) named(err error) error {
	const most = 5
	if ray, ok := errors.AsType[failure.UnboundedError](err); ok {
		return fmt.Errorf("%w: the objective improves without end as the column %q %s; bound that column",
			frankwolfe.ErrUnbounded, j.program.Columns[ray.Entry], ray.Way())
	}
	proof, ok := errors.AsType[*frankwolfe.EmptyError](err)
	if !ok {
		return err
	}
	var rows []string
	for i, y := range proof.Multipliers {
		if y != 0 {
			rows = append(rows, fmt.Sprintf("%q", j.program.Rows[i]))
		}
	}
	if len(rows) > most {
		rows = append(rows[:most], fmt.Sprint(len(rows)-most, " more"))
	}
	return fmt.Errorf("infeasible: no point within the bounds meets all of these rows: %s; loosen one, or a bound",
		strings.Join(rows, ", "))
}

func (j *programJob) show(c *console, r *frankwolfe.Result) {
	const most = 20
	p := j.program
	if len(r.X) <= most {
		table := [][]string{{"name", "value"}}
		for k, name := range p.Columns {
			table = append(table, []string{name, fmt.Sprintf("%.8g", r.X[k])})
		}
		c.table(table)
	} else if j.solution == "" {
		c.notice("give --solution FILE for the values of the variables")
	}
	c.say("%s and %s; no row is missed by more than %.2g.", count(len(p.Columns), "variable"),
		count(len(p.Rows), "row"), r.Violation)
}

func (j *programJob) save(x []float64) error {
	if j.solution == "" {
		return nil
	}
	return safefile.Write(j.solution, func(w io.Writer) error {
		out := newSheet(w, j.raw, false)
		out.row("name", "value")
		for k, name := range j.program.Columns {
			out.row(out.text(name), number(x[k]+0)) // which makes 0 of −0
		}
		return out.close()
	})
}
