// Package safefile writes files whole or not at all.
package safefile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// File is a file being written. It appears under its name only on Commit.
type File struct {
	*bufio.Writer
	file   *os.File
	name   string
	target string // empty for a device or a pipe, which is written directly
}

// Create starts the file name. An existing one keeps its permissions, and a link is followed.
func Create(name string) (*File, error) {
	f := &File{name: name, target: name}
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		f.target = resolved
	}
	info, err := os.Stat(name)
	exists := err == nil
	switch {
	case exists && info.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder; name a file", name)
	case exists && isStream(name, info):
		f.target = ""
		f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
	default:
		temp := filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".fw-%016x.tmp", rand.Uint64()))
		if f.file, err = os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && exists {
			// Some file systems have no permissions to keep.
			_ = f.file.Chmod(info.Mode().Perm())
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot write %s: its folder does not exist; create it first", name)
	}
	if err != nil {
		return nil, f.failure(err)
	}
	f.Writer = bufio.NewWriterSize(f.file, 1<<16)
	return f, nil
}

// isStream reports whether name cannot be replaced, as /dev/stdout cannot even when it leads to a file.
func isStream(name string, info fs.FileInfo) bool {
	return !info.Mode().IsRegular() || strings.HasPrefix(name, "/dev/std") || strings.HasPrefix(name, "/dev/fd/")
}

func (f *File) failure(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

// Commit puts the file in place.
func (f *File) Commit() error {
	defer f.Discard()
	err := f.Flush()
	if err == nil && f.target != "" {
		err = f.file.Sync()
	}
	if err == nil {
		err = f.file.Close()
	}
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	if err != nil {
		return f.failure(err)
	}
	return nil
}

// Discard drops what has not been committed.
func (f *File) Discard() {
	// After a Commit both calls fail, harmlessly.
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// Write creates the file name with what fill writes.
func Write(name string, fill func(w io.Writer) error) error {
	f, err := Create(name)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f); err != nil {
		return f.failure(err)
	}
	return f.Commit()
}

// Probe reports now whether name could be written later.
func Probe(name string) error {
	if info, err := os.Stat(name); err == nil && !info.IsDir() && isStream(name, info) {
		return nil // opening a pipe would use it up
	}
	f, err := Create(name)
	if err == nil {
		f.Discard()
	}
	return err
}
