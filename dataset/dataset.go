// Package dataset reads tables and ratings from the files that people have.
//
// It finds out from the content what a file is: delimited text in its many
// dialects, LIBSVM, Matrix Market, .npy, Parquet or .xlsx, perhaps inside gzip,
// zstd or zip. Where a file can be read in two ways it does not guess: the error
// names the cause and the flag of the fw command that settles it, and each such
// flag is a field of [Options], [Selection] or [Layout]. What it decided or set
// aside is listed in Notes.
//
// For regression, [ReadTable] and then [Table.Design] give numbers to fit, and a
// [Schema] with which [Table.Apply] treats new data alike. For completion there
// is [ReadRatings].
package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Errors about a file's content wrap one of these.
var (
	// ErrMalformed marks content that breaks its format, or does not suit what is asked of it.
	ErrMalformed = errors.New("malformed data")
	// ErrAmbiguous marks content that an option has to settle.
	ErrAmbiguous = errors.New("ambiguous data")
	// ErrMissing marks missing cells.
	ErrMissing = errors.New("missing data")
	// ErrColumn marks a column that is named and is not there.
	ErrColumn = errors.New("no such column")
	// ErrLimit marks content beyond the limits on size.
	ErrLimit = errors.New("too large")
)

// The limits, which docs/input.md states.
const (
	maxLine     = 64 << 20
	maxInMemory = 8 << 30 // bytes of a table's text, or of a stream that needs random access
	maxCells    = 1 << 30
	maxColumns  = 1 << 21
	// A sparse matrix may have maxColumns rows or columns, and sidePerEntry more for each entry.
	sidePerEntry = 64
	// Beyond freeUnpacked bytes, content may unpack to at most maxRatio times its size.
	freeUnpacked, maxRatio = 64 << 20, 500
	maxNesting             = 3
)

// Missing says what to do about missing cells: empty, NA, N/A, #N/A, NaN, null or ?.
type Missing string

const (
	// Refuse makes them an error. It is the default.
	Refuse Missing = "error"
	// Drop leaves out their rows.
	Drop Missing = "drop"
	// Mean puts in the mean of their column. A row with no target is left out.
	Mean Missing = "mean"
)

// Options settle how a file is read. The zero value, or nil, detects everything.
type Options struct {
	// Delimiter separates the fields of text: any string, or "tab", or "space" for runs of blanks.
	Delimiter string
	// Decimal is the decimal mark, "." or ",".
	Decimal string
	// Encoding names the encoding of text that has no byte-order mark, such as "windows-1250".
	Encoding string
	// Header says whether the first row holds names.
	Header *bool
	// Skip is a number of lines to pass over first.
	Skip int
	// Member names a file in a zip archive, and Sheet a sheet of a workbook.
	Member, Sheet string
	Missing       Missing
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
	// Threads limits the threads used. 0 means one per CPU.
	Threads int
}

// Validate reports options that cannot be right for any file, as a frankwolfe.ErrInvalid.
func (o *Options) Validate() error {
	switch {
	case o == nil:
		return nil
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return fitting.Invalid("the decimal mark is %q; it must be . or ,", o.Decimal)
	case strings.ContainsAny(o.Delimiter, "\"\r\n"):
		return fitting.Invalid("the delimiter may not hold a quote or a line end")
	case o.Skip < 0:
		return fitting.Invalid("%d lines cannot be skipped", o.Skip)
	case !slices.Contains([]Missing{"", Refuse, Drop, Mean}, o.Missing):
		return fitting.Invalid("missing cells are handled by error, drop or mean, not %q", o.Missing)
	}
	_, err := namedEncoding(o.Encoding)
	return err
}

// problem is an error of one kind, whose text does not repeat the kind.
type problem struct {
	kind error
	text string
}

func (p *problem) Error() string { return p.text }
func (p *problem) Unwrap() error { return p.kind }

func fail(kind error, format string, args ...any) error {
	return &problem{kind, fmt.Sprintf(format, args...)}
}

// notes collects what a reader should be told.
type notes []string

func (n *notes) add(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// quote shows a cell in a message.
func quote[T string | []byte](cell T) string {
	const most = 60
	if len(cell) > most {
		return strconv.Quote(strings.ToValidUTF8(string(cell[:most]), "")) + "…"
	}
	return strconv.Quote(string(cell))
}

// some shows the first few of a list.
func some(names []string) string {
	const most = 8
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}

// fold is the form in which names are compared when they do not match exactly.
func fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

// directory finds columns by name.
type directory struct {
	names         []string
	exact, folded map[string]int
}

const twice = -1

func newDirectory(names []string) *directory {
	d := &directory{names: names, exact: make(map[string]int, len(names))}
	for j, name := range names {
		if _, seen := d.exact[name]; seen {
			j = twice
		}
		d.exact[name] = j
	}
	return d
}

func (d *directory) find(name string) (int, error) {
	j, ok := d.exact[name]
	if !ok && d.folded == nil {
		folded := make([]string, len(d.names))
		for j, name := range d.names {
			folded[j] = fold(name)
		}
		d.folded = newDirectory(folded).exact
	}
	if !ok {
		j, ok = d.folded[fold(name)]
	}
	switch {
	case !ok:
		return 0, fail(ErrColumn, "there is no column %s; %s", quote(name), suggest.Hint(name, d.names))
	case j == twice:
		return 0, fail(ErrAmbiguous, "more than one column is named %s; rename one", quote(name))
	}
	return j, nil
}
