package fault

// The limits, which docs/input.md states.
const (
	MaxLine     = 64 << 20
	MaxInMemory = 8 << 30 // bytes of a table's text, or of a stream that needs random access
	MaxCells    = 1 << 30
	MaxColumns  = 1 << 21
	// A sparse matrix may have MaxColumns rows or columns, and SidePerEntry more for each entry.
	SidePerEntry = 64
	// Beyond freeUnpacked bytes, content may unpack to at most maxRatio times its size.
	freeUnpacked, maxRatio = 64 << 20, 500
)

// CheckSides holds a sparse matrix to the limits.
func CheckSides(rows, cols, count float64) error {
	if limit := min(MaxColumns+SidePerEntry*count, MaxCells); max(rows, cols) > limit || count > MaxCells {
		return New(ErrLimit, "it claims %.0f rows and %.0f columns for %.0f entries, beyond the limit; if that is so, renumber them", rows, cols, count)
	}
	return nil
}

// CheckCells holds a table to the limits.
func CheckCells(rows, cols float64) error {
	if rows*cols > MaxCells || cols > MaxColumns || rows > MaxCells {
		return New(ErrLimit, "it claims %.0f rows of %.0f columns; the limits are %d cells and %d columns", rows, cols, MaxCells, MaxColumns)
	}
	if rows*cols <= 0 {
		return ErrEmpty
	}
	return nil
}

// CheckRatio holds what a file expands to in proportion to its size.
func CheckRatio(unpacked float64, packed int64) error {
	if unpacked > freeUnpacked && unpacked > maxRatio*float64(packed) {
		return New(ErrLimit, "it unpacks to more than %d times its size; if it is genuine, unpack it or export it as CSV first", maxRatio)
	}
	return nil
}
