package dataset

import (
	"errors"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/unpack"
	"github.com/frankwolfe/frankwolfe/program"
)

// Program is a linear or a quadratic program.
type Program = program.Model

// ReadProgram is program.ReadFile for a file that may be packed. Of the options, which may be nil, it takes Stdin and
// Member.
func ReadProgram(path string, options *Options) (*Program, error) {
	r := newReader(path, options, frame.Expect{})
	var p *Program
	err := r.open(func() (err error) {
		if r.file.Format != unpack.Text {
			return fault.New(ErrMalformed, "it is not text, as a program in MPS or in the LP format is")
		}
		switch p, err = program.Read(r.file.Stream); {
		case errors.Is(err, program.ErrMalformed):
			return fault.New(ErrMalformed, "%s", err.Error())
		case errors.Is(err, program.ErrTooLarge):
			return fault.New(ErrLimit, "%s", err.Error())
		}
		return err
	})
	return p, err
}
