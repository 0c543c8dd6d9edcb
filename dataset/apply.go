package dataset

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Apply turns the table into numbers as the schema says, matching columns by
// name in any order. The target is needed only if withTarget is set. Unless the
// table's options say otherwise, missing cells are treated as they were before.
func (t *Table) Apply(schema *Schema, withTarget bool) (*Design, error) {
	d, err := t.planFor(schema).apply(withTarget)
	return d, t.reader.about(err)
}

func (t *Table) planFor(schema *Schema) *plan {
	return &plan{Table: t, schema: schema, target: -1, weights: -1, foldBy: -1, offset: -1, exposure: -1}
}

func (p *plan) apply(withTarget bool) (*Design, error) {
	known, err := p.match(withTarget)
	if err != nil {
		return nil, err
	}
	defer p.respell(known)()
	if err := p.data.Load(p.used()); err != nil {
		return nil, err
	}
	if p.levels, err = p.categorize(slices.Sorted(maps.Keys(known)), known); err != nil {
		return nil, err
	}
	if err := p.measureAll(); err != nil {
		return nil, err
	}
	if err := p.checkCounting(); err != nil {
		return nil, err
	}
	if err := p.recode(withTarget); err != nil {
		return nil, err
	}
	return p.build(false)
}

// match finds the schema's columns, and returns the levels of those that have any.
func (p *plan) match(withTarget bool) (map[int][]string, error) {
	s := p.schema
	if s == nil || len(s.Features) == 0 || slices.ContainsFunc(s.Features, func(f Feature) bool { return len(f.Means) != max(1, len(f.Levels)) }) {
		return nil, fault.New(ErrMalformed, "the schema is incomplete")
	}
	names := p.namesFor(s)
	if !p.head.Named {
		// With no names of its own, a table must have the same columns in the same order.
		if names = s.Columns; len(p.Names) == len(names)-1 {
			names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == s.Target })
		}
		if len(names) != len(p.Names) {
			return nil, fault.New(ErrColumn, "it has no header and %d columns, where the model's data had %d; add the names", len(p.Names), len(s.Columns))
		}
	}
	d := newDirectory(names)
	var absent []string
	known := map[int][]string{}
	for _, f := range s.Features {
		j, err := d.find(f.Name)
		if errors.Is(err, ErrColumn) {
			if j = -1; sparseOf(p.data) == nil || f.Levels != nil || !cell.IsNumber(strings.TrimPrefix(f.Name, "x")) {
				absent = append(absent, f.Name)
			}
		} else if err != nil {
			return nil, err
		}
		if p.features = append(p.features, j); f.Levels != nil {
			known[j] = f.Levels
		}
	}
	var err error
	if p.offset, err = d.findIfNamed(s.Offset); err != nil {
		absent = append(absent, s.Offset)
	}
	if p.exposure, err = d.findIfNamed(s.Exposure); err != nil {
		absent = append(absent, s.Exposure)
	}
	if len(absent) > 0 {
		return nil, fault.New(ErrColumn, "the model needs the missing %s; the file has %s", counted("column", absent), suggest.Some(names))
	}
	if withTarget {
		if p.target, err = d.find(s.Target); err != nil {
			return nil, err
		} else if s.Labels != nil {
			known[p.target] = s.Labels
		}
		if p.weights, err = d.findIfNamed(s.Weights); err != nil {
			p.weights = -1
			p.Warn("It has no column %s, which weighed the rows of the fit, so each row counts once.", suggest.Quote(s.Weights))
		}
	}
	return known, nil
}

// measureAll reads the features of numbers that have text in them as measures.
func (p *plan) measureAll() error {
	for k, f := range p.schema.Features {
		if j := p.features[k]; j >= 0 && f.Levels == nil && p.data.Tally(j).Texts > 0 {
			found, err := p.categorize([]int{j}, nil)
			if err == nil {
				p.Table, err = p.measure(j, found[j], f.Unit)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// checkCounting reports LIBSVM's indices that seem to start at 0 in one file and at 1 in the other.
func (p *plan) checkCounting() error {
	m, columns := sparseOf(p.data), p.schema.Columns
	if m == nil || m.Labels == nil || len(columns) < 2 {
		return nil
	}
	if m.ZeroBased && columns[0] == "x1" || !m.ZeroBased && columns[0] == "x0" && m.Cols >= len(columns) {
		return fault.New(ErrMalformed, "its indices count from %d and those of the model's data from %d, so that each column would meet "+
			"its neighbour's coefficient; write both files alike", m.Index(0), 1-m.Index(0))
	}
	return nil
}

// recode gives each column of categories the schema's.
func (p *plan) recode(withTarget bool) error {
	s := p.schema
	for k, f := range s.Features {
		if f.Levels == nil {
			continue
		}
		l := p.levels[p.features[k]]
		// A model that has seen no blank takes it as a new value, unless it was told how to treat missing cells.
		if f.Blank || p.policy() == Refuse {
			l.addBlank()
		}
		if f.Frequent {
			l.keepOnly(f.Levels)
			continue
		}
		found := len(l.names)
		switch others := l.recode(f.Levels); {
		case len(others) <= f.Unused:
		case f.Unused > 0:
			p.Change("Column %s has %d values that the model does not use, which are more than the fit had; some are new, or spelled otherwise.",
				suggest.Quote(f.Name), len(others))
		case len(others) == found:
			p.Warn("Column %s has none of the model's values, such as %s, but the %s; spell them as the model does.", suggest.Quote(f.Name), suggest.Quote(f.Levels[0]), counted("value", others))
		default:
			p.Change("Column %s has the new %s, treated as none of the known ones.", suggest.Quote(f.Name), counted("value", others))
		}
	}
	if withTarget && s.Labels != nil {
		if others := p.levels[p.target].recode(s.Labels); others != nil {
			return fault.New(ErrMalformed, "the target has the %s, but the model knows only %s", counted("label", others), suggest.Some(s.Labels))
		}
	}
	return nil
}

func counted(noun string, names []string) string {
	if len(names) > 1 {
		noun += "s"
	}
	return fmt.Sprintf("%s %s", noun, suggest.Some(names))
}
