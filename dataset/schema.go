package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Selection says what to make of a table's columns. Names match exactly or,
// failing that, without regard to case and spaces.
type Selection struct {
	// Target is the column to predict. The default is the last.
	Target string
	// Binary says that the target must have two values, which may be text.
	Binary bool
	// Weights names a column of row weights.
	Weights string
	// Features lists the columns to use. The default is all the others, but for
	// those in Drop and those that look like an index, an id or a date.
	Features, Drop []string
	// Categorical lists columns to treat as categories although they hold numbers.
	Categorical []string
}

// Schema records how a table became a [Design], so that new data can be treated alike.
type Schema struct {
	// Columns lists those of the table, in order.
	Columns  []string  `json:"columns"`
	Features []Feature `json:"features"`
	Target   string    `json:"target"`
	// Labels holds the two values of a binary target, which become 0 and 1.
	Labels  []string `json:"labels,omitempty"`
	Missing Missing  `json:"missing,omitempty"`
}

// Feature is a column in use. It becomes one column of the design or, if it has Levels, one for each.
type Feature struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
	// Means has the mean of each of those columns, which stands in for a missing cell under [Mean].
	Means []float64 `json:"means"`
}

// Names returns those of the design's columns. A category's is "feature=level".
func (s *Schema) Names() []string {
	var names []string
	for _, f := range s.Features {
		if f.Levels == nil {
			names = append(names, f.Name)
		}
		for _, level := range f.Levels {
			names = append(names, f.Name+"="+level)
		}
	}
	return names
}

// plan is a Schema tied to the columns of one table.
type plan struct {
	*Table
	notes
	schema          *Schema
	features        []int // -1 for one that a sparse table never mentions
	target, weights int   // -1 for none
	levels          map[int]*levels
}

func (d *directory) findAll(names []string) ([]int, error) {
	var found []int
	var errs []error
	for _, name := range names {
		j, err := d.find(name)
		found, errs = append(found, j), append(errs, err)
	}
	return found, errors.Join(errs...)
}

// Design turns the table into numbers to fit, with categories one-hot encoded.
func (t *Table) Design(selection Selection) (*Design, error) {
	p := &plan{Table: t, schema: &Schema{Columns: t.Names, Missing: t.options.Missing}, weights: -1}
	err := p.choose(selection)
	if err != nil {
		return nil, about(t.path, err)
	}
	d, err := p.build(true)
	return d, about(t.path, err)
}

