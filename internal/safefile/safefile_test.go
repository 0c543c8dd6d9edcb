package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	name := filepath.Join(dir, "model")
	write := func(text string, fail error) error {
		return Write(name, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, fail)
		})
	}
	Check(t, write("old", nil))
	if err := write("new", io.ErrUnexpectedEOF); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
	Check(t, Probe(name))
	if got, entries := string(Must(os.ReadFile(name))), Must(os.ReadDir(dir)); got != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, in a folder with %v", got, entries)
	}
	if Probe(dir) == nil || Probe(filepath.Join(dir, "absent", "model")) == nil {
		t.Error("a folder, or a file in a missing folder, passed as writable")
	}
}
