package text

import (
	"bytes"
	"io"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Unclosed is the error for text that ends inside quotes.
type Unclosed struct{ error }

func (u Unclosed) Unwrap() error { return u.error }

// Lines returns the number of lines that have been used up.
func (t *Delimited) Lines() int { return t.stream.line - 1 }

// Recoded reports whether the text is converted from another encoding, so that its bytes cannot be cut at will.
func (t *Delimited) Recoded() bool { return t.stream.recoded }

// Restart makes List read other text of the same shape and encoding, with no header, and count its lines from 1.
func (t *Delimited) Restart(r io.Reader, size int64) error {
	t.stream = &Stream{r: r, Size: size, settings: t.settings, line: 1, strict: t.stream.strict, quoting: t.quoting}
	err := t.stream.fill()
	t.stream.pending = bytes.TrimPrefix(t.stream.pending, []byte(byteOrderMark))
	return err
}

// Interleave makes List pass over all but the k-th of every n blocks.
func (t *Delimited) Interleave(k, n int) {
	seen := -1
	t.stream.Size /= int64(n)
	t.passes = func(block) bool {
		seen++
		return seen%n != k
	}
}

// findings are what a share of the text shows of the whole.
type findings struct {
	evidence           cell.Evidence
	sawUTF8, sawLegacy bool
}

// conclude settles what takes the shares of all the ranks to tell.
func (t *Delimited) conclude(r ranks.Ranks, own *listBlock, values []float64) error {
	var all findings
	var earlier cell.Evidence
	for rank, f := range ranks.Each(r, findings{own.evidence, t.stream.sawUTF8, t.stream.sawLegacy}) {
		if rank == r.Rank() {
			earlier = all.evidence
		}
		all = findings{all.evidence | f.evidence, all.sawUTF8 || f.sawUTF8, all.sawLegacy || f.sawLegacy}
	}
	if all.sawUTF8 && all.sawLegacy {
		return fault.New(fault.ErrAmbiguous, "the text is partly UTF-8 and partly not; save it as UTF-8, or name its --encoding")
	}
	if own.evidence = all.evidence; all.evidence&cell.Sure == cell.CommaSure {
		t.doubtCommas(t.settings.Log)
	}
	return own.settle(values, t.Delimiter, earlier)
}
