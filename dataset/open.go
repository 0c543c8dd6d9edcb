package dataset

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/frankwolfe/frankwolfe/internal/npy"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// source is an open file, unpacked and recognized. One of text, dense and sparse is set.
type source struct {
	Options
	notes
	text   *text
	dense  *grid
	sparse *entries

	// preferred are the members to look for in an archive.
	preferred  []string
	packed     counter // bytes of the outermost file
	size       int64   // of the unpacked content, if known
	rereadable bool    // it is a file that can be opened again
	closers    []func()
}

// read opens the file name, hands it to use, and puts the name on any error.
func read[T any](name string, options *Options, preferred []string, use func(*source) (T, error)) (result T, err error) {
	if err := options.Validate(); err != nil {
		return result, err
	}
	s := &source{preferred: preferred}
	if options != nil {
		s.Options = *options
	}
	defer func() {
		for _, done := range slices.Backward(s.closers) {
			done()
		}
	}()
	if err = s.open(name); err == nil {
		result, err = use(s)
	}
	return result, about(name, err)
}

func about(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err == nil {
		return nil
	}
	if name == "-" {
		name = "standard input"
	}
	return fmt.Errorf("%s: %w", name, err)
}

// later closes c when the source is done with. Closing what was only read cannot lose anything.
func (s *source) later(c io.Closer) { s.closers = append(s.closers, func() { _ = c.Close() }) }

func (s *source) open(name string) error {
	var whole *io.SectionReader
	if s.packed.r = s.Stdin; name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		s.later(file)
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.rereadable, s.size, whole = true, info.Size(), io.NewSectionReader(file, 0, info.Size())
		}
		s.packed.r = file
	} else if s.Stdin == nil {
		s.packed.r = os.Stdin
	}
	return s.unpack(&s.packed, whole, 0)
}

// unpack recognizes r by its first bytes. If r allows random access, whole gives it.
func (s *source) unpack(r io.Reader, whole *io.SectionReader, depth int) error {
	if depth > maxNesting {
		return fail(ErrLimit, "it is packed more than %d levels deep; unpack it first", maxNesting)
	}
	in := bufio.NewReader(r)
	head, err := in.Peek(8)
	if len(head) == 0 && errors.Is(err, io.EOF) {
		return errEmpty
	} else if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		z, err := gzip.NewReader(in)
		if err != nil {
			return damaged("gzip", err)
		}
		s.size = 0
		return s.unpack(&guard{r: z, kind: "gzip", packed: &s.packed}, nil, depth+1)
	case starts("\x28\xb5\x2f\xfd"):
		z, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27))
		if err != nil {
			return damaged("zstd", err)
		}
		s.size, s.closers = 0, append(s.closers, z.Close)
		return s.unpack(&guard{r: z, kind: "zstd", packed: &s.packed}, nil, depth+1)
	case starts("PK\x03\x04"), starts("PAR1\x15"):
		isZip := head[1] == 'K'
		if whole, err = s.randomAccess(in, whole); err != nil {
			return err
		} else if isZip {
			return s.openZip(whole, depth)
		}
		return s.openParquet(whole)
	case starts(npy.Magic):
		return s.openNumPy(in)
	case starts("\xd0\xcf\x11\xe0"):
		return fail(ErrMalformed, "it is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
	case starts("BZh91AY"), starts("\xfd7zXZ"), starts("7z\xbc\xaf"):
		return fail(ErrMalformed, "it is packed with bzip2, xz or 7z; unpack it, or use gzip, zstd or zip")
	}
	return s.openText(in)
}

var errEmpty = fail(ErrMalformed, "there are no rows of data in it")

func damaged(kind string, err error) error {
	if _, ours := errors.AsType[*problem](err); ours {
		return err
	}
	return fail(ErrMalformed, "its %s content is damaged or cut short (%v); fetch or export it again", kind, err)
}

func (s *source) randomAccess(r io.Reader, whole *io.SectionReader) (*io.SectionReader, error) {
	if whole != nil {
		s.packed.n = whole.Size()
		return whole, nil
	}
	data, err := io.ReadAll(io.LimitReader(r, maxInMemory+1))
	if err == nil && int64(len(data)) > maxInMemory {
		err = fail(ErrLimit, "it is over %d GiB, the limit for a stream that must be held in memory; give it as a file", maxInMemory>>30)
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
}

type counter struct {
	r io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	return n, err
}

// guard passes on unpacked bytes for as long as they stay in proportion to the packed ones.
type guard struct {
	r      io.Reader
	kind   string
	packed *counter
	n      int64
}

func (g *guard) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if g.n += int64(n); err != nil && err != io.EOF {
		return n, damaged(g.kind, err)
	}
	if err := checkRatio(float64(g.n), g.packed.n); err != nil {
		return n, err
	}
	return n, err
}

func checkRatio(unpacked float64, packed int64) error {
	if unpacked > freeUnpacked && unpacked > maxRatio*float64(packed) {
		return fail(ErrLimit, "it unpacks to more than %d times its size; if it is genuine, unpack it first", maxRatio)
	}
	return nil
}

func (s *source) openZip(whole *io.SectionReader, depth int) error {
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return damaged("zip", err)
	}
	var names []string
	files, total := map[string]*zip.File{}, 0.0
	for _, f := range archive.File {
		total += float64(f.UncompressedSize64)
		if base := path.Base(f.Name); !f.FileInfo().IsDir() && base[0] != '.' && !strings.HasPrefix(strings.ToLower(base), "readme") {
			names, files[f.Name] = append(names, f.Name), f
		}
	}
	// The zip reader holds each member to the size that it declares.
	if err := checkRatio(total, s.packed.n); err != nil {
		return err
	}
	if files["xl/workbook.xml"] != nil {
		return s.openWorkbook(whole)
	}
	name, err := s.member(names)
	if err != nil {
		return err
	}
	r, err := files[name].Open()
	if err != nil {
		return damaged("zip", err)
	}
	s.later(r)
	s.size = int64(files[name].UncompressedSize64)
	return s.unpack(&guard{r: r, kind: "zip", packed: &s.packed}, nil, depth+1)
}

func (s *source) member(names []string) (string, error) {
	wanted := s.preferred
	if s.Member != "" {
		wanted = []string{s.Member}
	}
	found := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.Contains(wanted, name) && !slices.Contains(wanted, path.Base(name))
	})
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(names) == 0:
		return "", errEmpty
	case s.Member != "" && len(found) == 0:
		return "", fail(ErrMalformed, "the archive has no member %s; %s", quote(s.Member), suggest.Hint(s.Member, names))
	case len(names) == 1:
		return names[0], nil
	}
	return "", fail(ErrAmbiguous, "the archive holds %s; choose one with --member", some(names))
}
