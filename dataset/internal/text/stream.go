// Package text decodes delimited text: its encoding, its dialect and its cells. It is the only format that is sniffed.
package text

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// One thread parses blockSize of text at a time, and memory for it is taken up to maxSlab at a time.
const blockSize, maxSlab = 1 << 19, 3 << 21

// block is whole records in UTF-8, with "\n" for every line end.
type block struct {
	data []byte
	line int // of its first byte, from 1
}

// Stream hands out text as blocks.
type Stream struct {
	quoting quoting
	// Size is that of the text, or 0 if it is unknown.
	Size int64

	r        io.Reader
	settings *frame.Settings

	pending []byte // cleaned, and not yet handed out
	raw     []byte // the last bytes read, which may be half a character or line end
	slab    []byte // the memory that pending lies in
	line    int
	done    bool

	recoded, strict, sawUTF8, sawLegacy bool
}

// NamedEncoding returns nil for an empty name.
func NamedEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fitting.Invalid("the encoding %q is unknown; try utf-8, utf-16le, windows-1252 or iso-8859-2", name)
	}
	return e, nil
}

// markedEncoding returns the encoding that a file's first bytes show, if they show one.
func markedEncoding(head []byte) encoding.Encoding {
	for _, m := range []struct {
		mark string
		encoding.Encoding
	}{
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
		{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
	} {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.Encoding
		}
	}
	// Without a mark, UTF-16 shows by the zero in every other byte of digits and delimiters.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	for side, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if 5*zeros[side] > len(head) && 10*zeros[1-side] < zeros[side] {
			return unicode.UTF16(order, unicode.IgnoreBOM)
		}
	}
	return nil
}

const byteOrderMark = "\ufeff"

// Open finds the encoding of text of the given size, and passes over the lines to skip.
func Open(in *bufio.Reader, size int64, s *frame.Settings) (*Stream, error) {
	// A failure to read comes back with the first block.
	head, _ := in.Peek(512)
	t := &Stream{quoting: quotings[s.Quote], r: in, Size: size, settings: s, line: 1}
	e, marked := markedEncoding(head), bytes.HasPrefix(head, []byte(byteOrderMark))
	if e == nil && !marked {
		e, _ = NamedEncoding(s.Encoding)
	}
	t.strict = e != nil || marked
	if e != nil && e != unicode.UTF8 {
		t.r, t.Size, t.recoded = e.NewDecoder().Reader(in), 0, true
	}
	if err := t.fill(); err != nil {
		return nil, err
	}
	t.pending = bytes.TrimLeft(t.pending, byteOrderMark)
	return t, t.skip(s.Skip)
}

// fill adds one read's worth to pending.
func (t *Stream) fill() error {
	start := len(t.pending)
	if need := start + len(t.raw) + blockSize; cap(t.pending) < need {
		// A small file takes little, and a large one a whole batch at a time.
		if t.slab != nil {
			need = max(need+start/2, maxSlab)
		}
		t.slab = kernel.Make[byte](need)
		t.pending = append(t.slab[:0], t.pending...)
	}
	t.pending = append(t.pending, t.raw...)
	data := t.pending
	n, err := io.ReadFull(t.r, data[len(data):len(data)+blockSize])
	if t.done = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !t.done {
		return err
	}
	data = data[:len(data)+n]
	end := len(data)
	for !t.done && end > len(data)-utf8.UTFMax && (data[end-1] >= utf8.RuneSelf || data[end-1] == '\r') {
		if end--; utf8.RuneStart(data[end]) && (data[end] != '\r' || data[end-1] != '\r') {
			break
		}
	}
	t.raw, t.pending = append(t.raw[:0], data[end:]...), data[:start]
	fresh, err := t.clean(data[start:end])
	t.pending = append(t.pending, fresh...)
	return err
}

// clean returns newly read bytes as UTF-8 with plain line ends.
func (t *Stream) clean(data []byte) ([]byte, error) {
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, fault.New(fault.ErrMalformed, "it is neither text nor a format that can be read; export it as CSV, or name its --encoding")
	}
	if t.done {
		data = bytes.TrimSuffix(data, []byte{0x1a}) // the end-of-file mark of DOS
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if isASCII(data) {
		return data, nil
	}
	if utf8.Valid(data) && !t.sawLegacy {
		t.sawUTF8 = true
		return data, nil
	}
	line := t.line + bytes.Count(t.pending, newline)
	for row := range bytes.Lines(data) {
		if !isASCII(row) {
			valid := utf8.Valid(row)
			t.sawUTF8, t.sawLegacy = t.sawUTF8 || valid, t.sawLegacy || !valid
		}
		if t.sawLegacy && (t.sawUTF8 || t.strict) {
			return nil, fault.New(fault.ErrAmbiguous, "line %d: the text is partly UTF-8 and partly not; save it as UTF-8, or name its --encoding", line)
		}
		line++
	}
	t.settings.Note("The text is not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding.")
	return charmap.Windows1252.NewDecoder().Bytes(data)
}

