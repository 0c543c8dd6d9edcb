//go:build !linux

package kernel

// Make is make([]T, n). On Linux it asks for huge pages.
func Make[T any](n int) []T { return make([]T, n) }
