package safefile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// oneReader lets the owner write, user 12345 read, and the group do nothing, although its bits in the mode say that it may read.
const oneReader = "\x02\x00\x00\x00" + "\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x04\x00\x39\x30\x00\x00" +
	"\x04\x00\x00\x00\xff\xff\xff\xff" + "\x10\x00\x04\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff"

func TestADescendantIsNeverMoreOpen(t *testing.T) {
	for _, acl := range []string{"", oneReader} {
		source := TempFile(t, "model", "old")
		Check(t, os.Chmod(source, 0o600))
		if acl != "" && unix.Setxattr(source, aclName, []byte(acl), 0) != nil {
			t.Skip("the file system has no ACLs")
		}
		var l Lineage
		l.Read(source, Must(os.Stat(source)))
		want, open := Must(os.Stat(source)).Mode(), TempFile(t, "open", "other")
		Check(t, os.Chmod(open, 0o666))
		for _, name := range []string{source, filepath.Join(t.TempDir(), "new"), open} {
			Check(t, l.Write(name, true, func(io.Writer) error { return nil }))
			mode, own := Must(os.Stat(name)).Mode(), aclOf(name)
			if name != open && (mode != want || own != acl) || name == open && mode != 0o600 {
				t.Errorf("%s has the mode %v and the ACL %q", name, mode, own)
			}
		}
	}
}

func TestAReplacementDoesNotInheritFromItsFolder(t *testing.T) {
	name := TempFile(t, "model", "old")
	if unix.Setxattr(filepath.Dir(name), "system.posix_acl_default", []byte(oneReader), 0) != nil {
		t.Skip("the file system has no ACLs")
	}
	Check(t, writeNew(name))
	if acl := aclOf(name); acl != "" {
		t.Errorf("it has the ACL %q", acl)
	}
}
