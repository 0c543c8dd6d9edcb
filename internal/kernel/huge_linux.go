package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// Make is make([]T, n) for a T with no pointers, on huge pages where it is large
// enough. Under a hypervisor, first touching small pages can cost more than
// parsing the numbers that go into them.
func Make[T any](n int) []T {
	x := make([]T, n)
	if size := n * int(unsafe.Sizeof(x[0])); size >= 2*hugePage {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), size)
		skip := int(-uintptr(unsafe.Pointer(&x[0])) % hugePage)
		// It is only advice: a kernel that refuses it gives ordinary pages.
		_ = unix.Madvise(memory[skip:][:(size-skip)/hugePage*hugePage], unix.MADV_HUGEPAGE)
	}
	return x
}
