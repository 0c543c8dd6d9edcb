package format

import (
	"math"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

var (
	minimumWords = []string{"minimize", "minimise", "minimum", "min"}
	maximumWords = []string{"maximize", "maximise", "maximum", "max"}
)

// lpSections has the section that each heading opens.
var lpSections = map[string]string{
	"subject to": "rows", "such that": "rows", "st": "rows", "s.t.": "rows", "st.": "rows", "lazy constraints": "rows",
	"user cuts": "cuts", "bounds": "bounds", "bound": "bounds", "end": "end",
	"general": "integers", "generals": "integers", "gen": "integers", "integer": "integers", "integers": "integers",
	"binary": "integers", "binaries": "integers", "bin": "integers", "semi": "integers", "semis": "integers",
	"sos": "other", "general constraints": "other", "pwlobj": "other",
}

// isLP reports whether a text begins as one in the LP format does.
func isLP(text string) bool {
	first := newLexer(text).ahead[0]
	return first.is(minimumWords...) || first.is(maximumWords...) || strings.HasPrefix(strings.TrimSpace(text), "\\")
}

type lpParser struct {
	File
	lexer
	columnOf map[string]int
	rowLines map[string]int
}

func parseLP(text string) (*File, error) {
	p := &lpParser{lexer: newLexer(text), columnOf: map[string]int{}, rowLines: map[string]int{}}
	if err := p.objective(); err != nil {
		return nil, err
	}
	var section string
	var opening token
	for section != "end" {
		var err error
		switch next, words := p.heading(); {
		case next != "":
			section, opening = next, p.ahead[0]
			for range words {
				p.take()
			}
		case p.ahead[0].kind == endOfText:
			err = wrongAt(p.ahead[0].line, "it ends with no End; it may have been cut short")
		case section == "rows" || section == "cuts":
			err = p.constraint(section == "rows")
		case section == "bounds":
			err = p.bound()
		case section == "integers":
			err = wrongAt(opening.line, "the section %s %s", opening.text, onlyContinuous)
		case section == "other":
			err = wrongAt(opening.line, "the section %s cannot be solved; only linear constraints can", opening.text)
		default:
			err = p.expected("+, - or Subject To")
		}
		if err != nil {
			return nil, err
		}
	}
	if len(p.Columns) == 0 {
		return nil, wrongAt(opening.line, "it has no variables")
	}
	p.nameRows()
	return &p.File, nil
}

// heading returns the section that the next words open, if they do, and how many they are. A variable may have such a
// name too, but is then followed on its line by a sign.
func (p *lpParser) heading() (section string, words int) {
	first, second := p.ahead[0], p.ahead[1]
	if first.kind != aName || !first.first || len(first.text) > len("binaries") {
		return "", 0
	}
	word := strings.ToLower(first.text)
	if second.kind == aName && !second.first && lpSections[word+" "+strings.ToLower(second.text)] != "" {
		return lpSections[word+" "+strings.ToLower(second.text)], 2
	}
	if word == "semi" && second.kind == '-' && p.ahead[2].is("continuous") {
		return "integers", 3
	}
	if second.first || second.kind == endOfText || second.kind == aNumber || second.kind == aName && !second.is("free") {
		return lpSections[word], 1
	}
	return "", 0
}

// isVariable reports whether the next token is one.
func (p *lpParser) isVariable() bool {
	section, _ := p.heading()
	_, isNumber := p.ahead[0].value()
	return p.ahead[0].kind == aName && section == "" && !isNumber && p.ahead[1].kind != ':'
}

func (p *lpParser) expected(what string) error {
	next := p.ahead[0]
	if next.kind == endOfText {
		return wrongAt(next.line, "it ends where %s should follow; it may have been cut short", what)
	}
	return wrongAt(next.line, "it has %s where %s should be", suggest.Quote(next.text), what)
}

func (p *lpParser) accept(k kind) bool {
	if p.ahead[0].kind != k {
		return false
	}
	p.take()
	return true
}

// label takes the name before a colon, if there is one.
func (p *lpParser) label() string {
	if next := p.ahead[0].kind; next != aName && next != aNumber || p.ahead[1].kind != ':' {
		return ""
	}
	name := p.take().text
	p.take()
	return name
}

func (p *lpParser) variable() (int, error) {
	if !p.isVariable() {
		return 0, p.expected("a variable")
	}
	name := p.take().text
	j, known := p.columnOf[name]
	if !known {
		j = p.addColumn(name)
		p.columnOf[name] = j
	}
	return j, nil
}

// sign takes any signs, and reports whether there was one.
func (p *lpParser) sign() (sign float64, found bool) {
	for sign = 1; ; found = true {
		if p.accept('-') {
			sign = -sign
		} else if !p.accept('+') {
			return sign, found
		}
	}
}

// limit takes a number with its sign, which may be infinite.
func (p *lpParser) limit() (float64, error) {
	sign, _ := p.sign()
	x, ok := p.ahead[0].value()
	if !ok {
		return 0, p.expected("a number")
	}
	p.take()
	return asBound(sign * x), nil
}

// eachTerm calls term after each sign and coefficient of a sum, until no sign follows.
func (p *lpParser) eachTerm(term func(weight float64, hasNumber bool) error) error {
	for first := true; ; first = false {
		weight, signed := p.sign()
		hasNumber := p.ahead[0].kind == aNumber
		if opens := first && (hasNumber || p.ahead[0].kind == '[' || p.isVariable()); !signed && !opens {
			return nil
		}
		if x, ok := p.ahead[0].value(); hasNumber && !ok {
			return p.expected("a finite number")
		} else if hasNumber {
			weight *= x
			p.take()
			p.accept('*')
		}
		if err := term(weight, hasNumber); err != nil {
			return err
		}
	}
}

// sum reads an expression, and returns its constant. Only the objective may have a quadratic part.
func (p *lpParser) sum(isObjective bool, add func(j int, weight float64)) (constant float64, err error) {
	err = p.eachTerm(func(weight float64, hasNumber bool) error {
		switch {
		case p.ahead[0].kind == '[' && !isObjective:
			return wrongAt(p.ahead[0].line, "this constraint is quadratic, and only linear ones can be solved")
		case p.accept('['):
			return p.quadratic(weight)
		case hasNumber && !p.isVariable():
			constant += weight
			return nil
		}
		j, err := p.variable()
		if err == nil {
			add(j, weight)
		}
		return err
	})
	return constant, err
}

// quadratic reads the rest of [ 2 x ^ 2 + x * y ] / 2.
func (p *lpParser) quadratic(factor float64) error {
	err := p.eachTerm(func(weight float64, _ bool) error {
		i, err := p.variable()
		j := i
		switch {
		case err != nil:
		case p.accept('*'):
			j, err = p.variable()
		case !p.accept('^') || !p.acceptTwo():
			err = p.expected("^ 2, or * and a variable")
		}
		if i != j {
			weight /= 2 // the mirror has the rest
		}
		p.Q = append(p.Q, Entry{max(i, j), min(i, j), factor * weight})
		return err
	})
	if err != nil || p.accept(']') && p.accept('/') && p.acceptTwo() {
		return err
	}
	return p.expected("the end of a quadratic part, ] / 2,")
}

func (p *lpParser) acceptTwo() bool {
	x, _ := p.ahead[0].value()
	return x == 2 && p.accept(aNumber)
}

func (p *lpParser) objective() (err error) {
	sense := p.ahead[0]
	if p.Maximize = sense.is(maximumWords...); !p.Maximize && !sense.is(minimumWords...) {
		return p.expected("Minimize or Maximize")
	}
	if p.take(); p.ahead[0].kind == ':' {
		return wrongAt(sense.line, "it seems to be in lp_solve's format; write it in MPS, or in the LP format of CPLEX")
	}
	p.label()
	p.Constant, err = p.sum(true, func(j int, weight float64) { p.Cost[j] += weight })
	if err == nil && (kernel.FirstNonFinite(p.Cost) >= 0 || !kernel.Finite(p.Constant)) {
		return wrongAt(sense.line, "the objective's terms add up to more than a number can be")
	}
	return err
}

// within narrows a pair of bounds by a comparison with a limit, which stands on its right or else on its left.
func within(lower, upper *float64, sign token, limit float64, onRight bool) {
	if sign.kind == equals || (sign.kind == atMost) == onRight {
		*upper = limit
	}
	if sign.kind == equals || (sign.kind == atLeast) == onRight {
		*lower = limit
	}
}

// comparison reads [limit sign] subject [sign limit], of which one side must be there.
func (p *lpParser) comparison(subject func() (lower, upper *float64, err error)) error {
	var left token
	var limit float64
	number := 0
	if next := p.ahead[0].kind; next == '+' || next == '-' {
		number = 1
	}
	if x, ok := p.ahead[number].value(); ok && p.ahead[number+1].compares() {
		sign, _ := p.sign()
		p.take()
		limit, left = asBound(sign*x), p.take()
	}
	lower, upper, err := subject()
	if err != nil || lower == nil {
		return err
	}
	if left.compares() {
		if within(lower, upper, left, limit, false); !p.ahead[0].compares() {
			return nil
		}
	}
	if next := p.ahead[0]; !next.compares() {
		return p.expected("+, -, <=, >= or =")
	} else if left.compares() && (next.kind != left.kind || next.kind == equals) {
		return wrongAt(next.line, "the two signs of a range must both be <= or both be >=")
	}
	right := p.take()
	if limit, err = p.limit(); err != nil {
		return err
	}
	within(lower, upper, right, limit, true)
	return nil
}

// constraint reads one. A cut is dropped, since it only says what whole numbers imply.
func (p *lpParser) constraint(keep bool) error {
	line, name, i := p.ahead[0].line, p.label(), len(p.Rows)
	if first, twice := p.rowLines[name]; twice && name != "" {
		return wrongAt(line, "the row %s has the name of that in line %d", suggest.Quote(name), first)
	}
	lower, upper, constant := math.Inf(-1), math.Inf(1), 0.0
	err := p.comparison(func() (_, _ *float64, err error) {
		constant, err = p.sum(false, func(j int, weight float64) {
			if keep {
				p.A = append(p.A, Entry{i, j, weight})
			}
		})
		return &lower, &upper, err
	})
	if err != nil {
		return err
	}
	// What follows on the line must not be taken for the start of another constraint.
	if next := p.ahead[0]; !next.first && next.kind != endOfText && p.ahead[1].kind != ':' {
		return wrongAt(next.line, "%s follows the right side, which must be one number; move the rest to the left", suggest.Quote(next.text))
	}
	if !kernel.Finite(constant) {
		return wrongAt(line, "its constants add up to more than a number can be")
	}
	if p.rowLines[name] = line; keep {
		p.Rows, p.RowLower, p.RowUpper = append(p.Rows, name), append(p.RowLower, lower-constant), append(p.RowUpper, upper-constant)
	}
	return nil
}

func (p *lpParser) bound() error {
	return p.comparison(func() (lower, upper *float64, err error) {
		j, err := p.variable()
		if err != nil {
			return nil, nil, err
		}
		if next := p.ahead[0]; next.is("free") && !next.first {
			p.take()
			p.Lower[j], p.Upper[j] = math.Inf(-1), math.Inf(1)
			return nil, nil, nil
		}
		return &p.Lower[j], &p.Upper[j], nil
	})
}

// nameRows calls those with no name c1, c2 and so on by their place, as CPLEX does.
func (p *lpParser) nameRows() {
	for i, name := range p.Rows {
		if name != "" {
			continue
		}
		for name = "c" + strconv.Itoa(i+1); p.rowLines[name] > 0; {
			name += "_"
		}
		p.Rows[i] = name
	}
}
