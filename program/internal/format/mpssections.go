package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// number reads a value. Only a bound may be infinite.
func (p *parser) number(field string, isBound bool) (float64, error) {
	x, err := strconv.ParseFloat(field, 64)
	if err != nil {
		x, err = strconv.ParseFloat(strings.NewReplacer("D", "e", "d", "e").Replace(field), 64) // as Fortran writes it
	}
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) && !isBound || strings.ContainsAny(field, "_xX") {
		return 0, p.wrong("%s is not a finite number", suggest.Quote(field))
	}
	if isBound {
		x = asBound(x)
	}
	return x, nil
}

// once reports something that has been given before.
func (p *parser) once(c cell, value float64) error {
	if first, twice := p.seen[c]; twice {
		return p.wrong("it repeats an entry of line %d; give each once", first.line)
	}
	p.seen[c] = occurrence{p.line, value}
	return nil
}

func (p *parser) find(places map[string]int, name, section string) (int, error) {
	place, ok := places[name]
	if !ok {
		return 0, p.wrong("%s is not among the %s", suggest.Quote(name), section)
	}
	return place, nil
}

func (p *parser) row(fields []string) error {
	if len(fields) != 2 || len(fields[0]) != 1 || !slices.Contains([]string{"N", "L", "G", "E"}, strings.ToUpper(fields[0])) {
		return p.wrong("a row needs its type, which is N, L, G or E, and its name")
	}
	kind, name := strings.ToUpper(fields[0])[0], fields[1]
	if _, twice := p.rowOf[name]; twice {
		return p.wrong("the row %s comes twice", suggest.Quote(name))
	}
	switch {
	case p.section == "USERCUTS":
		p.rowOf[name] = unusedRow // it only says what whole numbers imply
	case kind != 'N':
		p.rowOf[name] = len(p.Rows)
		p.Rows, p.kinds = append(p.Rows, name), append(p.kinds, kind)
		p.rhs, p.ranges = append(p.rhs, 0), append(p.ranges, math.NaN())
	case p.objective == "" || p.objective == name:
		p.objective, p.hasObjective, p.rowOf[name] = name, true, objectiveRow
	default:
		p.rowOf[name] = unusedRow
	}
	return nil
}

