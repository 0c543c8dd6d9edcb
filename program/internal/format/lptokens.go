package format

import (
	"slices"
	"strconv"
	"strings"
)

// kind is that of a token of the LP format. A sign is its own character.
type kind byte

const (
	endOfText kind = 0
	aName     kind = 'a'
	aNumber   kind = '0'
	atMost    kind = '<'
	atLeast   kind = '>'
	equals    kind = '='
)

type token struct {
	kind  kind
	text  string
	line  int
	first bool // on its line
}

func (t token) compares() bool { return t.kind == atMost || t.kind == atLeast || t.kind == equals }

func (t token) is(words ...string) bool {
	return t.kind == aName && slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, t.text) })
}

// value returns the number that it is, which may be infinite, and whether it is one.
func (t token) value() (float64, bool) {
	if t.kind != aNumber && !t.is("inf", "infinity") {
		return 0, false
	}
	x, err := strconv.ParseFloat(t.text, 64)
	return x, err == nil
}

// lexer splits a text into tokens. It looks three ahead.
type lexer struct {
	rest  string
	line  int
	ahead [3]token
}

func newLexer(text string) lexer {
	l := lexer{rest: text, line: 1}
	for range l.ahead {
		l.take()
	}
	return l
}

// take returns the next token.
func (l *lexer) take() token {
	taken, last := l.ahead[0], l.ahead[2].line
	l.skipBlanks()
	t := token{line: l.line, first: l.line != last}
	size := 0
	if l.rest != "" {
		t.kind, size = scan(l.rest)
	}
	t.text, l.rest = l.rest[:size], l.rest[size:]
	l.ahead = [3]token{l.ahead[1], l.ahead[2], t}
	return taken
}

// skipBlanks passes over those, and over comments, which run from a backslash to the end of the line.
func (l *lexer) skipBlanks() {
	for l.rest != "" {
		switch c := l.rest[0]; {
		case c == '\\':
			end := strings.IndexByte(l.rest, '\n')
			if end < 0 {
				end = len(l.rest)
			}
			l.rest = l.rest[end:]
			continue
		case c == '\n':
			l.line++
		case c > ' ':
			return
		}
		l.rest = l.rest[1:]
	}
}

const signs = "+-*^:[]<>="

// scan returns the kind and the size of the token that a text begins with.
func scan(text string) (kind, int) {
	switch pair := text[:min(2, len(text))]; {
	case pair == "<=" || pair == "=<":
		return atMost, 2
	case pair == ">=" || pair == "=>":
		return atLeast, 2
	case pair == "==":
		return equals, 2
	case strings.IndexByte(signs+"/", text[0]) >= 0:
		return kind(text[0]), 1
	case isDigit(text, 0) || text[0] == '.' && isDigit(text, 1):
		return aNumber, numberSize(text)
	}
	// A name may have indices in brackets, as x[1,2] has.
	depth := 0
	for k := range len(text) {
		switch c := text[k]; {
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case c <= ' ' || c == '\\' || depth == 0 && strings.IndexByte(signs, c) >= 0:
			return aName, k
		}
	}
	return aName, len(text)
}

func isDigit(text string, k int) bool { return k < len(text) && '0' <= text[k] && text[k] <= '9' }

func numberSize(text string) (size int) {
	for isDigit(text, size) || size < len(text) && text[size] == '.' {
		size++
	}
	if size+1 < len(text) && (text[size] == 'e' || text[size] == 'E') {
		end := size + 1
		if text[end] == '+' || text[end] == '-' {
			end++
		}
		for ; isDigit(text, end); end++ {
			size = end + 1
		}
	}
	return size
}
