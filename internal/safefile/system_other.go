//go:build !unix

package safefile

import (
	"io/fs"
	"os"
)

// owners has none to tell where a new file takes its rights from its folder.
func owners(fs.FileInfo) (user, group int) { return -1, -1 }

func lock(*os.File) {}
