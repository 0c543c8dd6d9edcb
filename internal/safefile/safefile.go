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
	// replaces, if not nil, is the only file that Commit may replace. Written is the one that it has put there.
	replaces, written fs.FileInfo
}

// Create starts the file name. An existing one keeps its permissions and its owner, and a link is followed.
func Create(name string) (*File, error) { return create(name, nil) }

// create is Create within a limit on the file's rights, which may be nil.
func create(name string, limit *rights) (*File, error) {
	f := &File{name: name}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder; name a file", name)
	case IsStream(name):
		err = f.openStream(info)
	case err == nil:
		err = f.replace(info, limit)
	case errors.Is(err, fs.ErrNotExist):
		err = f.openNew(limit)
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

func (f *File) openTemporary(mode fs.FileMode) (err error) {
	f.target = Resolve(f.name)
	folder, _ := filepath.Split(f.target)
	f.file, err = os.OpenFile(folder+fmt.Sprintf(".fw-%016x.tmp", rand.Uint64()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return err
}

// openNew starts a file where there is none. Under a limit, a first one only shows what the umask allows.
func (f *File) openNew(limit *rights) error {
	if err := f.openTemporary(0o666); err != nil || limit == nil {
		return err
	}
	usual, err := f.file.Stat()
	f.Discard()
	if err != nil {
		return err
	}
	return f.openWith(rights{usual.Mode().Perm(), -1, limit.group, limit.acl}.within(*limit))
}

// openWith starts a file that nobody else can open before it has its rights.
func (f *File) openWith(r rights) error {
	if err := f.openTemporary(0o600); err != nil {
		return err
	}
	if !r.give(f.file) {
		f.Discard()
		return errors.New("it belongs to another user, and replacing it would change that; choose another name")
	}
	return nil
}

// replace starts a file in place of one that exists. Renaming would take no notice of that one's permissions.
func (f *File) replace(old fs.FileInfo, limit *rights) error {
	existing, err := os.OpenFile(f.name, os.O_WRONLY, 0)
	if err == nil {
		_ = existing.Close() // nothing was written
	}
	if errors.Is(err, fs.ErrPermission) || old.Mode().Perm()&0o222 == 0 {
		return errors.New("it is read-only; choose another name, or allow writing to it")
	}
	r := rightsOf(f.name, old)
	if limit != nil {
		r = r.within(*limit)
	}
	return f.openWith(r)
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
	if err == nil && f.target != "" {
		f.written, err = f.file.Stat()
	}
	if err == nil && !f.borrowed {
		err = f.file.Close()
	}
	if err == nil && f.target != "" {
		err = f.rename()
	}
	if err != nil {
		return f.failure(err)
	}
	return nil
}

// rename gives the file its name. Syncing the folder makes that outlast a crash, where the system has a way to.
func (f *File) rename() error {
	if folder, err := os.Open(filepath.Dir(f.target)); err == nil {
		defer func() { _, _ = folder.Sync(), folder.Close() }()
		if f.replaces != nil {
			lock(folder)
		}
	}
	if f.replaces != nil && !isStill(f.target, f.replaces) {
		return ErrChanged
	}
	return os.Rename(f.file.Name(), f.target)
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
	return f.fillAndCommit(fill)
}

func (f *File) fillAndCommit(fill func(w io.Writer) error) error {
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
