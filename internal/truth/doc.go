// Package truth is a test. It draws awkward problems, with scales from 1e-8 to 1e12 in one, and
// holds each result against arithmetic that shares nothing with the solver. For a long run:
//
//	go test ./internal/truth -v -problems 20000
package truth
