package format

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// names makes those of a file legal and distinct.
type names struct {
	legal func(name string) string
	taken map[string]bool
}

// newNames returns the given ones in that form. Those that are legal keep theirs.
func newNames(given []string, legal func(string) string) (*names, []string) {
	n, all := &names{legal, map[string]bool{}}, make([]string, len(given))
	for k, name := range given {
		if legal(name) == name && !n.taken[name] {
			all[k], n.taken[name] = name, true
		}
	}
	for k, name := range given {
		if all[k] == "" {
			all[k] = n.add(name)
		}
	}
	return n, all
}

// add returns a new name that is like the given one.
func (n *names) add(name string) string {
	stem := n.legal(name)
	name = stem
	for k := len(n.taken); n.taken[name]; k++ {
		name = stem + "_" + strconv.Itoa(k)
	}
	n.taken[name] = true
	return name
}

// replaced puts "_" for each character that is not allowed, and before a name that begins with one of the openers.
func replaced(name, openers string, allowed func(rune) bool) string {
	const longest = 240 // readers take 255 bytes
	name = strings.Map(func(r rune) rune {
		if allowed(r) {
			return r
		}
		return '_'
	}, strings.ToValidUTF8(name[:min(len(name), longest)], "_"))
	if name == "" || strings.IndexByte(openers, name[0]) >= 0 {
		return "_" + name
	}
	return name
}

func mpsName(name string) string {
	return replaced(name, "$*'", func(r rune) bool { return unicode.IsGraphic(r) && !unicode.IsSpace(r) })
}

func lpName(name string) string {
	name = replaced(name, "0123456789.;", func(r rune) bool {
		return r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("!\"#$%&(),.;?@_'`{}|~", r))
	})
	// Some readers take any name that begins like these for a number.
	word := strings.ToLower(name)
	if lpSections[word] != "" || strings.HasPrefix(word, "inf") || strings.HasPrefix(word, "nan") ||
		slices.Contains(slices.Concat(minimumWords, maximumWords, []string{"free", "subject", "such"}), word) {
		return "_" + name
	}
	return name
}

// number has all the digits. Infinity is written as 1e+30, which all readers take.
func number(x float64) string {
	if math.IsInf(x, 0) {
		x = math.Copysign(1e30, x)
	}
	return strconv.FormatFloat(x+0, 'g', -1, 64)
}

// printer keeps the first error for its Flush.
type printer struct{ *bufio.Writer }

func (p printer) printf(format string, args ...any) { _, _ = fmt.Fprintf(p, format, args...) }

// WriteMPS writes a program with free columns.
func WriteMPS(w io.Writer, f *File) error {
	out := printer{bufio.NewWriter(w)}
	rowNames, rows := newNames(f.Rows, mpsName)
	_, columns := newNames(f.Columns, mpsName)
	objective := rowNames.add("objective")
	if out.printf("NAME %s\n", mpsName(cmp.Or(f.Name, "program"))); f.Maximize {
		out.printf("OBJSENSE\n    MAX\n")
	}
	out.printf("ROWS\n N %s\n", objective)
	var sides, ranges strings.Builder
	for i, name := range rows {
		lower, upper := asBound(f.RowLower[i]), asBound(f.RowUpper[i])
		kind, side := 'L', upper
		switch width := upper - lower; {
		case lower == upper:
			kind = 'E'
		case lower > upper:
			return malformed(fmt.Sprintf("the bounds of the row %q cross, which MPS cannot state; write the LP format", name))
		case math.IsInf(width, 1) && !math.IsInf(lower, -1):
			kind, side = 'G', lower
		case !math.IsInf(width, 1):
			// The other bound is found by a sum, whose rounding is least from the smaller one.
			if math.Abs(lower) < math.Abs(upper) {
				kind, side = 'G', lower
			}
			fmt.Fprintf(&ranges, "    RANGE %s %s\n", name, number(width))
		}
		if out.printf(" %c %s\n", kind, name); side != 0 {
			fmt.Fprintf(&sides, "    RHS %s %s\n", name, number(side))
		}
	}
	out.printf("COLUMNS\n")
	entries := slices.SortedStableFunc(slices.Values(f.A), func(a, b Entry) int { return a.J - b.J })
	for j, name := range columns {
		if f.Cost[j] != 0 || len(entries) == 0 || entries[0].J != j {
			out.printf("    %s %s %s\n", name, objective, number(f.Cost[j]))
		}
		for ; len(entries) > 0 && entries[0].J == j; entries = entries[1:] {
			out.printf("    %s %s %s\n", name, rows[entries[0].I], number(entries[0].Value))
		}
	}
	if out.printf("RHS\n%s", sides.String()); f.Constant != 0 {
		out.printf("    RHS %s %s\n", objective, number(-f.Constant))
	}
	if ranges.Len() > 0 {
		out.printf("RANGES\n%s", ranges.String())
	}
	out.printf("BOUNDS\n")
	for j, name := range columns {
		out.mpsBounds(name, asBound(f.Lower[j]), asBound(f.Upper[j]))
	}
	if f.Q != nil {
		out.printf("QUADOBJ\n")
	}
	for _, e := range slices.SortedStableFunc(slices.Values(f.Q), func(a, b Entry) int { return a.J - b.J }) {
		out.printf("    %s %s %s\n", columns[e.J], columns[e.I], number(e.Value))
	}
	out.printf("ENDATA\n")
	return out.Flush()
}