var newline = []byte{'\n'}

func isASCII(data []byte) bool {
	var all uint64
	for ; len(data) >= 8; data = data[8:] {
		all |= binary.LittleEndian.Uint64(data)
	}
	for _, c := range data {
		all |= uint64(c)
	}
	return all&0x8080808080808080 == 0
}

// sampleLines are enough to tell a dialect by.
const sampleLines = 8

// Peek returns the first whole lines, without using them up.
func (t *Stream) Peek() ([]byte, error) {
	for seen, lines, last := 0, 0, 0; ; {
		if k := bytes.LastIndexByte(t.pending[seen:], '\n'); k >= 0 {
			lines, last = lines+bytes.Count(t.pending[seen:], newline), seen+k+1
		}
		switch seen = len(t.pending); {
		case t.done:
			return t.pending, nil
		case seen-last > fault.MaxLine:
			return nil, t.tooLong(t.line + lines)
		case lines >= sampleLines || lines > 1 && last > fault.MaxLine:
			return t.pending[:last], nil
		}
		if err := t.fill(); err != nil {
			return nil, err
		}
	}
}

func (t *Stream) tooLong(line int) error {
	return fault.New(fault.ErrLimit, "line %d is over %d MiB long, or opens a quote that is never closed", line, fault.MaxLine>>20)
}

// take uses up the first n bytes of pending.
func (t *Stream) take(n int) block {
	b := block{t.pending[:n:n], t.line}
	t.pending, t.line = t.pending[n:], t.line+bytes.Count(b.data, newline)
	return b
}

func (t *Stream) skip(lines int) error {
	for ; lines > 0; lines-- {
		end := bytes.IndexByte(t.pending, '\n')
		if end < 0 {
			sample, err := t.Peek()
			if end = bytes.IndexByte(sample, '\n'); err != nil || end < 0 {
				return cmp.Or(err, fault.ErrEmpty)
			}
		}
		t.take(end + 1)
	}
	return nil
}

// next returns the next block, which is empty at the end. Whole gives the length of the whole records at the start of its argument.
func (t *Stream) next(whole func([]byte) int) (block, error) {
	for want := blockSize / 2; !t.done; {
		if len(t.pending) >= want {
			if n := whole(t.pending); n > 0 {
				return t.take(n), nil
			}
			if want = 2 * len(t.pending); len(t.pending) > fault.MaxLine {
				return block{}, t.tooLong(t.line)
			}
			want = min(want, fault.MaxLine+1)
		}
		if err := t.fill(); err != nil {
			return block{}, err
		}
	}
	return t.take(len(t.pending)), nil
}

func wholeLines(data []byte) int { return bytes.LastIndexByte(data, '\n') + 1 }

// Lines calls visit for each line, without its end.
func (t *Stream) Lines(visit func(line int, data []byte) error) error {
	for {
		b, err := t.next(wholeLines)
		if err != nil || len(b.data) == 0 {
			return err
		}
		for row := range bytes.Lines(b.data) {
			if err := visit(b.line, bytes.TrimSuffix(row, newline)); err != nil {
				return err
			}
			b.line++
		}
	}
}

// batch is how many blocks are read before the threads parse them.
const batch = 8

// batches calls visit with one batch of blocks after another. Unless keep is set,
// a batch's memory is used again for the next.
func (t *Stream) batches(delimiter string, keep bool, visit func([]block) error) error {
	whole := wholeRecords(delimiter, t.quoting)
	for more := true; more; {
		var blocks []block
		for more && len(blocks) < batch {
			b, err := t.next(whole)
			if err != nil {
				return err
			}
			if more = len(b.data) > 0; more {
				blocks = append(blocks, b)
			}
		}
		if err := visit(blocks); err != nil {
			return err
		}
		if !keep {
			t.pending = append(t.slab[:0], t.pending...)
		}
	}
	return nil
}

// Records calls visit with the fields of each record.
func (t *Stream) Records(delimiter string, visit func(fields [][]byte)) error {
	return t.batches(delimiter, false, func(blocks []block) error {
		for _, b := range blocks {
			for s := (splitter{delimiter: delimiter, quoting: t.quoting, block: b}); s.next(); {
				visit(s.fields)
			}
		}
		return nil
	})
}

// Split returns the fields of one line.
func Split(line []byte, delimiter string) [][]byte {
	s := splitter{delimiter: delimiter, block: block{data: line}}
	s.next()
	return s.fields
}
