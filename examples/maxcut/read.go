package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/semidefinite"
)

const maxNodes = 1 << 23

// line has the numbers at the start of one.
type line struct {
	place   int
	numbers []float64
	more    bool // a word that is no number follows them, and starts no comment
}

func (l line) wrong(want string) error { return fmt.Errorf("line %d: it must hold %s", l.place, want) }

// whole reports whether number k is a whole one in a range.
func (l line) whole(k, least, most int) bool {
	return k < len(l.numbers) && l.numbers[k] == math.Trunc(l.numbers[k]) && l.numbers[k] >= float64(least) && l.numbers[k] <= float64(most)
}

// numbered returns the lines that start with a number. Others are comments.
func numbered(text string) (lines []line) {
	for k, content := range strings.Split(text, "\n") {
		l := line{place: k + 1}
		for word := range strings.FieldsFuncSeq(content, func(r rune) bool { return strings.ContainsRune(" \t\r,{}()=\ufeff", r) }) {
			x, err := strconv.ParseFloat(word, 64)
			if err != nil {
				l.more = !strings.ContainsAny(word[:1], `#%*"`)
				break
			}
			l.numbers = append(l.numbers, x)
		}
		if l.numbers != nil {
			lines = append(lines, l)
		}
	}
	return lines
}

func read(path string) (p semidefinite.Program, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return p, err
	}
	parse := parseGraph
	if strings.HasSuffix(path, ".dat-s") {
		parse = parseSDPA
	}
	if p, err = parse(numbered(string(text))); err != nil {
		return p, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

func parseGraph(lines []line) (p semidefinite.Program, err error) {
	if len(lines) == 0 || !lines[0].whole(0, 1, maxNodes) || !lines[0].whole(1, len(lines)-1, len(lines)-1) {
		return p, fmt.Errorf("its first line must hold the number of nodes, and that of the %d edges below", max(0, len(lines)-1))
	}
	nodes, edges := int(lines[0].numbers[0]), []semidefinite.Entry{}
	for _, l := range lines[1:] {
		if !l.whole(0, 1, nodes) || !l.whole(1, 1, nodes) || len(l.numbers) > 3 || l.more {
			return p, l.wrong(fmt.Sprintf("two nodes from 1 to %d, and perhaps a weight", nodes))
		}
		edges = append(edges, entry(int(l.numbers[0])-1, int(l.numbers[1])-1, append(l.numbers, 1)[2]))
	}
	return relaxation(nodes, edges), nil
}

// parseSDPA reads the program that maximizes ⟨F₀, X⟩ with ⟨Fₖ, X⟩ = cₖ.
func parseSDPA(lines []line) (p semidefinite.Program, err error) {
	const head = 3
	if len(lines) <= head || !lines[0].whole(0, 1, maxNodes) || !lines[1].whole(0, 1, 1) || !lines[2].whole(0, 1, maxNodes) {
		return p, errors.New("it must start with the number of constraints, a 1 for its one block, and the size of that")
	}
	count := int(lines[0].numbers[0])
	p.N, lines = int(lines[2].numbers[0]), lines[head:]
	for ; len(p.Rows) < count && len(lines) > 0; lines = lines[1:] {
		for _, c := range lines[0].numbers {
			p.Rows = append(p.Rows, semidefinite.Row{Lower: c, Upper: c})
		}
	}
	if len(p.Rows) != count {
		return p, fmt.Errorf("it has %d right-hand sides for %d constraints", len(p.Rows), count)
	}
	seen := map[[3]int]int{} // the line of each entry
	for _, l := range lines {
		if len(l.numbers) != 5 || l.more || slices.Contains([]bool{l.whole(0, 0, count), l.whole(1, 1, 1), l.whole(2, 1, p.N), l.whole(3, 1, p.N)}, false) {
			return p, l.wrong("a matrix, the block 1, a row, a column and a value")
		}
		e := entry(int(l.numbers[2])-1, int(l.numbers[3])-1, l.numbers[4])
		k := int(l.numbers[0])
		cell := [3]int{k, min(e.I, e.J), max(e.I, e.J)}
		if first, twice := seen[cell]; twice {
			return p, fmt.Errorf("line %d repeats the entry of line %d, or its mirror; give one triangle only", l.place, first)
		}
		seen[cell] = l.place
		if k > 0 {
			p.Rows[k-1].A = append(p.Rows[k-1].A, e)
		} else {
			p.Cost = append(p.Cost, entry(e.I, e.J, -e.Value))
		}
	}
	return p, nil
}
