//go:build !amd64 || purego

package kernel

func accelerated() []table { return nil }
