//go:build unix

package safefile

import (
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// owners returns a file's user and group.
func owners(info fs.FileInfo) (user, group int) {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return int(stat.Uid), int(stat.Gid)
	}
	return -1, -1
}

// lock waits for a folder, until that is closed. Some file systems have no locks.
func lock(folder *os.File) { _ = unix.Flock(int(folder.Fd()), unix.LOCK_EX) }
