// Package unpack is the first stage of reading: a file, a folder of parts or a stream becomes bytes in a known format.
package unpack

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/npy"
)

// Format is what the unpacked bytes are.
type Format int

// The formats, and the field of [File] that each comes in.
const (
	Text        Format = iota // Stream
	NumPy                     // Stream
	Parquet                   // Parts
	Workbook                  // Archive
	SparseNumPy               // Archive
)

// Options settle what is opened.
type Options struct {
	// Stdin is read for the name "-". Nil means os.Stdin.
	Stdin io.Reader
	// Member names a file in an archive. Without it, one of Preferred is taken.
	Member    string
	Preferred []string
}

// File is open, unpacked and recognized.
type File struct {
	Format  Format
	Stream  *bufio.Reader
	Parts   []Part
	Archive *zip.Reader
	// Size is that of the Stream, or 0 if it is unknown.
	Size int64
	// Rereadable says that opening it again gives the same.
	Rereadable bool
	// Above counts the lines of a plain file that come before its Share.
	Above int

	options Options
	packed  counter // bytes of the outermost file
	joined  *joined
	onDisk  int64    // the size of the outermost file
	plain   *os.File // if the Stream is just that
	closers []func()
}

const maxNesting = 3

// Open opens the file or folder name.
func Open(name string, options Options) (*File, error) {
	f := &File{options: options}
	if err := f.open(name); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close ends the Stream and the Archive. Parts stay readable.
func (f *File) Close() {
	for _, done := range slices.Backward(f.closers) {
		done()
	}
	f.closers = nil
}

// later closes c with f. Closing what was only read cannot lose anything.
func (f *File) later(c io.Closer) { f.closers = append(f.closers, func() { _ = c.Close() }) }

// Packed returns how many bytes of the file itself have been read, or all if it is not a Stream.
func (f *File) Packed() int64 { return f.packed.n }

func (f *File) open(name string) error {
	if name == "-" {
		if f.packed.r = f.options.Stdin; f.packed.r == nil {
			f.packed.r = os.Stdin
		}
		return f.unpack(&f.packed, nil, 0)
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	f.later(file)
	f.packed.r = file
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return f.openFolder(name)
	case !info.Mode().IsRegular():
		return f.unpack(&f.packed, nil, 0)
	}
	f.Rereadable, f.Size, f.onDisk = true, info.Size(), info.Size()
	return f.unpack(&f.packed, &onDisk{name, info, file}, 0)
}

// foreign are the first bytes of formats that are not read.
var foreign = [][2]string{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"},
	{"7z\xbc\xaf", "packed with 7z; unpack it first"}, {"Rar!\x1a", "packed with RAR; unpack it first"}, {"\x04\x22\x4d\x18", "packed with LZ4; unpack it first"},
	{"PARE\x15", "encrypted Parquet; save it without encryption"}, {"ARROW1\x00", "an Arrow or Feather file; save it as Parquet"},
	{"\x89HDF", "an HDF5 file; save the table as Parquet or CSV"}, {"SQLite format 3\x00", "an SQLite database; export the table as CSV"},
	{"RDX3\n", "an R data file; save it with write.csv"}, {"X\n\x00\x00\x00", "an R data file; save it with write.csv"},
	{"%PDF-", "a PDF document; export the table as CSV"},
}

// unpack recognizes r by its first bytes. If r is a file as it lies on the disk, disk is not nil.
func (f *File) unpack(r io.Reader, disk *onDisk, depth int) error {
	if depth > maxNesting {
		return fault.New(fault.ErrLimit, "it is packed more than %d levels deep; unpack it first", maxNesting)
	}
	in := bufio.NewReader(r)
	head, err := in.Peek(64)
	if len(head) == 0 && errors.Is(err, io.EOF) {
		return fault.ErrEmpty
	} else if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if codec, z, err := f.decompress(in, head); codec != "" {
		if err != nil {
			return fault.Damaged(codec, err)
		}
		f.Size = 0
		return f.unpack(&guard{r: z, format: codec, packed: &f.packed}, nil, depth+1)
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	for _, other := range foreign {
		if starts(other[0]) {
			return fault.New(fault.ErrMalformed, "it is %s", other[1])
		}
	}
	switch {
	case starts("PK\x03\x04"):
		return f.openZip(in, disk, depth)
	case starts("PAR1") && len(head) > 4 && head[4] < ' ' && !bytes.ContainsAny(head[4:5], "\t\r\n"):
		data, err := f.lasting(in, disk)
		f.Format, f.Parts = Parquet, []Part{{Data: data}}
		return err
	case starts(npy.Magic):
		f.Format = NumPy
	}
	if f.Stream = in; disk != nil && depth == 0 {
		f.plain = disk.file
	}
	return nil
}

// maxWindow is the most that a decompressor may keep of what it has written.
const maxWindow = 1 << 27

// decompress returns the name of the compression that head shows, or "", and its reader.
func (f *File) decompress(in io.Reader, head []byte) (codec string, r io.Reader, err error) {
	has := func(at int, magic string) bool { return bytes.HasPrefix(head[min(at, len(head)):], []byte(magic)) }
	switch {
	case has(0, "\x1f\x8b"):
		r, err = gzip.NewReader(in)
		return "gzip", r, err
	case has(0, "\x28\xb5\x2f\xfd"), head[0]&0xf0 == 0x50 && has(1, "\x2a\x4d\x18"): // the second is a frame to skip, as pzstd writes first
		z, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err == nil {
			f.closers = append(f.closers, z.Close)
		}
		return "zstd", z, err
	case has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P\x90")):
		return "bzip2", bzip2.NewReader(in), nil
	case has(0, "\xfd7zXZ\x00"):
		// The first block's filter LZMA2 gives its window as 2^(12 + n/2).
		const streamHeader, largest = 12, 30
		if _, window, ok := bytes.Cut(head[min(streamHeader, len(head)):], []byte{0x21, 1}); ok && len(window) > 0 && window[0] > largest {
			return "xz", nil, fault.New(fault.ErrLimit, "its xz window is over %d MiB; unpack it first", maxWindow>>20)
		}
		r, err = xz.NewReader(in)
		return "xz", r, err
	}
	return "", nil, nil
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
	format string
	packed *counter
	n      int64
}

func (g *guard) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	g.n += int64(n)
	if err != nil && err != io.EOF {
		return n, fault.Damaged(g.format, err)
	}
	if err := fault.CheckRatio(float64(g.n), g.packed.n); err != nil {
		return n, err
	}
	return n, err
}
