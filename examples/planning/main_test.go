package main

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

const week = `{"stock": {"wood": 400, "hours": 450}, "products": [
	{"name": "chairs", "profit": 45, "uses": {"wood": 5, "hours": 10}},
	{"name": "tables", "profit": 80, "ordered": 1, "uses": {"wood": 20, "hours": 15}}]}`

type answer struct {
	Profit      float64
	Make, Worth map[string]float64
	Short       []string
	Error       string
}

func post(t *testing.T, body string) (code int, a answer) {
	t.Helper()
	w := httptest.NewRecorder()
	plan(w, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/plan", strings.NewReader(body)))
	Check(t, json.Unmarshal(w.Body.Bytes(), &a))
	return w.Code, a
}

func TestAPlanHasItsAmountsAndItsPrices(t *testing.T) {
	_, a := post(t, week)
	Near(t, "the profit", a.Profit, 2200, 1e-6)
	Near(t, "the chairs", a.Make["chairs"], 24, 1e-6)
	Near(t, "an hour", a.Worth["hours"], 4, 1e-6)
	if code, a := post(t, strings.Replace(week, `"ordered": 1`, `"ordered": 21`, 1)); code != http.StatusConflict || !slices.Contains(a.Short, "wood") {
		t.Errorf("too many orders: %d, %+v", code, a)
	}
	if code, a := post(t, strings.Replace(week, "tables", "chairs", 1)); code != http.StatusBadRequest || !strings.Contains(a.Error, "two variables") {
		t.Errorf("one name twice: %d, %+v", code, a)
	}
}

// The commands are those of the manual. The packages that they need are in the module cache already.
func TestAModuleOutsideTheCheckoutBuildsIt(t *testing.T) {
	page := string(Must(os.ReadFile(filepath.Join(Root(), "docs", "models.md"))))
	script := regexp.MustCompile("(?s)```sh\n(.*?)```").FindStringSubmatch(page)[1]
	dir := t.TempDir()
	Check(t, os.Symlink(Root(), filepath.Join(dir, "frankwolfe")))
	shell := exec.CommandContext(t.Context(), "sh", "-ec", script)
	shell.Dir = dir
	if out, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	linked := string(Must(exec.CommandContext(t.Context(), "go", "version", "-m", filepath.Join(dir, "planning", "planning")).Output()))
	if deps := regexp.MustCompile(`(?m)^\tdep\t`).FindAllString(linked, -1); len(deps) != 3 {
		t.Errorf("it should link this module, gonum and x/sys alone:\n%s", linked)
	}
}
