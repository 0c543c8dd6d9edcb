package safefile

import (
	"os"

	"golang.org/x/sys/unix"
)

const aclName, maxACL = "system.posix_acl_access", 1 << 16

// aclOf returns a file's access control list, which is empty if it has none.
func aclOf(path string) string {
	acl := make([]byte, maxACL)
	n, _ := unix.Getxattr(path, aclName, acl)
	return string(acl[:max(n, 0)])
}

// setACL replaces what a file has inherited from its folder, and reports whether it could.
func setACL(file *os.File, acl string) bool {
	if acl == "" {
		_ = unix.Fremovexattr(int(file.Fd()), aclName) // most files have none
		return true
	}
	return unix.Fsetxattr(int(file.Fd()), aclName, []byte(acl), 0) == nil
}
