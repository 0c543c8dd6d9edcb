package dataset

import (
	"fmt"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/matrix"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/dataset/internal/unpack"
	"github.com/frankwolfe/frankwolfe/dataset/internal/workbook"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// reader takes a file through the first two stages: it unpacks it, and hands it to the decoder of its format.
type reader struct {
	path     string
	options  Options
	settings frame.Settings
	// ratings says that the file is read for them.
	ratings bool
	// ragged and worded say that its lines look like baskets: they differ in length; and they hold text.
	ragged, worded bool
	file           *unpack.File
	// ranks share the reading of ratings, and cut is this one's share, if text has been cut into them.
	ranks ranks.Ranks
	cut   *text.Delimited
}

// movieLens are the names of the ratings in the archives of MovieLens.
var movieLens = []string{"u.data", "ratings.dat", "ratings.csv"}

func newReader(path string, options *Options, expect frame.Expect) *reader {
	r := &reader{path: path}
	if options != nil {
		r.options = *options
	}
	o := &r.options
	expect.IsCorner = isCorner
	r.settings = frame.Settings{
		Delimiter: o.Delimiter, Quote: o.Quote, Encoding: o.Encoding, Sheet: o.Sheet, Header: o.Header, Skip: o.Skip, Threads: o.Threads,
		Expect: expect, Log: &fault.Log{},
	}
	if o.Decimal != "" {
		r.settings.Mark = o.Decimal[0]
	}
	if o.NA != "" {
		r.settings.NA = strings.Split(o.NA, ",")
		for k, text := range r.settings.NA {
			r.settings.NA[k] = strings.TrimSpace(text)
		}
	}
	return r
}

func (r *reader) unpack() (*unpack.File, error) {
	o := unpack.Options{Stdin: r.options.Stdin, Member: r.options.Member}
	if r.ratings {
		o.Preferred = movieLens
	}
	return unpack.Open(r.path, o)
}

// open lets use read the file, and puts its name on any error.
func (r *reader) open(use func() error) (err error) {
	if err := r.options.Validate(); err != nil {
		return err
	}
	if r.file, err = r.unpack(); err == nil {
		defer r.file.Close()
		err = use()
	}
	r.countLines()
	return r.about(err)
}

// decode is open for a file of columns.
func (r *reader) decode(use func(frame.Source) error) error {
	return r.open(func() error {
		source, err := r.source()
		if err != nil {
			return err
		}
		if r.file.Headed() && !source.Head().Named {
			return fault.New(ErrAmbiguous, "its parts all start with the same line, which does not look like names; give --header=true, or join the parts into one file")
		}
		return use(source)
	})
}

func (r *reader) source() (frame.Source, error) {
	switch f := r.file; f.Format {
	case unpack.Parquet:
		return r.parquet()
	case unpack.Workbook:
		return r.typed(workbook.Open(f.Archive, &r.settings))
	case unpack.NumPy:
		return r.numeric(matrix.ReadNumPy(f.Stream))
	case unpack.SparseNumPy:
		return r.numeric(matrix.ReadSparse(f.Archive, r.ratings))
	}
	stream, err := text.Open(r.file.Stream, r.file.Size, &r.settings)
	if err != nil {
		return nil, err
	}
	switch sample, err := stream.Peek(); {
	case err != nil:
		return nil, err
	case matrix.IsMarket(sample):
		return r.numeric(matrix.ReadMarket(stream, r.ratings))
	case r.options.Delimiter == "" && matrix.IsLIBSVM(sample):
		return r.numeric(matrix.ReadLIBSVM(stream))
	case r.ratings:
		r.ragged, r.worded = likeBaskets(sample, r.settings.Delimiter)
	}
	delimited, err := stream.Delimited()
	if r.file.Rereadable && !r.ratings {
		delimited.Reopen = r.reopen
	}
	return delimited, err
}

func (r *reader) typed(t *frame.Typed, err error) (frame.Source, error) {
	if err != nil {
		return nil, err
	}
	r.respellIDs(t)
	return t, nil
}

func (r *reader) numeric(m *frame.Numeric, err error) (frame.Source, error) {
	if err != nil {
		return nil, err
	}
	return m.Prepare(&r.settings), nil
}

func (r *reader) reopen(use func(*text.Stream) error) error {
	f, err := r.unpack()
	if err != nil {
		return err
	}
	defer f.Close()
	settings := r.settings
	settings.Log = &fault.Log{}
	if f.Format != unpack.Text {
		return fault.ErrChanged
	}
	stream, err := text.Open(f.Stream, f.Size, &settings)
	if err != nil {
		return err
	}
	return use(stream)
}

// located is an error in other words.
type located struct {
	text string
	err  error
}

func (l *located) Error() string { return l.text }
func (l *located) Unwrap() error { return l.err }

// about names the file in an error, and in a folder the part.
func (r *reader) about(err error) error {
	err = fault.WithoutPath(err)
	if err == nil {
		return nil
	}
	name := r.path
	if name == "-" {
		name = "standard input"
	}
	if r.file != nil {
		err = &located{r.file.Locate(err.Error()), err}
	}
	return fmt.Errorf("%s: %w", name, err)
}
