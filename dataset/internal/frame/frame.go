// Package frame is what decoding hands on: named columns, each with its own missing cells.
// Nothing after it knows the format of the file.
package frame

import (
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// Settings are what a decoder is told.
type Settings struct {
	cell.Syntax
	Delimiter, Quote, Encoding, Sheet string
	Header                            *bool
	Skip, Threads                     int
	// Others counts the ranks that read other shares of the rows.
	Others int
	Expect
	*fault.Log
}

// Expect is what the use of a file tells about its first row.
type Expect struct {
	// AreNames says whether a row of words, over more words, is a header. Nil means that it is.
	AreNames func(cells []string) bool
	// IsCorner says whether a name can stand over the ids of a wide table's rows.
	IsCorner func(name string) bool
	// IDs counts the first columns, in which words and numbers may mix.
	IDs int
	// Columns are those that a model needs. A row that has them all is the header.
	Columns []string
}

// Kind is the type that a file declares for a column.
type Kind int

// The kinds that matter before a column is decoded.
const (
	Cells  Kind = iota // numbers, text or booleans
	Dates              // or times
	Nested             // lists or records, which cannot be decoded
)

// Head is what is known of a file before its columns are decoded.
type Head struct {
	Names []string
	// Named says that the names are the file's own.
	Named bool
	// Kinds is nil if the format declares none.
	Kinds []Kind
	// Index lists the columns that the file declares to be its row index.
	Index []int
	// Partitions counts the last columns, which come from the names of folders.
	Partitions int
	// Delimiter is empty unless the file is delimited text.
	Delimiter string
	// Sample returns the first cells of a column.
	Sample func(j int) []string
}

// Kind returns that of column j.
func (h *Head) Kind(j int) Kind {
	if h.Kinds == nil {
		return Cells
	}
	return h.Kinds[j]
}

// A Source is a file that has been recognized. One of Table and List may be called, once.
type Source interface {
	Head() *Head
	Table() (Table, error)
	// List reads the columns of users, items and, if there is a third, ratings. It keeps nothing else.
	List(columns []int) (*List, error)
}

// Tally counts what a column holds besides numbers.
type Tally struct{ Texts, Missing int }

// Coded is a column as text.
type Coded struct {
	Texts []string
	Codes []int32 // a place in Texts for each row, or -1 for an empty cell
}

// A Table gives a Source's columns. Each must be loaded before it is used.
type Table interface {
	Rows() int
	Load(columns []int) error
	Tally(j int) Tally
	// Settle makes sure that the columns hold numbers. An error for one that does not ends with mend.
	Settle(columns []int, mend notice.Message, log *fault.Log) error
	// At returns a cell, or NaN if it is no number.
	At(i, j int) float64
	// Texts returns the columns as they are written.
	Texts(columns []int) ([]Coded, error)
	// Missing reports whether one of those texts stands for a missing cell.
	Missing(text string) bool
	// Each visits the rows in order, until visit returns false. A line of nothing but empty cells comes as row -1.
	Each(visit func(row int, text func(j int) string) bool)
	// Place describes where a cell is, for a message.
	Place(i, j int) string
}

// Dense is a Table that may have all its numbers in one array.
type Dense interface {
	// Matrix has no Data if it does not.
	Matrix() kernel.Matrix
}

// Coder builds a Coded.
type Coder struct {
	Texts []string
	codes map[string]int32
	bytes int64
}

// Code returns the place of a text, or -1 if it is empty.
func (c *Coder) Code(text []byte) int32 {
	if len(text) == 0 {
		return -1
	}
	code, ok := c.codes[string(text)]
	if !ok {
		if c.codes == nil {
			c.codes = map[string]int32{}
		}
		code, c.Texts = int32(len(c.Texts)), append(c.Texts, string(text))
		c.codes[c.Texts[code]] = code
		c.bytes += int64(len(text))
	}
	return code
}

// Bytes returns the size of the texts.
func (c *Coder) Bytes() int64 { return c.bytes }
