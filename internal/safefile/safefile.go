// Package safefile writes files whole or not at all.
package safefile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// File is a file being written. It appears under its name only on Commit.
type File struct {
	*bufio.Writer
	file   *os.File
	name   string
	target string // empty for a device or a pipe, which is written directly
	// borrowed marks a standard stream, which stays open.
	borrowed bool
}

// Create starts the file name. An existing one keeps its permissions and its owner, and a link is followed.
func Create(name string) (*File, error) {
	f := &File{name: name}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder; name a file", name)
	case IsStream(name):
		err = f.openStream(info)
	case err == nil:
		err = f.replace(info)
	case errors.Is(err, fs.ErrNotExist):
		err = f.openTemporary()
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

// Resolve returns the path that writing name would create or replace, with all links followed, dangling ones too.
func Resolve(name string) string {
	const maxLinks = 40
	for range maxLinks {
		folder, base := filepath.Split(name)
		if plain, err := filepath.EvalSymlinks(cmp.Or(folder, ".")); err == nil {
			folder, name = plain, filepath.Join(plain, base)
		}
		target, err := os.Readlink(name)
		if err != nil {
			break
		}
		if name = target; !filepath.IsAbs(target) {
			name = folder + string(filepath.Separator) + target
		}
	}
	return name
}

// IsStream reports whether name cannot be replaced, as /dev/stdout cannot even when it leads to a file.
func IsStream(name string) bool {
	info, err := os.Stat(name)
	descriptor := slices.ContainsFunc([]string{"/dev/std", "/dev/fd/", "/proc/self/fd/"}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	return err == nil && !info.IsDir() && (!info.Mode().IsRegular() || descriptor)
}

// openStream takes standard output or error itself if name is one: a file that is opened again has a position of its own.
func (f *File) openStream(info fs.FileInfo) (err error) {
	for _, standard := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := standard.Stat(); err == nil && os.SameFile(own, info) {
			f.file, f.borrowed = standard, true
			return nil
		}
	}
	f.file, err = os.OpenFile(f.name, os.O_WRONLY|os.O_APPEND, 0)
	return err
}

func (f *File) openTemporary() (err error) {
	f.target = Resolve(f.name)
	folder, _ := filepath.Split(f.target)
	f.file, err = os.OpenFile(folder+fmt.Sprintf(".fw-%016x.tmp", rand.Uint64()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return err
}

// replace starts a file in place of one that exists. Renaming would take no notice of that one's permissions.
func (f *File) replace(old fs.FileInfo) error {
	existing, err := os.OpenFile(f.name, os.O_WRONLY, 0)
	if err == nil {
		_ = existing.Close() // nothing was written
	}
	if errors.Is(err, fs.ErrPermission) || old.Mode().Perm()&0o222 == 0 {
		return errors.New("it is read-only; choose another name, or allow writing to it")
	}
	if err := f.openTemporary(); err != nil {
		return err
	}
	if !keepOwner(f.file, old) {
		f.Discard()
		return errors.New("it belongs to another user, and replacing it would change that; choose another name")
	}
	// Some file systems have no permissions to keep.
	_ = f.file.Chmod(old.Mode().Perm())
	return nil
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
	if err == nil && !f.borrowed {
		err = f.file.Close()
	}
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	if err != nil {
		return f.failure(err)
	}
	if f.target != "" {
		syncFolder(filepath.Dir(f.target))
	}
	return nil
}

// syncFolder makes a new name outlast a crash, where the system has a way to.
func syncFolder(name string) {
	if folder, err := os.Open(name); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Discard drops what has not been committed.
func (f *File) Discard() {
	if f.borrowed {
		return
	}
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
	if IsStream(name) {
		return nil // opening a pipe would use it up
	}
	f, err := Create(name)
	if err == nil {
		f.Discard()
	}
	return err
}
