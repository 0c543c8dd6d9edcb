package format

import (
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// parseMPS reads the text with free columns or, if that fails, with fixed ones, in which names may have blanks.
// If both fail, the error is that of the reading which got further.
func parseMPS(text string) (*File, error) {
	free, fixed := newParser(false), newParser(true)
	errFree := free.parse(text)
	if errFree == nil {
		return &free.File, nil
	}
	errFixed := fixed.parse(text)
	switch {
	case errFixed == nil:
		return &fixed.File, nil
	case fixed.line > free.line:
		return nil, errFixed
	}
	return nil, errFree
}

type parser struct {
	File
	fixed   bool
	line    int
	section string

	objective     string // the name of its row, once that is known
	rowOf         map[string]int
	columnOf      map[string]int
	kinds         []byte // of the rows: L, G or E
	rhs, ranges   []float64
	lowerGiven    []bool
	vectors       map[string]string // the name of the first in each section
	seen          map[cell]occurrence
	hasObjective  bool
	needsMirrors  bool
	hidesColumns  bool // one that is in no row may be only in BOUNDS
	sectionsFound map[string]bool
}

// cell names something that may be given only once.
type cell struct {
	section byte
	i, j    int
}

type occurrence struct {
	line  int
	value float64
}

// The places in rowOf of the objective, and of other rows of type N.
const objectiveRow, unusedRow = -1, -2

func newParser(fixed bool) *parser {
	return &parser{
		fixed: fixed, rowOf: map[string]int{}, columnOf: map[string]int{}, vectors: map[string]string{},
		seen: map[cell]occurrence{}, sectionsFound: map[string]bool{},
	}
}

func (p *parser) wrong(format string, args ...any) error { return wrongAt(p.line, format, args...) }

func (p *parser) parse(text string) error {
	for line := range strings.Lines(text) {
		p.line++
		line = strings.TrimRight(line, " \t\r\n")
		var err error
		switch {
		case line == "":
		case line[0] == '*':
			p.comment(line)
		case p.section == "ENDATA" && !p.goesOn(line):
			return p.finish()
		case p.isHeading(line):
			err = p.heading(strings.Fields(line))
		default:
			err = p.data(line)
		}
		if err != nil {
			return err
		}
	}
	switch p.section {
	case "":
		return malformed("it is empty; a program in MPS has the sections ROWS, COLUMNS and ENDATA")
	case "ENDATA":
		return p.finish()
	}
	return p.wrong("it ends in %s, with no ENDATA; it may have been cut short", p.section)
}

// comment takes what some writers say only there: PuLP the sense, and OR-Tools that it is the writer.
func (p *parser) comment(line string) {
	if p.section == "" {
		p.Maximize = p.Maximize || strings.EqualFold(line, "*SENSE:Maximize")
		p.hidesColumns = p.hidesColumns || strings.Contains(line, "MPModelProtoExporter")
	}
}

// goesOn reports whether a line after ENDATA begins a second part, as that of a quadratic objective may.
func (p *parser) goesOn(line string) bool {
	word, _, _ := strings.Cut(strings.ReplaceAll(line, "\t", " "), " ")
	delete(p.sectionsFound, "NAME")
	delete(p.sectionsFound, "ENDATA")
	return slices.Contains(sections, strings.ToUpper(word)) || refused[strings.ToUpper(word)] != ""
}

var (
	sections = []string{
		"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION",
		"LAZYCONS", "USERCUTS", "ENDATA",
	}
	refused = map[string]string{
		"QCMATRIX": "quadratic constraints", "CSECTION": "cones", "SOS": "special ordered sets",
		"SETS":       "special ordered sets",
		"INDICATORS": "indicator constraints", "GENCONS": "general constraints",
		"PWLOBJ": "a piecewise-linear objective",
	}
)

// isHeading reports whether a line opens a section. With free columns, data may begin in the first column too.
func (p *parser) isHeading(line string) bool {
	if line[0] == ' ' || line[0] == '\t' {
		return false
	}
	words := strings.Fields(line)
	if len(words) == 0 {
		return false
	}
	word := strings.ToUpper(words[0])
	known := slices.Contains(sections, word) || refused[word] != ""
	if p.section == "" || word == "NAME" && p.section != "COLUMNS" {
		return true
	}
	return known && len(words) < 3 || len(words) == 1 && !strings.HasPrefix(p.section, "OBJ")
}

func (p *parser) heading(words []string) error {
	name := strings.ToUpper(words[0])
	switch {
	case refused[name] != "":
		return p.wrong("%s has %s, and only linear constraints on continuous variables can be solved", name,
			refused[name])
	case !slices.Contains(sections, name):
		return p.wrong("%s is no section of an MPS file", suggest.Quote(words[0]))
	case p.sectionsFound[name]:
		return p.wrong("the section %s comes twice", name)
	}
	p.section, p.sectionsFound[name] = name, true
	p.needsMirrors = p.needsMirrors || name == "QMATRIX"
	switch {
	case len(words) == 1:
	case name == "NAME":
		p.Name = words[1]
	case name == "QSECTION" && words[1] != p.objective:
		return p.wrong("QSECTION has a quadratic constraint, and only linear ones can be solved")
	case strings.HasPrefix(name, "OBJ"):
		return p.data(" " + words[1])
	}
	return nil
}

// fields splits a line of data. With fixed columns, those that are blank are left out, as they are with free ones.
func (p *parser) fields(line string) []string {
	if !p.fixed || strings.HasPrefix(p.section, "OBJ") {
		return strings.Fields(line)
	}
	var fields []string
	// Each field runs up to the start of the next, so that nothing between them is passed over.
	starts := []int{0, 4, 14, 24, 39, 49, len(line)}
	for k, start := range starts[:len(starts)-1] {
		if start >= len(line) {
			break
		}
		end := min(starts[k+1], len(line))
		if field := strings.TrimSpace(line[start:end]); field != "" {
			fields = append(fields, field)
		}
	}
	return fields
}

// opensComment reports whether a field begins with $, and is no name.
func (p *parser) opensComment(field string) bool {
	if field[0] != '$' {
		return false
	}
	_, isRow := p.rowOf[field]
	_, isColumn := p.columnOf[field]
	return !isRow && !isColumn
}

func (p *parser) data(line string) error {
	fields := p.fields(line)
	if end := slices.IndexFunc(fields, p.opensComment); end > 1 {
		fields = fields[:end]
	}
	if len(fields) == 0 {
		return nil
	}
	switch p.section {
	case "OBJSENSE":
		sense := strings.ToUpper(fields[0])
		p.Maximize = slices.Contains([]string{"MAX", "MAXIMIZE", "MAXIMISE"}, sense)
		if !p.Maximize && !slices.Contains([]string{"MIN", "MINIMIZE", "MINIMISE"}, sense) {
			return p.wrong("the sense is %s; it must be MIN or MAX", suggest.Quote(fields[0]))
		}
		return nil
	case "OBJNAME":
		p.objective = fields[0]
		return nil
	case "ROWS", "LAZYCONS", "USERCUTS":
		return p.row(fields)
	case "COLUMNS":
		return p.column(fields)
	case "RHS", "RANGES":
		return p.rightSide(fields)
	case "BOUNDS":
		return p.bound(fields)
	case "QUADOBJ", "QMATRIX", "QSECTION":
		return p.quadratic(fields)
	}
	return p.wrong("%s belongs to no section; a program in MPS begins with NAME or ROWS",
		suggest.Quote(strings.TrimSpace(line)))
}

// finish gives the rows their bounds, and checks what only the whole file shows.
func (p *parser) finish() error {
	switch {
	case len(p.Columns) == 0:
		return p.wrong("it has no COLUMNS")
	case p.objective != "" && !p.hasObjective:
		return p.wrong("OBJNAME is %s, which is no row of type N", suggest.Quote(p.objective))
	}
	for _, e := range p.Q {
		one, other := p.seen[cell{'Q', e.I, e.J}].line, p.seen[cell{'Q', e.J, e.I}].line
		if p.needsMirrors && min(one, other) == 0 {
			p.line = max(one, other)
			return p.wrong("this entry of QMATRIX has no mirror; give both triangles, or name the section QUADOBJ")
		}
	}
	p.freeNegatives()
	for i, kind := range p.kinds {
		lower, upper, width := p.rhs[i], p.rhs[i], p.ranges[i]
		if math.IsNaN(width) && kind == 'E' {
			width = 0
		} else if math.IsNaN(width) {
			width = math.Inf(1)
		}
		if kind == 'L' || kind == 'E' && width < 0 {
			lower = below(upper, math.Abs(width))
		} else {
			upper = -below(-lower, math.Abs(width))
		}
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	return nil
}

// below returns x − width, where either may be infinite.
func below(x, width float64) float64 {
	if math.IsInf(width, 1) {
		return math.Inf(-1)
	}
	return x - width
}
