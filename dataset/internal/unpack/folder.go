package unpack

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Part is one Parquet file.
type Part struct {
	// Name is its path within the folder, or empty if there is no folder.
	Name string
	Data *io.SectionReader
	// Keys and Values come from the folders named KEY=VALUE that it lies in.
	// RawKeys are the keys with their escapes.
	Keys, RawKeys, Values []string
}

var digits = regexp.MustCompile(`[0-9a-f]*\d[0-9a-f]*`)

// pattern returns what the names of parts share: they start with "part", or differ only in their numbers.
func pattern(name string) string {
	if name = path.Base(name); strings.HasPrefix(name, "part") {
		return "part"
	}
	return digits.ReplaceAllString(name, "")
}

// partNames lists the parts of a folder, in order. Writers start the names of their own files with _ or a dot.
func partNames(folder string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		own := err == nil && name != "." && strings.ContainsAny(entry.Name()[:1], "_.")
		switch {
		case err != nil || name == ".":
			return err
		case own && entry.Name() == "_delta_log":
			return fault.New(fault.ErrMalformed, "it is a Delta table, whose parts may include deleted rows; export it as plain Parquet")
		case own && entry.IsDir():
			return fs.SkipDir
		case entry.IsDir() && !strings.Contains(entry.Name(), "="):
			return notParts(name)
		case !own && !entry.IsDir():
			names = append(names, name)
		}
		return nil
	})
	for _, name := range names {
		if err == nil && pattern(name) != pattern(names[0]) {
			err = notParts(names[0], name)
		}
	}
	return names, err
}

func notParts(names ...string) error {
	return fault.New(fault.ErrAmbiguous, "it is a folder, and not of the numbered parts of one table: it holds %s; name a file in it", suggest.Some(names))
}

func (f *File) openFolder(folder string) error {
	names, err := partNames(folder)
	if err != nil {
		return err
	}
	j := &joined{folder: folder}
	var headers [][]byte
	for _, name := range names {
		part, err := Open(filepath.Join(folder, name), Options{})
		if errors.Is(err, fault.ErrEmpty) {
			continue
		} else if err != nil {
			return inPart(name, err)
		}
		switch {
		case part.Format == Parquet && j.names == nil:
			f.Parts, f.packed.n = append(f.Parts, partition(name, part.Parts[0])), f.packed.n+part.Packed()
		case part.Format == Text && f.Parts == nil && path.Dir(name) == ".":
			line, _ := firstLine(part.Stream) // a failure comes again when the part is read
			j.names, headers, f.Size = append(j.names, name), append(headers, line), f.Size+part.Size
			j.sizes = append(j.sizes, max(1, part.onDisk))
		default:
			err = inPart(name, fault.New(fault.ErrMalformed, "the parts of a folder must all be Parquet, or all be text with no folders between"))
		}
		if part.Close(); err != nil {
			return err
		}
	}
	if f.Parts != nil {
		f.Format = Parquet
		return nil
	}
	return f.join(j, headers)
}

func inPart(name string, err error) error {
	return fmt.Errorf("part %s: %w", name, fault.WithoutPath(err))
}

// partition names a part, and takes its keys from its folders.
func partition(name string, p Part) Part {
	p.Name = name
	for folder := range strings.SplitSeq(path.Dir(name), "/") {
		if key, value, ok := strings.Cut(folder, "="); ok {
			p.Keys, p.RawKeys = append(p.Keys, unescaped(key)), append(p.RawKeys, key)
			p.Values = append(p.Values, strings.TrimPrefix(unescaped(value), "__HIVE_DEFAULT_PARTITION__"))
		}
	}
	return p
}

func unescaped(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// firstLine reads a line, and returns it without its end or a byte-order mark.
func firstLine(r *bufio.Reader) ([]byte, error) {
	var line []byte
	err := bufio.ErrBufferFull
	for errors.Is(err, bufio.ErrBufferFull) && len(line) <= fault.MaxLine {
		var more []byte
		more, err = r.ReadSlice('\n')
		line = append(line, more...)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return bytes.TrimPrefix(bytes.TrimRight(line, "\r\n"), []byte("\ufeff")), err
}

// joined reads parts of text as one.
type joined struct {
	folder string
	names  []string
	sizes  []int64
	top    int // lines to leave out of the first part
	// headed says that each part starts with the same line, which is given only once.
	headed bool

	part   *File
	last   byte
	lines  int
	starts []int // the lines given before each part so far
}

func (f *File) join(j *joined, headers [][]byte) error {
	if len(headers) == 0 {
		return fault.ErrEmpty
	}
	other := slices.IndexFunc(headers, func(line []byte) bool { return !bytes.Equal(line, headers[0]) })
	if other > 1 {
		return inPart(j.names[other], fault.New(fault.ErrMalformed, "it does not start with the header that the parts before it have"))
	}
	j.headed, j.last = other < 0 && len(headers) > 1, '\n'
	f.joined, f.Stream, f.Rereadable = j, bufio.NewReader(j), true
	f.closers = append(f.closers, j.closePart)
	return nil
}

func (j *joined) closePart() {
	if j.part != nil {
		j.part.Close()
		j.part = nil
	}
}

func (j *joined) nextPart() (err error) {
	k := len(j.starts)
	if k == len(j.names) {
		return io.EOF
	}
	j.starts = append(j.starts, j.lines)
	if j.part, err = Open(filepath.Join(j.folder, j.names[k]), Options{}); err == nil && j.part.Format != Text {
		err = fault.ErrChanged
	}
	if err == nil {
		_, err = skipLines(j.part.Stream, j.skipped(k))
	}
	if err != nil {
		return inPart(j.names[k], err)
	}
	return nil
}

// skipped returns how many lines are left out of part k.
func (j *joined) skipped(k int) int {
	if k == 0 {
		return j.top
	} else if j.headed {
		return 1
	}
	return 0
}

func (j *joined) Read(p []byte) (n int, err error) {
	for n == 0 && len(p) > 0 {
		if j.part == nil {
			if err := j.nextPart(); err != nil {
				return 0, err
			}
		}
		n, err = j.part.Stream.Read(p)
		if err != nil && err != io.EOF {
			return n, inPart(j.names[len(j.starts)-1], err)
		}
		if n == 0 && err == io.EOF {
			if j.closePart(); j.last != '\n' {
				n = copy(p, "\n")
			}
		}
	}
	if n > 0 {
		j.last, j.lines = p[n-1], j.lines+bytes.Count(p[:n], []byte("\n"))
	}
	return n, nil
}

// Headed reports whether the first line of the Stream was that of every part.
func (f *File) Headed() bool { return f.joined != nil && f.joined.headed }

var lineNumber = regexp.MustCompile(`\bline \d+`)

// Locate turns the number of a line of the Stream or the Share, in a message, into that of a line of the file or of a part.
func (f *File) Locate(message string) string {
	at, j := lineNumber.FindStringIndex(message), f.joined
	if at == nil || j == nil && f.Above == 0 {
		return message
	}
	line, _ := strconv.Atoi(message[at[0]+len("line ") : at[1]])
	if j == nil || j.starts == nil {
		return fmt.Sprintf("%sline %d%s", message[:at[0]], f.Above+line, message[at[1]:])
	}
	k := len(j.starts) - 1
	for k > 0 && line <= j.starts[k] {
		k--
	}
	return fmt.Sprintf("%spart %s, line %d%s", message[:at[0]], j.names[k], line-j.starts[k]+j.skipped(k), message[at[1]:])
}
