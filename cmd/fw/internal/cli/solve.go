package cli

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// job is a kind of problem, which one command solves and another compares rules on.
type job interface {
	// describe returns a command with the job's name, help and flags.
	describe() (*cobra.Command, jobDefaults)
	// takes reports whether the method can apply to the job.
	takes(m frankwolfe.Method) bool
	// addSaving adds the flags that only a single run has.
	addSaving(cmd *cobra.Command)
	// check looks at the flags, before any data are read.
	check(cmd *cobra.Command, settings frankwolfe.Settings) error
	// load reads the data, and returns a title for it.
	load(ctx context.Context, c *console, path string) (string, error)
	// solve runs once. A radius that it had to choose stays for later calls.
	solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error)
}

type jobDefaults struct {
	iterations, compareIterations int
	relTol                        string
}

// jobFiles are the flags about files that the jobs share.
type jobFiles struct {
	input            inputFlags
	testPath, resume string
	model            modelFile
}

func (j *jobFiles) addTest(cmd *cobra.Command) {
	cmd.Flags().StringVar(&j.testPath, "test", "", "also report the error on this `file`")
	j.input.add(cmd)
}

func (j *jobFiles) addModel(cmd *cobra.Command, format string) {
	cmd.Flags().StringVar(&j.model.path, "model", "", "save the model to this `file`, as "+format)
	cmd.Flags().StringVar(&j.resume, "resume", "", "continue from the model in this `file`")
}

// outcome is a solved job.
type outcome struct {
	report         *frankwolfe.Report
	radius         float64 // NaN if the job has none
	prepareSeconds float64
	maximize       bool           // the objective is a gain, and not a loss
	cutShort       bool           // a limit ended the search for the settings
	fields         object         // what the job adds to the JSON summary
	show           func()         // prints the result for a reader
	save           func() error   // writes the job's own files; may be nil
	charts         []report.Chart // what the job adds to --plot
}

// verdict is the error of a job that has been proven to have no optimum, with what --json says of that.
type verdict struct {
	error
	fields object
}

type solveFlags struct {
	limitFlags
	method, step, trace, plot string
	outputs                   outputs
}

func solveCommand(c *console, j job) *cobra.Command {
	cmd, defaults := j.describe()
	f := &solveFlags{}
	j.addSaving(cmd)
	f.add(cmd, defaults.iterations, defaults.relTol)
	f.addMethod(cmd, j)
	f.set.StringVar(&f.step, "step", "", "the step `rule`: log, a number ℓ for ℓ/(t+ℓ), line-search, short or adaptive; alone, it implies --method vanilla")
	choices(cmd, "step", fitting.StepNames...)
	f.set.StringVar(&f.trace, "trace", "", "write t, objective, gap and primaldual of every iteration to this CSV `file`")
	f.set.StringVar(&f.plot, "plot", "", "draw the run into this .png, .svg or .pdf `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settings, err := f.settingsFor()
		if err != nil {
			return err
		}
		data := args[len(args)-1]
		settings.Threads = cmp.Or(settings.Threads, c.threads)
		if err := c.agree(f.prepare(cmd, c, j, data, settings)); err != nil {
			return err
		}
		return f.run(cmd.Context(), c, j, data, settings)
	}
	return cmd
}

// prepare checks what it can before any data are read. Of several ranks, only the first writes files.
func (f *solveFlags) prepare(cmd *cobra.Command, c *console, j job, path string, settings frankwolfe.Settings) (err error) {
	if err := j.check(cmd, settings); err != nil {
		return err
	}
	if c.Rank() > 0 {
		f.trace, f.plot = "", ""
		return nil
	}
	if f.outputs, err = checkOutputs(cmd, path); err != nil {
		return err
	}
	return f.outputs.makeWay(c, f.json)
}

