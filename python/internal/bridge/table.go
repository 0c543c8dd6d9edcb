package bridge

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/unexported"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// frame is a table of named columns, and what to make of them.
type frame struct {
	Columns []struct {
		Name           string
		Texts          texts
		Numbers, Codes array
	}
	Selection dataset.Selection
	// Schema, if not empty, is that of an earlier design, which this one is to match.
	Schema        string
	Missing       dataset.Missing `json:"missing"`
	Threads       int             `json:"threads"`
	KeepSentinels bool            `json:"keep_sentinels"`
}

// savedSchema is a schema as a pickle holds it.
type savedSchema struct {
	Version int
	*dataset.Schema
}

const schemaVersion = 1

func (c *call) read(r *frame) (*dataset.Table, error) {
	columns := make([]dataset.Column, len(r.Columns))
	for j, given := range r.Columns {
		columns[j] = dataset.Column{Name: given.Name, Numbers: c.floats(given.Numbers), Texts: given.Texts, Codes: view[int32](c, given.Codes)}
	}
	// A frame marks its own missing cells, so no text stands for one.
	t, err := dataset.NewTable(columns, &dataset.Options{NA: ",", Missing: r.Missing, Sparse: true, Threads: r.Threads, KeepSentinels: r.KeepSentinels})
	return t, worded(err, inPython)
}

// design answers with a frame's numbers, as fw fit would make them of a file.
func (c *call) design(r *frame) (fields, error) {
	t, err := c.read(r)
	if err != nil {
		return nil, err
	}
	var d *dataset.Design
	var saved savedSchema
	switch {
	case r.Schema == "":
		d, err = t.Design(r.Selection)
	case json.Unmarshal([]byte(r.Schema), &saved) != nil || saved.Version != schemaVersion:
		err = fitting.Invalid("the model is damaged, or from a later release")
	default:
		d, err = t.Apply(saved.Schema, false)
		err = worded(err, afterTheFit)
	}
	if err != nil {
		return nil, worded(err, inPython)
	}
	schema, err := json.Marshal(savedSchema{schemaVersion, d.Schema})
	return fields{
		"X": c.putMatrix(d.X), "rows": putWhole(c, d.Rows), "fold_by": c.put(d.FoldBy), "times": c.put(d.Times), "schema": string(schema),
		"features": d.Schema.Features, "names": d.Schema.Names(), "warnings": warnings(unexported.Messages(d)),
	}, err
}

// prune answers with a schema that has only the levels which are Used, and with the places of what it keeps.
func (c *call) prune(r *struct {
	Schema string
	Used   array
}) (fields, error) {
	var saved savedSchema
	if err := json.Unmarshal([]byte(r.Schema), &saved); err != nil {
		return nil, err
	}
	used := c.floats(r.Used)
	pruned, kept := saved.Pruned(func(j int) bool { return used[j] != 0 })
	text, err := json.Marshal(savedSchema{schemaVersion, pruned})
	return fields{"schema": string(text), "kept": putWhole(c, kept), "names": pruned.Names()}, err
}

// glance refuses a sentinel among some columns of plain numbers, each of which may come with a range that it has had.
// It answers whether any of the Names could make its column more than an amount.
func (c *call) glance(r *struct {
	Names   []string
	Columns []struct {
		Name           string
		Numbers, Range array
	}
}) (fields, error) {
	for _, column := range r.Columns {
		values := c.floats(column.Numbers)
		if far := fitting.Sentinels(values, c.floats(column.Range)); len(far) > 0 {
			place := fmt.Sprintf("row %d, column %q", slices.Index(values, far[0]), column.Name)
			return nil, errors.New(fitting.SentinelMessage(place, far[0]).In(inPython))
		}
	}
	return fields{"telling": slices.ContainsFunc(r.Names, func(name string) bool {
		return fitting.NamesID(name) || fitting.NamesSerial(name) || fitting.NamesTime(name)
	})}, nil
}

// recordsFrame is a frame for the imputer. Amounts and Categories are those of the fit, after that.
type recordsFrame struct {
	frame
	Amounts    []int
	Categories []struct {
		Column int
		Levels texts
	}
}

// records answers with its numbers and its codes, as fw fill would find them in a file.
func (c *call) records(r *recordsFrame) (fields, error) {
	t, err := c.read(&r.frame)
	if err != nil {
		return nil, err
	}
	columns := impute.Columns{Amounts: r.Amounts}
	for _, known := range r.Categories {
		columns.Categories = append(columns.Categories, impute.Category{Column: known.Column, Levels: known.Levels})
	}
	table, messages, err := unexported.Records(t, r.Selection, &columns)
	return fields{
		"amounts": columns.Amounts, "categories": columns.Categories, "warnings": warnings(messages),
		"values": c.put(table.Numbers.Data), "codes": putWhole(c, slices.Concat(table.Codes...)),
	}, worded(err, inPython)
}

// times answers with a frame's first column as such, and with what that adds to the reading.
func (c *call) times(r *struct {
	frame
	Reading completion.Reading
}) (fields, error) {
	t, err := c.read(&r.frame)
	if err != nil {
		return nil, err
	}
	times, err := t.TimesLike(t.Names[0], &r.Reading)
	return fields{"values": c.put(times), "reading": r.Reading}, worded(err, inPython)
}

// findTimes answers with the columns of times among a log's first rows. Known are those of its users, items and ratings.
func (c *call) findTimes(r *struct {
	frame
	Known [3]string
}) (fields, error) {
	t, err := c.read(&r.frame)
	if err != nil {
		return nil, err
	}
	all, when := t.EventTimes(r.Known[0], r.Known[1], r.Known[2])
	return fields{"all": append([]string{}, all...), "when": when}, nil
}

// putMatrix adds a matrix to the reply: by rows, or in compressed rows if it is sparse.
func (c *call) putMatrix(x mat.Matrix) fields {
	rows, cols := x.Dims()
	if s, ok := x.(*sparse.Matrix); ok {
		return fields{"shape": [2]int{rows, cols}, "values": c.put(s.Value), "columns": putWhole(c, s.Index), "starts": putWhole(c, s.Start)}
	}
	dense := x.(*mat.Dense)
	if dense.RawMatrix().Stride != cols {
		dense = mat.DenseCopyOf(dense)
	}
	return fields{"shape": [2]int{rows, cols}, "values": c.put(dense.RawMatrix().Data[:rows*cols])}
}
