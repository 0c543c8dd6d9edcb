//go:build !linux

package safefile

import "os"

func aclOf(string) string { return "" }

func setACL(*os.File, string) bool { return true }
