package safefile

import (
	"io/fs"
	"os"
)

// rights say who may use a file. A user or a group of −1 is whichever a new file gets.
type rights struct {
	mode        fs.FileMode
	user, group int
	acl         string
}

const ownerBits, groupBits fs.FileMode = 0o700, 0o070

func rightsOf(path string, info fs.FileInfo) rights {
	user, group := owners(info)
	return rights{info.Mode().Perm(), user, group, aclOf(path)}
}

// within returns r less what limit does not allow to others than the owner. Under an ACL, the group's bits limit all whom it names.
func (r rights) within(limit rights) rights {
	r.mode &= limit.mode | ownerBits
	if r.group != limit.group || r.acl != limit.acl {
		r.mode &^= groupBits &^ (r.mode << 3) // what everyone may do, the group may too
	}
	return r
}

// give sets the rights of a file, and reports whether it could keep the owner.
func (r rights) give(file *os.File) bool {
	_ = file.Chown(r.user, r.group) // the result is looked at below
	info, err := file.Stat()
	if err != nil {
		return false
	}
	user, group := owners(info)
	if !setACL(file, r.acl) || group != r.group {
		r = r.within(rights{mode: r.mode, group: -1})
	}
	_ = file.Chmod(r.mode) // some file systems have no permissions
	return r.user < 0 || user == r.user
}