func (p *plan) choose(s Selection) error {
	d := newDirectory(p.Names)
	asked, err1 := d.findAll(s.Features)
	dropped, err2 := d.findAll(s.Drop)
	categorical, err3 := d.findAll(s.Categorical)
	if err := errors.Join(err1, err2, err3, p.chooseTarget(d, s, dropped)); err != nil {
		return err
	}
	if slices.Contains(asked, p.target) || p.weights >= 0 && slices.Contains(asked, p.weights) {
		return fail(ErrMalformed, "the target and the weights cannot be among the --features")
	}
	candidates := slices.Compact(slices.Sorted(slices.Values(asked)))
	if asked == nil {
		for j := range p.Names {
			candidates = append(candidates, j)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(j int) bool { return j == p.target || j == p.weights || slices.Contains(dropped, j) })
	text := slices.DeleteFunc(slices.Clone(candidates), func(j int) bool { return p.columns[j].texts == 0 && !slices.Contains(categorical, j) })
	var err error
	if p.levels, err = p.categorize(text); err != nil {
		return err
	}
	for _, j := range candidates {
		l, forced := p.levels[j], slices.Contains(categorical, j)
		if l != nil && !forced && l.endsInTotal() {
			return fail(ErrAmbiguous, "%s: the last row looks like a total; remove it, or keep it by naming the column in --categorical", p.locate(p.rows-1, j))
		}
		if l != nil && !forced && !isIndex(j, p.Names[j]) && p.hasStrays(j, l) {
			l = nil
		}
		if reason := p.useless(j, l); reason != "" && asked == nil && !forced {
			if isIndex(j, p.Names[j]) {
				p.add("Set aside column %d: %s.", j+1, reason)
			} else if p.Names[j] != "" {
				p.add("Set aside column %s: %s. Name it in --features to use it.", quote(p.Names[j]), reason)
			}
			continue
		}
		f := Feature{Name: p.Names[j]}
		if f.Name == "" {
			return fail(ErrMalformed, "column %d has values and no name; name it in the header, or list the others in --features", j+1)
		} else if _, err := d.find(f.Name); err != nil {
			return err
		}
		if p.levels[j] = l; l != nil {
			if f.Levels = l.names; l.twins() != nil {
				p.add("Column %s has %s as separate categories; spell them alike if they are one.", quote(f.Name), some(l.twins()))
			}
		}
		p.features, p.schema.Features = append(p.features, j), append(p.schema.Features, f)
	}
	if len(p.features) == 0 {
		return fail(ErrMalformed, "no column is left to predict %s from; check --delimiter, or name columns in --features", quote(p.schema.Target))
	}
	names := p.schema.Names()
	for name, j := range newDirectory(names).exact {
		if j == twice {
			return fail(ErrAmbiguous, "both a column and a category would be named %s; rename the column", quote(name))
		}
	}
	return p.chooseLabels(s.Binary)
}

// useless says why column j, with the given levels if it is text, is no feature unless asked for.
func (p *plan) useless(j int, l *levels) string {
	switch {
	case int(p.columns[j].missing) == p.rows:
		return "it is empty"
	case isIndex(j, p.Names[j]):
		return "it is an unnamed index"
	case l != nil:
		return l.useless()
	case p.columns[j].texts == 0 && p.isSerial(j):
		return "it looks like an id"
	}
	return ""
}

func (p *plan) chooseTarget(d *directory, s Selection, dropped []int) (err error) {
	if s.Weights != "" {
		if p.weights, err = d.find(s.Weights); err != nil {
			return err
		}
	}
	if s.Target != "" {
		p.target, err = d.find(s.Target)
	} else {
		for p.target = len(p.Names) - 1; p.target > 0; p.target-- {
			// A delimiter at the end of each line makes a last column with no name, or no cells.
			unreal := int(p.columns[p.target].missing) == p.rows && (p.Names[p.target] == "" || !p.named)
			if !unreal && !isIndex(p.target, p.Names[p.target]) && p.target != p.weights && !slices.Contains(dropped, p.target) {
				break
			}
		}
	}
	if p.schema.Target = p.Names[p.target]; err == nil && p.target == p.weights {
		err = fail(ErrMalformed, "column %s cannot be both the target and the weights", quote(p.schema.Target))
	}
	return err
}

// chooseLabels finds the two values of a binary target, in order of size if they are numbers.
func (p *plan) chooseLabels(binary bool) error {
	if !binary {
		return nil
	}
	found, err := p.categorize([]int{p.target})
	if err != nil {
		return err
	}
	l := found[p.target]
	var labels []string
	for _, name := range l.names[:min(len(l.names), fewLevels)] {
		if one := (levels{names: []string{name}}); len(one.recode(labels)) > 0 {
			labels = append(labels, name)
		}
	}
	if len(labels) != 2 || len(l.names) > fewLevels {
		return fail(ErrMalformed, "the logistic loss needs a target with two values, but %s has %d: %s", quote(p.schema.Target), len(l.names), some(l.names))
	}
	a, _, aIsNumber := parseNumber([]byte(labels[0]), 0)
	b, _, bIsNumber := parseNumber([]byte(labels[1]), 0)
	if numeric := aIsNumber && bIsNumber; numeric && a > b || !numeric && fold(labels[0]) > fold(labels[1]) {
		slices.Reverse(labels)
	}
	l.recode(labels)
	p.schema.Labels, p.levels[p.target] = labels, l
	return nil
}

// Apply turns the table into numbers as the schema says, matching columns by
// name in any order. The target is needed only if withTarget is set. Unless the
// table's options say otherwise, missing cells are treated as they were before.
func (t *Table) Apply(schema *Schema, withTarget bool) (*Design, error) {
	p := &plan{Table: t, schema: schema, target: -1, weights: -1}
	err := p.match(withTarget)
	if err != nil {
		return nil, about(t.path, err)
	}
	d, err := p.build(false)
	return d, about(t.path, err)
}

func (p *plan) match(withTarget bool) error {
	s, names := p.schema, p.Names
	if s == nil || len(s.Features) == 0 || slices.ContainsFunc(s.Features, func(f Feature) bool { return len(f.Means) != max(1, len(f.Levels)) }) {
		return fail(ErrMalformed, "the schema is incomplete")
	}
	if !p.named {
		// With no names of its own, a table must have the same columns in the same order.
		if names = s.Columns; len(p.Names) == len(names)-1 {
			names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == s.Target })
		}
		if len(names) != len(p.Names) {
			return fail(ErrColumn, "it has no header and %d columns, where the model's data had %d; add the names", len(p.Names), len(s.Columns))
		}
	}
	d := newDirectory(names)
	var absent []string
	var text []int
	for _, f := range s.Features {
		j, err := d.find(f.Name)
		if errors.Is(err, ErrColumn) {
			if j = -1; p.sparse == nil || f.Levels != nil || !isNumber(strings.TrimPrefix(f.Name, "x")) {
				absent = append(absent, f.Name)
			}
		} else if err != nil {
			return err
		}
		if p.features = append(p.features, j); f.Levels != nil {
			text = append(text, j)
		}
	}
	if len(absent) > 0 {
		return fail(ErrColumn, "the model needs the missing %s; the file has %s", counted("column", absent), some(names))
	}
	if withTarget {
		var err error
		if p.target, err = d.find(s.Target); err != nil {
			return err
		} else if s.Labels != nil {
			text = append(text, p.target)
		}
	}
	var err error
	if p.levels, err = p.categorize(text); err != nil {
		return err
	}
	for k, f := range s.Features {
		if f.Levels == nil {
			continue
		}
		if others := p.levels[p.features[k]].recode(f.Levels); others != nil {
			p.add("Column %s has the new %s, treated as none of the known ones.", quote(f.Name), counted("value", others))
		}
	}
	if withTarget && s.Labels != nil {
		if others := p.levels[p.target].recode(s.Labels); others != nil {
			return fail(ErrMalformed, "the target has the %s, but the model knows only %s", counted("label", others), some(s.Labels))
		}
	}
	return nil
}

func counted(noun string, names []string) string {
	if len(names) > 1 {
		noun += "s"
	}
	return fmt.Sprintf("%s %s", noun, some(names))
}
