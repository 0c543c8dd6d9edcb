package dataset

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// evidence is what cells have shown about the decimal mark.
type evidence uint8

const (
	dotSure    evidence = 1 << iota // 1.5 or 1,234.5
	commaSure                       // 1,5 or 1.234,5
	dotMaybe                        // 1.234
	commaMaybe                      // 1,234

	sure, maybe = dotSure | commaSure, dotMaybe | commaMaybe
)

var powersOfTen = func() (p [23]float64) {
	for i := range p {
		p[i] = math.Pow10(i)
	}
	return p
}()

// parsePlain reads a cell that is [±]digits[.digits][e[±]digits].
func parsePlain(cell []byte) (float64, evidence, bool) {
	x, e, n := scanPlain(cell)
	return x, e, n > 0 && n == len(cell)
}

// scanPlain reads such a number at the start of b, and returns its length, or 0.
func scanPlain(b []byte) (x float64, e evidence, n int) {
	if len(b) == 0 {
		return 0, 0, 0
	}
	// Signs are as good as random, so they are handled without a branch.
	var first, negative int
	if b[0] == '-' {
		negative = 1
	}
	if first = negative; b[0] == '+' {
		first = 1
	}
	i, mantissa := first, uint64(0)
	for ; i < len(b) && b[i]-'0' < 10; i++ {
		mantissa = 10*mantissa + uint64(b[i]-'0')
	}
	whole, fraction := i-first, 0
	if i < len(b) && b[i] == '.' {
		i++
		if i+8 <= len(b) {
			var digits uint64
			digits, fraction = leadingDigits(binary.LittleEndian.Uint64(b[i:]))
			mantissa, i = mantissa*uint64(powersOfTen[fraction])+digits, i+fraction
		}
		for ; i < len(b) && b[i]-'0' < 10; i++ {
			mantissa, fraction = 10*mantissa+uint64(b[i]-'0'), fraction+1
		}
		if e = dotSure; fraction == 3 && whole >= 1 && whole <= 3 && b[first] != '0' {
			e = dotMaybe
		}
	}
	exponent := i < len(b) && b[i]|0x20 == 'e'
	switch {
	case whole+fraction == 0:
		return 0, 0, 0
	case whole+fraction <= 15 && !exponent:
		// Both numbers are exact, so the quotient is correctly rounded.
		return math.Float64frombits(math.Float64bits(float64(int64(mantissa))/powersOfTen[fraction]) | uint64(negative)<<63), e, i
	case exponent:
		if i++; i < len(b) && (b[i] == '-' || b[i] == '+') {
			i++
		}
		for i < len(b) && b[i]-'0' < 10 {
			i++
		}
		if e != 0 {
			e = dotSure
		}
	}
	x, err := strconv.ParseFloat(string(b[:i]), 64)
	if err != nil {
		return 0, 0, 0
	}
	return x, e, i
}

// leadingDigits returns the value and the number of the digits at the start of eight bytes.
func leadingDigits(word uint64) (value uint64, n int) {
	const ones = 0x0101010101010101
	word ^= '0' * ones
	n = bits.TrailingZeros64((word|(word+0x76*ones))&(0x80*ones)) / 8
	// With the digits at the top, neighbours are joined into pairs, fours and eight.
	word <<= 64 - 8*n
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return (word*10000 + word>>32) & 0xffffffff, n
}

// undress strips what spreadsheets put around a number: a currency, a per cent sign, brackets for a minus.
func undress(s string) (bare string, negative, percent bool) {
	padding := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) }
	s = strings.TrimFunc(strings.Replace(s, "−", "-", 1), padding)
	if inner, ok := strings.CutPrefix(s, "("); ok && strings.HasSuffix(s, ")") && !strings.Contains(s, "-") {
		s, negative = inner[:len(inner)-1], true
	} else if s, negative = strings.CutPrefix(s, "-"); !negative {
		s = strings.TrimPrefix(s, "+")
	}
	s, percent = strings.CutSuffix(s, "%")
	return strings.TrimFunc(s, padding), negative, percent
}

