package cell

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

var powersOfTen = func() (p [23]float64) {
	for i := range p {
		p[i] = math.Pow10(i)
	}
	return p
}()

// Plain reads a cell that is [±]digits[.digits][e[±]digits].
func Plain(text []byte) (float64, Evidence, bool) {
	x, e, n := Scan(text)
	return x, e, n > 0 && n == len(text)
}

// Scan reads such a number at the start of b, and returns its length, or 0.
func Scan(b []byte) (x float64, e Evidence, n int) {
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
		if e = DotSure; fraction == 3 && whole >= 1 && whole <= 3 && b[first] != '0' {
			e = DotMaybe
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
			e = DotSure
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

// Styled reads a number with the given decimal mark, and digits in groups of three.
func Styled(text []byte, mark byte) (float64, bool) {
	s, negative, percent := undress(string(text))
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
	x, _, ok := Plain(digits)
	if negative {
		x = -x
	}
	return x, ok
}

// Number reads a cell with the given decimal mark or, if that is 0, with
// whichever fits. Where both fit it takes the dot, and says so in its evidence.
func Number(text []byte, mark byte) (float64, Evidence, bool) {
	x, e, ok := Plain(text)
	switch {
	case ok && mark == 0:
		return x, e, true
	case ok && (mark == '.' || e == 0):
		return x, 0, true
	case !bytes.ContainsAny(text, "0123456789") || len(text) > 400:
		return 0, 0, false
	case mark != 0:
		x, ok = Styled(text, mark)
		return x, 0, ok
	}
	dot, byDot := Styled(text, '.')
	comma, byComma := Styled(text, ',')
	switch {
	case !byDot:
		return comma, CommaSure, byComma
	case !byComma:
		return dot, DotSure, true
	case dot == comma:
		return dot, 0, true
	case bytes.IndexByte(text, ',') >= 0:
		return dot, CommaMaybe, true
	}
	return dot, DotMaybe, true
}
