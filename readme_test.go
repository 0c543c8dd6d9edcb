package frankwolfe_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestReadmeShowsTheTestedExample(t *testing.T) {
	code := regexp.MustCompile("(?s)```go\n(.*?)```").FindStringSubmatch(string(Must(os.ReadFile("README.md"))))
	tested := strings.ReplaceAll(string(Must(os.ReadFile("example_test.go"))), "\n\t", "\n")
	if code == nil || len(code[1]) < 300 || !strings.Contains(tested, code[1]) {
		t.Error("the Go code in README.md is not the body of Example")
	}
}
