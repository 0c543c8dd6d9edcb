package cell

import (
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Evidence is what cells have shown about the decimal mark.
type Evidence uint8

// The kinds of Evidence.
const (
	DotSure    Evidence = 1 << iota // 1.5 or 1,234.5
	CommaSure                       // 1,5 or 1.234,5
	DotMaybe                        // 1.234
	CommaMaybe                      // 1,234

	Sure, Maybe = DotSure | CommaSure, DotMaybe | CommaMaybe
)

// Decide returns the decimal mark of a column, from its own evidence and then
// that of the file, or 0 if there is no telling.
func Decide(column, file Evidence, delimiter string) byte {
	known := column & Sure
	if known == 0 && column&Maybe != 0 {
		known = file & Sure
	}
	switch {
	case known == CommaSure && file&DotSure != 0 && delimiter != ";":
		return 0 // beside decimal dots, "1,2" is as likely a list
	case known == CommaSure:
		return ','
	case known == Sure:
		return 0
	case known == DotSure || column&Maybe == 0:
		return '.'
	case column&Maybe == DotMaybe && delimiter != ";":
		// Semicolons are used where the comma is the decimal mark, and a dot may group thousands.
		return '.'
	}
	return 0
}

// Blames reports whether a cell is the one to show for a column with no mark,
// given the evidence of the column, of the cells so far and of this one.
func Blames(column, seen, own Evidence) bool {
	if column&Sure != 0 {
		return seen&Sure == column&Sure
	}
	return own&Maybe != 0
}

// Undecided is the error for a column in which Decide found no mark, given a cell that shows why.
func Undecided(place string, column Evidence, text []byte) error {
	switch column & Sure {
	case Sure:
		return fault.New(fault.ErrAmbiguous, "%s: %s has a decimal mark that others in its column do not; mend it, or give --decimal", place, suggest.Quote(text))
	case CommaSure:
		return fault.New(fault.ErrAmbiguous, "%s: %s has a comma where other columns have decimal dots; if it is a list, name the column in --categorical, and otherwise mend it or give --decimal",
			place, suggest.Quote(text))
	}
	return fault.New(fault.ErrAmbiguous, "%s: in %s the separator may be a decimal mark or group thousands; give --decimal . or --decimal ,", place, suggest.Quote(text))
}
