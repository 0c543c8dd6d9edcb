//go:build unix

package safefile

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner gives file the owner of old, and its group if that is allowed, and reports whether the owner is the same.
func keepOwner(file *os.File, old fs.FileInfo) bool {
	want, ok := old.Sys().(*syscall.Stat_t)
	if !ok {
		return true
	}
	_ = file.Chown(int(want.Uid), int(want.Gid))
	now, err := file.Stat()
	if err != nil {
		return false
	}
	got, ok := now.Sys().(*syscall.Stat_t)
	return ok && got.Uid == want.Uid
}