func (p printer) mpsBounds(name string, lower, upper float64) {
	switch {
	case lower == upper:
		p.printf(" FX BOUND %s %s\n", name, number(lower))
		return
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		p.printf(" FR BOUND %s\n", name)
	case math.IsInf(lower, -1):
		p.printf(" MI BOUND %s\n", name)
	case lower != 0 || upper < 0:
		p.printf(" LO BOUND %s %s\n", name, number(lower))
	}
	if !math.IsInf(upper, 1) {
		p.printf(" UP BOUND %s %s\n", name, number(upper))
	}
}

// sum is an expression of the LP format that is being written, in short lines.
type sum struct {
	printer
	terms int
}

func (s *sum) add(weight float64, of string) {
	const perLine = 4
	if s.terms++; s.terms%perLine == 1 && s.terms > 1 {
		s.printf("\n   ")
	}
	sign := '+'
	if weight < 0 {
		sign = '-'
	}
	s.printf(" %c %s", sign, strings.TrimSpace(number(math.Abs(weight))+" "+of))
}

// WriteLP writes a program in the LP format. Every variable is in the objective, so that they keep their order.
func WriteLP(w io.Writer, f *File) error {
	out := printer{bufio.NewWriter(w)}
	rowNames, rows := newNames(f.Rows, lpName)
	_, columns := newNames(f.Columns, lpName)
	out.printf("%s\n %s:", map[bool]string{false: "Minimize", true: "Maximize"}[f.Maximize], rowNames.add("objective"))
	out.lpObjective(f, columns)
	out.printf("\nSubject To\n")
	rest := f.A
	for i, name := range rows {
		count := 0
		for count < len(rest) && rest[count].I == i {
			count++
		}
		entries := rest[:count]
		if rest = rest[count:]; count == 0 {
			entries = []Entry{{}} // a row needs a term
		}
		row := func(name, sign string, side float64) {
			out.printf(" %s:", name)
			s := sum{printer: out}
			for _, e := range entries {
				s.add(e.Value, columns[e.J])
			}
			out.printf(" %s %s\n", sign, number(side))
		}
		switch lower, upper := asBound(f.RowLower[i]), asBound(f.RowUpper[i]); {
		case lower == upper:
			row(name, "=", lower)
		case math.IsInf(lower, -1):
			row(name, "<=", upper)
		case math.IsInf(upper, 1):
			row(name, ">=", lower)
		default:
			row(rowNames.add(name+"_lo"), ">=", lower)
			row(rowNames.add(name+"_up"), "<=", upper)
		}
	}
	out.printf("Bounds\n")
	for j, name := range columns {
		out.lpBounds(name, asBound(f.Lower[j]), asBound(f.Upper[j]))
	}
	out.printf("End\n")
	return out.Flush()
}

func (p printer) lpObjective(f *File, columns []string) {
	s := sum{printer: p}
	for j, name := range columns {
		s.add(f.Cost[j], name)
	}
	if f.Q != nil {
		p.printf(" + [")
		for _, e := range f.Q {
			if e.I == e.J {
				s.add(e.Value, columns[e.I]+" ^ 2")
			} else {
				s.add(2*e.Value, columns[e.J]+" * "+columns[e.I])
			}
		}
		p.printf(" ] / 2")
	}
	if f.Constant != 0 {
		s.add(f.Constant, "")
	}
}

func (p printer) lpBounds(name string, lower, upper float64) {
	switch {
	case lower == upper:
		p.printf(" %s = %s\n", name, number(lower))
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		p.printf(" %s free\n", name)
	case math.IsInf(lower, -1):
		p.printf(" -inf <= %s <= %s\n", name, number(upper))
	case !math.IsInf(upper, 1):
		p.printf(" %s <= %s <= %s\n", number(lower), name, number(upper))
	case lower != 0:
		p.printf(" %s >= %s\n", name, number(lower))
	}
}
