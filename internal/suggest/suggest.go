// Package suggest shows names in messages, and finds the one that a mistyped name was meant to be.
package suggest

import (
	"fmt"
	"strconv"
	"strings"
)

// maxLength keeps the quadratic distance cheap; nobody types a longer name.
const maxLength = 64

// Nearest returns the name closest to typed, and whether it is close enough to be a slip.
func Nearest(typed string, names []string) (string, bool) {
	a := []rune(strings.ToLower(typed))
	best, least := "", len(a)/3+2
	for _, name := range names {
		b := []rune(strings.ToLower(name))
		if max(len(a), len(b)) > maxLength {
			continue
		}
		d := distance(a, b)
		if len(a) >= 3 && strings.HasPrefix(string(b), string(a)) {
			d = min(d, 1)
		}
		if d < least && d < len(a) {
			best, least = name, d
		}
	}
	return best, best != ""
}

// Hint returns a question that names the nearest name, or else a list of the first few.
func Hint(typed string, names []string) string {
	const shown = 14
	if name, ok := Nearest(typed, names); ok {
		return fmt.Sprintf("did you mean %q?", name)
	}
	if len(names) > shown {
		return fmt.Sprintf("choose from %s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return "choose from " + strings.Join(names, ", ")
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	var d [maxLength + 1][maxLength + 1]uint8
	for i := range len(a) + 1 {
		for j := range len(b) + 1 {
			if i == 0 || j == 0 {
				d[i][j] = uint8(i + j)
				continue
			}
			change := d[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			d[i][j] = min(change, d[i-1][j]+1, d[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return int(d[len(a)][len(b)])
}

// Quote shows a cell in a message.
func Quote[T string | []byte](cell T) string {
	const most = 60
	if len(cell) > most {
		return strconv.Quote(strings.ToValidUTF8(string(cell[:most]), "")) + "…"
	}
	return strconv.Quote(string(cell))
}

// Some shows the first few of a list.
func Some(names []string) string {
	const most = 8
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}
