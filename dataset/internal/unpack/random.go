package unpack

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
)

// held is the size up to which content that needs random access is kept in memory.
const held = 8 << 20

// onDisk is a regular file.
type onDisk struct {
	name string
	info fs.FileInfo
	file *os.File
}

// ReadAt opens the file for each read, so that it can be read long after, with nothing to close.
func (d *onDisk) ReadAt(p []byte, offset int64) (int, error) {
	file, err := os.Open(d.name)
	if err != nil {
		return 0, fault.ErrChanged
	}
	defer func() { _ = file.Close() }()
	if now, err := file.Stat(); err != nil || !os.SameFile(now, d.info) || now.Size() != d.info.Size() || !now.ModTime().Equal(d.info.ModTime()) {
		return 0, fault.ErrChanged
	}
	return file.ReadAt(p, offset)
}

// lasting returns random access to r that outlasts f.
func (f *File) lasting(r io.Reader, disk *onDisk) (*io.SectionReader, error) {
	if disk != nil && disk.info.Size() > held {
		f.packed.n = disk.info.Size()
		return io.NewSectionReader(disk, 0, f.packed.n), nil
	}
	start, err := io.ReadAll(io.LimitReader(r, held+1))
	if err != nil || len(start) <= held {
		return io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), err
	}
	return spool(io.MultiReader(bytes.NewReader(start), r))
}

// spooled is a temporary file, which goes when nothing refers to it.
type spooled struct{ *os.File }

func discard(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}

// spool puts a long stream on the disk.
func spool(r io.Reader) (*io.SectionReader, error) {
	file, err := os.CreateTemp("", "fw-")
	if err != nil {
		return nil, fmt.Errorf("a stream of this format needs a temporary file (%s); set TMPDIR, or give it as a file", err.Error())
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	_ = os.Remove(file.Name())
	size, err := io.Copy(file, io.LimitReader(r, fault.MaxInMemory+1))
	if err == nil && size > fault.MaxInMemory {
		err = fault.New(fault.ErrLimit, "it is over %d GiB, the limit for a stream of this format; give it as a file", fault.MaxInMemory>>30)
	}
	if err != nil {
		discard(file)
		return nil, err
	}
	s := &spooled{file}
	runtime.AddCleanup(s, discard, file)
	return io.NewSectionReader(s, 0, size), nil
}
