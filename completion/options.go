package completion

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/step"
)

// Loss names what a fit minimizes, as a mean over the observed cells.
type Loss string

const (
	// Squared is ½r². It is the default.
	Squared Loss = "squared"
	// Huber is ½r² up to |r| = Rho, and linear beyond.
	Huber Loss = "huber"
)

// Center names what is taken off the ratings before the matrix is fitted.
type Center string

const (
	// Biases takes off the mean, and a damped bias for each user and item. It is the default.
	Biases Center = "biases"
	// Mean takes off the mean.
	Mean Center = "mean"
	// None fits the ratings as they are, as the paper does.
	None Center = "none"
)

// Options describe a fit. The zero value needs no tuning.
type Options struct {
	Loss Loss
	// Rho is where the Huber loss turns linear. 0 means 1.
	Rho    float64
	Center Center
	// Radius bounds the nuclear norm. 0 means that it is chosen by validation.
	Radius float64
	// MaxRank, if positive, caps the rank. The certificate still refers to the
	// optimum with no cap, so a cap that binds keeps a run from converging.
	MaxRank int
	// OracleTol, if positive, fixes the relative residual of each singular pair,
	// as comparing trajectories requires. Otherwise it follows the gap.
	OracleTol float64

	// Solver steers the solve; nil means the method Auto. The methods are Vanilla,
	// the paper's, and FullyCorrective, which Auto picks. The defaults here are a
	// RelTol of 1e-3 and 10,000 iterations. A relative tolerance is taken of at
	// least a millionth of the loss at X = 0, so that a perfect fit converges too.
	// The hook and the trace see the final fit only, and validation gets half of TimeLimit.
	Solver *frankwolfe.Settings
	// OnPath, if not nil, is told of each radius that validation has tried.
	OnPath func(PathPoint)

	// Resume continues a model on the same ratings. Loss, Rho, Center and Radius default to its own.
	Resume *Model
	// Checkpoint, if not nil, is given the model so far once every CheckpointEvery,
	// by default a minute. Its bound is true, but loose.
	Checkpoint      func(*Model)
	CheckpointEvery time.Duration
	// Source names the ratings, in the model and in errors.
	Source string
}

// Validate reports options that cannot be right for any data.
func (o *Options) Validate() error {
	_, err := o.resolve()
	return err
}

// plan is Options with the defaults filled in.
type plan struct {
	Options
	settings frankwolfe.Settings
}

func (o *Options) resolve() (*plan, error) {
	pl := &plan{}
	if o != nil {
		pl.Options = *o
	}
	if m := pl.Resume; m != nil {
		if m.factors == nil {
			return nil, errNotFitted
		}
		pl.Loss, pl.Rho, pl.Center = cmp.Or(pl.Loss, m.Loss), cmp.Or(pl.Rho, m.Rho), cmp.Or(pl.Center, m.Center)
		if !m.choosing {
			pl.Radius = cmp.Or(pl.Radius, m.Radius)
		}
	}
	pl.Loss, pl.Center, pl.CheckpointEvery = cmp.Or(pl.Loss, Squared), cmp.Or(pl.Center, Biases), cmp.Or(pl.CheckpointEvery, time.Minute)
	var err error
	pl.settings, err = fitting.Settings(pl.Solver, 1e-3)
	err = errors.Join(err, fitting.NotNegative("rho", pl.Rho), fitting.NotNegative("the radius", pl.Radius),
		fitting.NotNegative("the oracle's tolerance", pl.OracleTol), fitting.NotNegative("the rank cap", float64(pl.MaxRank)))
	switch {
	case err != nil:
		return nil, err
	case pl.Loss != Squared && pl.Loss != Huber:
		return nil, fitting.Invalid("the loss %q is not one of squared and huber", pl.Loss)
	case pl.Center != Biases && pl.Center != Mean && pl.Center != None:
		return nil, fitting.Invalid("the centring %q is not one of biases, mean and none", pl.Center)
	case pl.Loss == Squared:
		pl.Rho = math.Inf(1)
	case pl.Rho == 0:
		pl.Rho = 1
	}
	pl.settings.Iterations = cmp.Or(pl.settings.Iterations, 10_000)
	return pl, pl.resolveMethod()
}

func (pl *plan) resolveMethod() error {
	s, rule := &pl.settings, step.LineSearch()
	switch s.Method {
	case frankwolfe.Vanilla:
		rule = step.LogAdaptive()
	case frankwolfe.Auto, frankwolfe.FullyCorrective:
		s.Method = frankwolfe.FullyCorrective
	default:
		return fmt.Errorf("%w: %v needs the iterate or its vertices as vectors, which completion never forms; use auto or vanilla", frankwolfe.ErrIncompatible, s.Method)
	}
	if s.Step == nil {
		s.Step = rule
	}
	return s.Validate()
}