// parseStyled reads a number with the given decimal mark, and digits in groups of three.
func parseStyled(cell []byte, mark byte) (float64, bool) {
	s, negative, percent := undress(string(cell))
	digits, run, group := make([]byte, 0, len(s)+4), 0, rune(0)
	for len(s) > 0 && s[0] != mark && s[0]|0x20 != 'e' {
		r, size := utf8.DecodeRuneInString(s)
		switch s = s[size:]; {
		case r >= '0' && r <= '9':
			digits, run = append(digits, byte(r)), run+1
		case group == 0 && strings.ContainsRune(".,'’ \u00a0\u202f\u2009", r) && run >= 1 && run <= 3 && digits[0] != '0', r == group && run == 3:
			group, run = r, 0
		default:
			return 0, false
		}
	}
	if group != 0 && (run != 3 || s != "" && s[0] != mark) {
		return 0, false
	}
	if s != "" && s[0] == mark {
		s = "." + s[1:]
	}
	if digits = append(digits, s...); percent {
		digits = append(digits, "e-2"...)
	}
	x, _, ok := parsePlain(digits)
	if negative {
		x = -x
	}
	return x, ok
}

// parseNumber reads a cell with the given decimal mark or, if that is 0, with
// whichever fits. Where both fit it takes the dot, and says so in its evidence.
func parseNumber(cell []byte, mark byte) (float64, evidence, bool) {
	x, e, ok := parsePlain(cell)
	switch {
	case ok && mark == 0:
		return x, e, true
	case ok && (mark == '.' || e == 0):
		return x, 0, true
	case !bytes.ContainsAny(cell, "0123456789") || len(cell) > 400:
		return 0, 0, false
	case mark != 0:
		x, ok = parseStyled(cell, mark)
		return x, 0, ok
	}
	dot, byDot := parseStyled(cell, '.')
	comma, byComma := parseStyled(cell, ',')
	switch {
	case !byDot:
		return comma, commaSure, byComma
	case !byComma:
		return dot, dotSure, true
	case dot == comma:
		return dot, 0, true
	case bytes.IndexByte(cell, ',') >= 0:
		return dot, commaMaybe, true
	}
	return dot, dotMaybe, true
}

func isNumber(cell string) bool {
	_, _, ok := parseNumber([]byte(cell), 0)
	return ok
}

func isMissing(cell []byte) bool {
	if cell = bytes.TrimSpace(cell); len(cell) > 4 {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", "na", "n/a", "#n/a", "nan", "-nan", "null", "?", "<na>", `\n`:
		return true
	}
	return false
}

func isText(cell string) bool { return !isNumber(cell) && !isMissing([]byte(cell)) }

// decide returns the decimal mark of a column, from its own evidence and then
// that of the file, or 0 if there is no telling.
func decide(column, file evidence, delimiter string) byte {
	known := column & sure
	if known == 0 && column&maybe != 0 {
		known = file & sure
	}
	switch {
	case known == commaSure:
		return ','
	case known == sure:
		return 0
	case known == dotSure || column&maybe == 0:
		return '.'
	case column&maybe == dotMaybe && delimiter != ";":
		// Semicolons are used where the comma is the decimal mark, and a dot may group thousands.
		return '.'
	}
	return 0
}

// undecided is the error for a column in which decide found no mark, given a cell that shows why.
func undecided(place string, column evidence, cell []byte) error {
	if column&sure == sure {
		return fail(ErrAmbiguous, "%s: %s has a decimal mark that others in its column do not; mend it, or give --decimal", place, quote(cell))
	}
	return fail(ErrAmbiguous, "%s: in %s the separator may be a decimal mark or group thousands; give --decimal . or --decimal ,", place, quote(cell))
}

func (o *Options) mark() byte {
	if o.Decimal == "" {
		return 0
	}
	return o.Decimal[0]
}

// blames reports whether a cell is the one to show for a column with no mark,
// given the evidence of the column, of the cells so far and of this one.
func blames(column, seen, cell evidence) bool {
	return seen&sure == sure || column&sure != sure && cell&maybe != 0
}
