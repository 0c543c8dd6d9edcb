package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// TestManualShowsRealOutput runs the console blocks of each page in order, in a folder that has the examples' files.
// In the output shown, … stands for the rest of a number or a word, or alone on its line for any lines.
func TestManualShowsRealOutput(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		Lacking(t, "a POSIX shell")
	}
	bin := t.TempDir()
	command(t, Root(), "go", "build", "-buildvcs=false", "-o", bin, "./cmd/fw", "./examples/traffic", "./examples/maxcut", "./examples/bounded")
	block, commands := regexp.MustCompile("(?s)```console\n(.*?)```"), 0
	for _, page := range append(Must(filepath.Glob(filepath.Join(Root(), "docs", "*.md"))), filepath.Join(Root(), "README.md")) {
		dir := t.TempDir()
		Check(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(Root(), "examples"))))
		for _, found := range block.FindAllStringSubmatch(string(Must(os.ReadFile(page))), -1) {
			for _, step := range strings.Split("\n"+found[1], "\n$ ")[1:] {
				line, shown, _ := strings.Cut(strings.TrimSuffix(step, "\n")+"\n", "\n")
				script := "PATH='" + bin + "':$PATH; exec 2>&1; " + regexp.MustCompile(`^go run \./\w+/`).ReplaceAllString(line, "")
				pattern := strings.NewReplacer("\n…\n", `\n(.*\n)*`, "…", `\S*`).Replace(regexp.QuoteMeta("\n" + shown))
				if got := string(command(t, dir, "sh", "-c", script)); !regexp.MustCompile(`\A` + pattern + `\z`).MatchString("\n" + got) {
					t.Errorf("%s shows\n$ %s\n%sbut that prints\n%s", filepath.Base(page), line, shown, got)
				}
				commands++
			}
		}
	}
	if commands < 10 {
		t.Errorf("only %d commands were found", commands)
	}
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	link, unspelled := regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]+))?\)`), regexp.MustCompile(`[^\pL\d\n# -]`)
	for _, page := range append(Must(filepath.Glob(filepath.Join(Root(), "docs", "*.md"))), filepath.Join(Root(), "README.md")) {
		for _, found := range link.FindAllStringSubmatch(string(Must(os.ReadFile(page))), -1) {
			target := page
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			_, err := os.Stat(target)
			text, _ := os.ReadFile(target)
			headings := strings.ReplaceAll(strings.ToLower(unspelled.ReplaceAllString(string(text), "")), " ", "-")
			if err != nil || found[2] != "" && !strings.Contains(headings, "#-"+found[2]+"\n") {
				t.Errorf("%s has the dead link %s", filepath.Base(page), found[0])
			}
		}
	}
}
