package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// A model holds names, levels and ids as the release that fitted it read them. Where a
// later one spells a cell in another way, a file that is read for the model gets the model's spelling.

// namesFor returns the table's names, as the schema spells them.
func (t *Table) namesFor(s *Schema) []string {
	typed, ok := t.data.(*frame.Typed)
	if !ok || typed.Former == nil {
		return t.Names
	}
	names, known := make([]string, len(t.Names)), among(s.Columns)
	for j, name := range t.Names {
		names[j] = typed.Spelling(j, name, known)
	}
	return names
}

// respell gives the columns in use the schema's spelling, until undo is called. Those with no levels hold numbers.
func (p *plan) respell(levels map[int][]string) (undo func()) {
	typed, ok := p.data.(*frame.Typed)
	if !ok {
		return func() {}
	}
	known := map[int]func(string) bool{}
	for _, j := range p.used() {
		if known[j] = cell.IsNumber; levels[j] != nil {
			known[j] = among(levels[j])
		}
	}
	return typed.Respell(known)
}

// adopt gives the table the schema's spelling for good, if it has the schema's columns and its target.
func (t *Table) adopt(s *Schema) {
	if typed, ok := t.data.(*frame.Typed); !ok || typed.Former == nil {
		return
	}
	p := t.planFor(s)
	if levels, err := p.match(true); err == nil {
		copy(t.Names, t.namesFor(s))
		p.respell(levels)
	}
}

// respellIDs gives a file's ids the spelling of Options.Model.
func (r *reader) respellIDs(typed *frame.Typed) {
	m := r.options.Model
	if typed.Former == nil || m == nil {
		return
	}
	isID, known := among(slices.Concat(m.Users(), m.Items())), map[int]func(string) bool{}
	for j, name := range typed.Top.Names {
		typed.Top.Names[j], known[j] = typed.Spelling(j, name, isID), isID
	}
	typed.Respell(known)
}

// among returns a test for the texts, which costs nothing until it is used.
func among(texts []string) func(string) bool {
	index := sync.OnceValue(func() *directory { return newDirectory(texts) })
	return func(text string) bool {
		_, ok := index().exact[text]
		return ok
	}
}

// formerSpelling returns what earlier releases made of a text with a quote that a backslash escapes, or of a number whose format has a unit such as "[mm]".
func formerSpelling(text string) string {
	if before, after, ok := strings.Cut(text, `"`); ok {
		return before + `\` + strings.ReplaceAll(after, `"`, `\"`) + `"`
	}
	if days, _, ok := cell.Plain([]byte(text)); ok && days >= 0 && days < 1e6 {
		millis := int64(math.Round(days * 86400e3))
		return fmt.Sprintf("%02d:%s", millis/3600e3, time.UnixMilli(millis).UTC().Format("04:05.999"))
	}
	return text
}
