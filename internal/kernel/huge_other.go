//go:build !linux

package kernel

// Make is make([]T, n). On Linux it asks for huge pages.
func Make[T byte | uint16 | int32 | Float](n int) []T { return make([]T, n) }