// eachPair visits the one or two pairs of a row's name and a value that fields has.
func (p *parser) eachPair(fields []string, j int, isBound bool, visit func(i int, value float64) error) error {
	for pair := range slices.Chunk(fields, 2) {
		i, err := p.find(p.rowOf, pair[0], "ROWS")
		if err != nil {
			return err
		}
		value, err := p.number(pair[1], isBound && i != objectiveRow)
		if err == nil && i != unusedRow {
			err = cmp.Or(p.once(cell{p.section[1], i, j}, value), visit(i, value))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) refuseIntegers(what string) error {
	return p.wrong("%s %s", what, onlyContinuous)
}

func (p *parser) column(fields []string) error {
	if len(fields) > 1 && strings.EqualFold(fields[1], "'MARKER'") {
		return p.refuseIntegers("this marker")
	}
	if len(fields) != 3 && len(fields) != 5 {
		return p.wrong("a column needs its name, and one or two pairs of a row and a value")
	}
	j := p.declare(fields[0])
	return p.eachPair(fields[1:], j, false, func(i int, value float64) error {
		if i == objectiveRow {
			p.Cost[j] = value
		} else {
			p.A = append(p.A, Entry{i, j, value})
		}
		return nil
	})
}

// declare returns the place of a column, which may be new.
func (p *parser) declare(name string) int {
	j, known := p.columnOf[name]
	if !known {
		j = p.addColumn(name)
		p.columnOf[name], p.lowerGiven = j, append(p.lowerGiven, false)
	}
	return j
}

// isFirstVector reports whether a line belongs to the first vector of its section. Any others are alternatives.
func (p *parser) isFirstVector(name string) bool {
	first, known := p.vectors[p.section]
	if !known {
		p.vectors[p.section], first = name, name
	}
	if name == first {
		return true
	}
	warning := fmt.Sprintf("%s has several vectors, and only the first, %s, is used", p.section, suggest.Quote(first))
	if !slices.Contains(p.Warnings, warning) {
		p.Warnings = append(p.Warnings, warning)
	}
	return false
}

func (p *parser) rightSide(fields []string) error {
	if len(fields) < 2 || len(fields) > 5 {
		return p.wrong("%s needs one or two pairs of a row and a value", p.section)
	}
	if named := len(fields)%2 == 1; named && !p.isFirstVector(fields[0]) {
		return nil
	}
	return p.eachPair(fields[len(fields)%2:], 0, true, func(i int, value float64) error {
		switch {
		case i == objectiveRow && p.section == "RHS":
			p.Constant = -value
		case i == objectiveRow:
			return p.wrong("the objective cannot have a range")
		case p.section == "RHS":
			p.rhs[i] = value
		default:
			p.ranges[i] = value
		}
		return nil
	})
}

func (p *parser) bound(fields []string) error {
	kind, rest := strings.ToUpper(fields[0]), fields[1:]
	value := 0.0
	switch kind {
	case "BV", "LI", "UI", "SC", "SI":
		return p.refuseIntegers("the bound " + kind)
	case "UP", "LO", "FX":
		if len(rest) < 2 {
			return p.wrong("the bound %s needs a column and a value", kind)
		}
		var err error
		value, err = p.number(rest[len(rest)-1], true)
		if err != nil {
			return err
		}
		rest = rest[:len(rest)-1]
	case "FR", "MI", "PL":
		// Some writers add a value, which means nothing.
		if _, isColumn := p.columnOf[fields[len(fields)-1]]; len(rest) == 3 ||
			len(rest) == 2 && !isColumn && isNumber(rest[1]) {
			rest = rest[:len(rest)-1]
		}
	default:
		return p.wrong("%s is no kind of bound; those are UP, LO, FX, FR, MI and PL", suggest.Quote(fields[0]))
	}
	if len(rest) < 1 || len(rest) > 2 {
		return p.wrong("a bound needs its kind, the name of its vector, and a column")
	}
	if p.hidesColumns {
		p.declare(rest[len(rest)-1])
	}
	j, err := p.find(p.columnOf, rest[len(rest)-1], "COLUMNS")
	if err == nil && (len(rest) == 1 || p.isFirstVector(rest[0])) {
		p.setBound(j, kind, value)
	}
	return err
}

func isNumber(field string) bool {
	_, err := strconv.ParseFloat(field, 64)
	return err == nil
}

func (p *parser) setBound(j int, kind string, value float64) {
	switch kind {
	case "UP":
		p.Upper[j] = value
	case "LO":
		p.Lower[j] = value
	case "FX":
		p.Lower[j], p.Upper[j] = value, value
	case "FR":
		p.Lower[j], p.Upper[j] = math.Inf(-1), math.Inf(1)
	case "MI":
		p.Lower[j] = math.Inf(-1)
	case "PL":
		p.Upper[j] = math.Inf(1)
	}
	p.lowerGiven[j] = p.lowerGiven[j] || kind != "UP" && kind != "PL"
}

// freeNegatives follows the custom that a negative upper bound with no lower one takes away the default of 0.
func (p *parser) freeNegatives() {
	var freed []string
	for j, upper := range p.Upper {
		if upper < 0 && !p.lowerGiven[j] {
			p.Lower[j], freed = math.Inf(-1), append(freed, p.Columns[j])
		}
	}
	if freed != nil {
		p.Warnings = append(p.Warnings, "a negative upper bound is taken to mean no lower bound, "+
			"for "+suggest.Some(freed))
	}
}

func (p *parser) quadratic(fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return p.wrong("%s needs two columns and a value", p.section)
	}
	i, err := p.find(p.columnOf, fields[0], "COLUMNS")
	for pair := range slices.Chunk(fields[1:], 2) {
		j, errColumn := p.find(p.columnOf, pair[0], "COLUMNS")
		value, errValue := p.number(pair[1], false)
		if err := cmp.Or(err, errColumn, errValue); err != nil {
			return err
		}
		mirror, hasMirror := p.seen[cell{'Q', j, i}]
		switch err := p.once(cell{'Q', i, j}, value); {
		case err != nil:
			return err
		case !hasMirror:
			p.Q = append(p.Q, Entry{max(i, j), min(i, j), value})
		case p.section == "QUADOBJ":
			return p.wrong("it mirrors the entry of line %d; give one triangle, or name the section QMATRIX",
				mirror.line)
		case mirror.value != value:
			return p.wrong("it differs from its mirror in line %d; the matrix must be symmetric", mirror.line)
		}
	}
	return nil
}
