package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// modelFile is where --model goes. A file that is there stays until the new model is finished.
type modelFile struct {
	path string
	// partial takes checkpoints, and a run that is interrupted. It is the path itself if that has nothing to lose.
	partial string
	// spent says that the partial file is this run's, or the one that it continues.
	spent bool
}

// plan looks at what is there. Resumed is the report of the model in the file resume, or nil.
func (f *modelFile) plan(resume string, resumed *frankwolfe.Report) {
	f.partial = f.path
	old := used("", f.path)
	if old.info == nil || safefile.IsStream(f.path) {
		return
	}
	isResumed := func(path string) bool { return resumed != nil && used("", resume).destroyedBy(used("", path)) }
	if !isResumed(f.path) || resumed.Status != frankwolfe.Interrupted {
		kind := filepath.Ext(f.path)
		f.partial = strings.TrimSuffix(f.path, kind) + ".partial" + kind
		f.spent = isResumed(f.partial)
	}
}

// save has write put the result of a run where it belongs.
func (f *modelFile) save(c *console, status frankwolfe.Status, write func(path string) error) error {
	switch {
	case f.path == "":
		return nil
	case status == frankwolfe.Interrupted:
		err := f.savePartial(write)
		if err == nil && f.partial != f.path {
			c.warn("%s is as it was, and the unfinished model is in %s, for --resume", f.path, f.partial)
		}
		return err
	}
	err := write(f.path)
	if err == nil && f.spent {
		_ = os.Remove(f.partial) // one that stays does no harm
	}
	return err
}

// savePartial saves an unfinished model, no more openly than the finished one beside it.
func (f *modelFile) savePartial(write func(path string) error) error {
	if old := used("", f.path); f.partial != f.path && !f.spent && old.info != nil {
		var like safefile.Lineage
		like.Read(f.path, old.info)
		if like.Write(f.partial, false, func(io.Writer) error { return nil }) == nil {
			err := write(f.partial)
			f.spent = err == nil
			if err != nil {
				err = errors.Join(err, os.Remove(f.partial))
			}
			return err
		}
	}
	return write(f.partial)
}
