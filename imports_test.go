package frankwolfe_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

const module = "github.com/frankwolfe/frankwolfe"

// layers lists the packages from the ground up. A package may import only from
// layers below its own, and from its own folder. docs/architecture.md draws them.
var layers = [][]string{
	{"internal/kernel", "internal/exact", "internal/halt", "internal/memory", "internal/bracket", "internal/npy", "internal/safefile", "internal/suggest", "internal/notice", "internal/testkit", "cluster"},
	{"step", "sparse", "internal/space", "internal/spectral", "internal/weights", "internal/ranks"},
	{"internal/stepsize", "internal/project"},
	{""}, // the solver
	{"internal/linear", "internal/fitting"},
	{"set", "loss", "growth", "semidefinite"},
	{"program", "regression", "completion", "internal/zoo"},
	{"internal/impute", "internal/doubt"},
	{"internal/unexported"},
	{"dataset"},
	{"cmd/fw", "python", "bench", "examples", "internal/truth"},
}

// layerOf returns the entry of layers that a package of the module belongs to, and its height: -1 if there is none.
func layerOf(pkg string) (home string, height int) {
	pkg = strings.TrimPrefix(strings.TrimPrefix(pkg, module), "/")
	if strings.HasPrefix(pkg, "internal/solver/") {
		pkg = "" // the top folder keeps its own packages there
	}
	for height, layer := range layers {
		for _, home := range layer {
			if pkg == home || strings.HasPrefix(pkg, home+"/") {
				return home, height
			}
		}
	}
	return pkg, -1
}

func goList(t *testing.T, args ...string) string {
	t.Helper()
	out := strings.TrimSpace(string(Must(exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...).Output())))
	if out == "" {
		t.Fatalf("go list %v found nothing", args)
	}
	return out
}

func TestImportsPointDown(t *testing.T) {
	for line := range strings.Lines(goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		names := strings.Fields(line)
		home, height := layerOf(names[0])
		if height < 0 {
			t.Errorf("%s has no layer; put it under the one package that uses it, or add it to layers", home)
		}
		for _, imported := range names[1:] {
			if other, below := layerOf(imported); strings.HasPrefix(imported, module) && other != home && below >= height {
				t.Errorf("%s imports %s, which is not below it", names[0], imported)
			}
		}
	}
}

func TestSharedGroundHasSeveralUsers(t *testing.T) {
	users := map[string][]string{}
	const format = `{{.ImportPath}} {{join .Imports " "}} {{join .TestImports " "}} {{join .XTestImports " "}}`
	for line := range strings.Lines(goList(t, "-f", format, "./...")) {
		names := strings.Fields(line)
		home, _ := layerOf(names[0])
		for _, imported := range names[1:] {
			if own, _ := layerOf(imported); strings.HasPrefix(own, "internal/") && !slices.Contains(users[imported], home) {
				users[imported] = append(users[imported], home)
			}
		}
	}
	for pkg, homes := range users {
		if len(homes) < 2 {
			t.Errorf("only %q uses %s; move it there", homes[0], pkg)
		}
	}
}

func TestTheSolverLinksOnlyGonumAndSys(t *testing.T) {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}"
	for linked := range strings.FieldsSeq(goList(t, "-deps", "-f", format, ".", "./step", "./set", "./loss", "./sparse", "./program", "./growth", "./regression", "./completion")) {
		if linked != "gonum.org/v1/gonum" && linked != "golang.org/x/sys" {
			t.Errorf("it links %s", linked)
		}
	}
}
