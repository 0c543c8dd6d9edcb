package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Table is a file's rows and columns. Those of a large file may be read only when they are
// used, so the file must stay as it is until then. It is not safe for concurrent use.
type Table struct {
	// Names has one entry for each column: the file's own, or x1, x2 and so on.
	Names []string
	// Notes says what the reader decided or passed over. Warnings has the
	// decisions that could change the result, and rest on weak evidence.
	Notes, Warnings []string

	reader *reader
	head   *frame.Head
	data   frame.Table
}

// ReadTable reads the file or folder at path, or standard input for "-". Options may be nil.
func ReadTable(path string, options *Options) (*Table, error) {
	return ReadTableFor(path, options, nil)
}

// ReadTableFor is [ReadTable] for a table that the schema will be applied to. The names of its features then settle the delimiter and the header,
// and a date in a workbook is spelled as it is in the schema.
func ReadTableFor(path string, options *Options, schema *Schema) (t *Table, err error) {
	own := *cmp.Or(options, &Options{})
	if schema != nil {
		own.NA = cmp.Or(own.NA, schema.NA)
	}
	r := newReader(path, &own, schema.expect())
	err = r.decode(func(source frame.Source) (err error) {
		t, err = r.table(source)
		return err
	})
	if err == nil {
		t.nameApart(schema)
	}
	if err == nil && schema != nil {
		t.adopt(schema)
	}
	return t, err
}

// nameApart numbers the columns that repeat a name, as R and pandas do: a, a.1, a.2. For a schema, only if its own table had them too.
func (t *Table) nameApart(schema *Schema) {
	if !t.head.Named || sparseOf(t.data) != nil {
		return
	}
	d, repeats := newDirectory(t.Names), map[string]int{}
	var renamed []string
	for j, name := range t.Names {
		if name == "" || d.exact[name] != twice {
			continue
		}
		own := name
		for taken := repeats[name] > 0; taken; repeats[name]++ {
			own = fmt.Sprintf("%s.%d", name, repeats[name])
			if _, taken = d.exact[own]; !taken {
				break
			}
		}
		if repeats[name]++; own != name && (schema == nil || slices.Contains(schema.Columns, own)) {
			t.Names[j], renamed = own, append(renamed, own)
		}
	}
	if renamed != nil {
		t.Warnings = append(t.Warnings, fmt.Sprintf("Its header repeats names, so the later columns are called %s.", suggest.Some(renamed)))
	}
}

func (r *reader) table(source frame.Source) (*Table, error) {
	data, err := source.Table()
	if err != nil {
		return nil, err
	} else if data.Rows() == 0 {
		return nil, fault.ErrEmpty
	}
	head := source.Head()
	return &Table{Names: head.Names, Notes: r.settings.Notes, Warnings: r.settings.Warnings, reader: r, head: head, data: data}, nil
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.data.Rows() }

// Column returns the cells of the named column as text.
func (t *Table) Column(name string) ([]string, error) {
	cells, err := t.column(name)
	return cells, t.reader.about(err)
}

func (t *Table) column(name string) ([]string, error) {
	j, err := locate(t.Names, name)
	if err != nil {
		return nil, err
	}
	coded, err := t.texts([]int{j})
	if err != nil {
		return nil, err
	}
	cells := make([]string, t.Rows())
	for i, code := range coded[0].Codes {
		if code >= 0 {
			cells[i] = coded[0].Texts[code]
		}
	}
	return cells, nil
}

func (t *Table) texts(columns []int) ([]frame.Coded, error) {
	if err := t.data.Load(columns); err != nil {
		return nil, err
	}
	return t.data.Texts(columns)
}

// numbers returns column j.
func (t *Table) numbers(j int) []float64 {
	out := make([]float64, t.Rows())
	for i := range out {
		out[i] = t.data.At(i, j)
	}
	return out
}

func (t *Table) isEmpty(j int) bool { return t.data.Tally(j).Missing == t.Rows() }

// sparseOf returns the matrix behind a source or a table, if it is a sparse one.
func sparseOf(data any) *frame.Numeric {
	if m, ok := data.(*frame.Numeric); ok && m.Sparse() {
		return m
	}
	return nil
}

// isUnnamedIndex reports whether column j is the row index that pandas and R write without a name.
func isUnnamedIndex(h *frame.Head, j int) bool {
	name := h.Names[j]
	return j == 0 && (name == "" || name == "Unnamed: 0" || name == "...1") || strings.HasPrefix(name, "__index_level_")
}

func isIndex(h *frame.Head, j int) bool { return isUnnamedIndex(h, j) || slices.Contains(h.Index, j) }
