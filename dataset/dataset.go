// Package dataset reads tables and ratings from the files that people have.
//
// It finds out from the content what a file is: delimited text in its many
// dialects, LIBSVM, Matrix Market, .npy, SciPy's .npz, Parquet or .xlsx, perhaps
// compressed, or a folder of parts. Where a file can be read in two ways it does not guess: the error
// names the cause and the flag of the fw command that settles it, and each such
// flag is a field of [Options], [Selection] or [Layout]. What it decided or set
// aside is listed in Notes, or in Warnings if the evidence was weak.
//
// For regression, [ReadTable] and then [Table.Design] give numbers to fit, and a
// [Schema] with which [Table.Apply] treats new data alike. For completion there
// is [ReadRatings].
package dataset

import (
	"io"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/text"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// Errors about a file's content wrap one of these.
var (
	// ErrMalformed marks content that breaks its format, or does not suit what is asked of it.
	ErrMalformed = fault.ErrMalformed
	// ErrAmbiguous marks content that an option has to settle.
	ErrAmbiguous = fault.ErrAmbiguous
	// ErrMissing marks missing cells.
	ErrMissing = fault.ErrMissing
	// ErrColumn marks a column that is named and is not there.
	ErrColumn = fault.ErrColumn
	// ErrLimit marks content beyond the limits on size.
	ErrLimit = fault.ErrLimit
	// ErrEmpty marks a file with no rows of data. It is an ErrMalformed too.
	ErrEmpty = fault.ErrEmpty
)

// The settings that messages about columns offer.
var (
	dropFlag, featuresFlag  = notice.Set("drop"), notice.Set("features")
	categoricalFlag, naFlag = notice.Set("categorical"), notice.Set("na")
)

// Missing says what to do about missing cells: see Options.NA.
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
	// NA lists the texts that stand for a missing cell, with commas between, in place of NA, N/A, #N/A, <NA>,
	// NaN, null, \N, ? and the errors of a spreadsheet. An empty cell is always missing, so "," means that nothing else is.
	NA string
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
	// Threads limits the threads used. 0 means one per CPU.
	Threads int
	// Group, if not nil, is processes that call [ReadRatings] together, on the same file, which they compare. Each gets
	// a share of the ratings, which may be empty, and all get the same notes, or an error with the same text.
	Group cluster.Group
	// Model, if not nil, is the one that ratings or ids are read for. They are read as its log was, and a date in a workbook is then spelled as it is in the model's ids.
	Model *completion.Model
	// Sparse lets a Design's X be sparse where its indicators would make it mostly zeros. It is so in any case if a column has over 1,000 levels.
	Sparse bool
	// Quote says how text quotes a field: `"` or `'`, with `\` before it if that escapes a quote within; or "none".
	Quote string
	// KeepSentinels takes a number such as −9999 as a value, although it is far from the rest of its column. Otherwise that is ErrAmbiguous.
	KeepSentinels bool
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
	case !text.IsQuoting(o.Quote):
		return fitting.Invalid(`the quote %s is not one of ", ', \", \' and none`, o.Quote)
	case o.Skip < 0:
		return fitting.Invalid("%d lines cannot be skipped", o.Skip)
	case !slices.Contains([]Missing{"", Refuse, Drop, Mean}, o.Missing):
		return fitting.Invalid("missing cells are handled by error, drop or mean, not %q", o.Missing)
	}
	_, err := text.NamedEncoding(o.Encoding)
	return err
}
