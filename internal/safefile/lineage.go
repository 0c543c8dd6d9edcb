package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// ErrChanged says that a file is no longer the one that was read.
var ErrChanged = errors.New("another program has changed it since it was read, and those changes would be lost; run the update again")

// Lineage is the files that a model, and those that it was made from, were read from and saved to. The zero value has
// none. It is safe for concurrent use.
type Lineage struct {
	mutex sync.Mutex
	// limit is the rights of the file that was read.
	limit *rights
	known map[string]fs.FileInfo
}

// Read records that the model comes from a file.
func (l *Lineage) Read(name string, info fs.FileInfo) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if info.Mode().IsRegular() {
		l.limit = new(rightsOf(name, info))
		l.note(name, info)
	}
}

func (l *Lineage) note(name string, info fs.FileInfo) {
	if l.known == nil {
		l.known = map[string]fs.FileInfo{}
	}
	l.known[absolute(name)] = info
}

func absolute(name string) string {
	name, _ = filepath.Abs(name) // with no working folder, nothing can be written there either
	return Resolve(name)
}

// Write is [Write] for a file that is no more open than the one that was read. If it is an update, it fails with
// ErrChanged where it would replace a file of the lineage that something else has replaced meanwhile.
func (l *Lineage) Write(name string, isUpdate bool, fill func(w io.Writer) error) error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	f, err := create(name, l.limit)
	if err != nil {
		return err
	}
	if isUpdate {
		f.replaces = l.known[absolute(name)]
	}
	if err := f.fillAndCommit(fill); err != nil {
		return err
	}
	l.note(name, f.written)
	return nil
}

// isStill reports whether the file at a path, if there is one, is as it was.
func isStill(path string, was fs.FileInfo) bool {
	now, err := os.Stat(path)
	return err != nil || os.SameFile(now, was) && now.ModTime().Equal(was.ModTime()) && now.Size() == was.Size()
}
