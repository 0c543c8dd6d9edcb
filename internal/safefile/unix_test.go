//go:build unix

package safefile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func writeNew(name string) error {
	return Write(name, func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	})
}

func TestAReadOnlyFileStays(t *testing.T) {
	name := TempFile(t, "model", "old")
	Check(t, os.Chmod(name, 0o400))
	if err := writeNew(name); err == nil || !strings.Contains(err.Error(), "read-only") || string(Must(os.ReadFile(name))) != "old" {
		t.Errorf("got %v", err)
	}
}

func TestADanglingLinkIsFollowed(t *testing.T) {
	dir := t.TempDir()
	link := filepath.Join(dir, "link")
	Check(t, os.Symlink("target", link))
	Check(t, writeNew(link))
	if Must(os.Readlink(link)) != "target" || string(Must(os.ReadFile(filepath.Join(dir, "target")))) != "new" {
		t.Error("the link was replaced")
	}
}

func TestTheOwnerStays(t *testing.T) {
	const other = 12345
	name := TempFile(t, "model", "old")
	if os.Chown(name, other, other) != nil {
		t.Skip("only root can give a file away")
	}
	Check(t, writeNew(name))
	if got := Must(os.Stat(name)).Sys().(*syscall.Stat_t); got.Uid != other || got.Gid != other {
		t.Errorf("the owner is now %d:%d", got.Uid, got.Gid)
	}
}
