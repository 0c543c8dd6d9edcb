package frankwolfe_test

import (
	"os"
	"os/exec"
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

func TestTheSolverLinksOnlyGonumAndSys(t *testing.T) {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}"
	out := Must(exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", format, ".", "./step", "./set", "./loss", "./growth", "./regression", "./completion").Output())
	modules := strings.Fields(string(out))
	for _, module := range modules {
		if module != "gonum.org/v1/gonum" && module != "golang.org/x/sys" {
			t.Errorf("it links %s", module)
		}
	}
	if len(modules) == 0 {
		t.Error("go list found no module at all")
	}
}