// addMethod offers the methods that the job takes. It accepts the others too, so that the job can say why they do not apply.
func (f *solveFlags) addMethod(cmd *cobra.Command, j job) {
	f.method = frankwolfe.Auto.String()
	var known []string
	offered := []string{f.method}
	for _, m := range fitting.Methods() {
		known = append(known, m.String())
		if m != frankwolfe.Auto && j.takes(m) {
			offered = append(offered, m.String())
		}
	}
	f.set.Var(choice[string]{&f.method, known}, "method", "the Frank-Wolfe variant: "+strings.Join(offered, ", "))
	choices(cmd, "method", offered...)
}

func (f *solveFlags) settingsFor() (s frankwolfe.Settings, err error) {
	s = f.resolve()
	for _, m := range fitting.Methods() {
		if m.String() == f.method && (f.set.Changed("method") || !f.set.Changed("step")) {
			s.Method = m
		}
	}
	if f.set.Changed("step") {
		s.Step, err = parseStep("step", f.step)
	}
	if f.plot != "" {
		s.Trace = frankwolfe.ThinTrace
		_, formatErr := report.Format(f.plot)
		err = errors.Join(err, formatErr)
	}
	return s, usage(err)
}

func (f *solveFlags) run(ctx context.Context, c *console, j job, path string, settings frankwolfe.Settings) error {
	began := time.Now()
	title, err := j.load(ctx, c, path)
	if err = c.agree(err); err != nil {
		return err
	}
	readSeconds := time.Since(began).Seconds()

	var trace *safefile.File
	if f.trace != "" {
		trace, err = interruptible(ctx, func() (*safefile.File, error) { return safefile.Create(f.trace) })
	}
	if err = c.agree(err); err != nil {
		return err
	}
	if trace != nil {
		defer trace.Discard()
		settings.Hook = traceHook(trace)
	}
	bar, removeBar := c.progress("solving", -1)
	settings.Hook = chain(settings.Hook, bar)
	if settings.Iterations == 0 {
		// To the library 0 means the default, so the run is stopped by hand.
		settings.Hook = chain(settings.Hook, stopAtOnce)
	}
	o, err := j.solve(problem.Blind(ctx), c, settings)
	removeBar()
	if v, ok := errors.AsType[verdict](err); ok && f.json {
		return errors.Join(err, c.json(append(v.fields, c.fields(settings.Threads)...)))
	} else if err != nil {
		return err
	}
	if settings.Iterations == 0 && o.report.Status == frankwolfe.Interrupted && !c.Any(ctx.Err() != nil) {
		if o.report.Status = frankwolfe.IterationLimit; o.cutShort {
			o.report.Status = frankwolfe.TimeLimit
		}
	}

	// The result is shown even if a file cannot be written.
	err = f.outputs.write(ctx, func() error { return f.save(o, trace, title) })
	c.warnOfLimit(o, settings.RunAll)
	if f.json {
		return errors.Join(err, c.json(append(o.summary(readSeconds), c.fields(settings.Threads)...)))
	}
	o.show()
	c.certificate(o)
	return err
}

func (f *solveFlags) save(o *outcome, trace *safefile.File, title string) (err error) {
	if o.save != nil {
		err = o.save()
	}
	if trace != nil {
		err = errors.Join(err, trace.Commit())
	}
	if f.plot != "" {
		charts := o.charts
		if len(o.report.Trace) > 1 || charts == nil {
			charts = append(charts, report.Convergence(title, o.report.Trace))
		}
		err = errors.Join(err, report.Save(f.plot, charts...))
	}
	return err
}

// traceHook streams records to file, whose Commit reports a failure to write.
func traceHook(file *safefile.File) hook {
	_, _ = file.WriteString("t,objective,gap,primaldual\n")
	return func(r frankwolfe.Record, _ []float64) bool {
		line := strconv.AppendInt(file.AvailableBuffer(), int64(r.T), 10)
		for _, value := range [...]float64{r.Objective, r.Gap, r.PrimalDual} {
			line = strconv.AppendFloat(append(line, ','), value, 'g', -1, 64)
		}
		_, _ = file.Write(append(line, '\n'))
		return true
	}
}

func stopAtOnce(frankwolfe.Record, []float64) bool { return false }
