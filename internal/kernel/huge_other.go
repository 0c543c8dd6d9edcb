//go:build !linux

package kernel

// Make is make([]T, n). On Linux it asks for huge pages.
func Make[T byte | int32 | float64](n int) []T { return make([]T, n) }
