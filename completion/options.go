package completion

import (
	"errors"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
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

	// Solver steers the solve. Its defaults here are a RelTol of 1e-3 and 10,000
	// iterations. A relative tolerance is taken of at least a millionth of the
	// loss at X = 0, so that a perfect fit converges too.
	Solver *frankwolfe.Settings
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
	if pl.Loss == "" {
		pl.Loss = Squared
	}
	if pl.Center == "" {
		pl.Center = Biases
	}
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
	if pl.settings.Iterations == 0 {
		pl.settings.Iterations = 10_000
	}
	return pl, nil
}
