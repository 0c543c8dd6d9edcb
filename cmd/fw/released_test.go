package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// These tests build each commit of .ci/releases from git history, and hold today's fw to it. A flag or a field may go
// only if the changelog names it.

// program is a built fw, and the folder that it runs in.
type program struct{ path, dir string }

func command(t *testing.T, dir, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, &stderr)
	}
	return out
}

func build(t *testing.T, source, dir string) program {
	t.Helper()
	p := program{filepath.Join(t.TempDir(), "fw.exe"), dir}
	command(t, source, "go", "build", "-buildvcs=false", "-o", p.path, "./cmd/fw")
	return p
}

func checkOut(t *testing.T, commit string) string {
	t.Helper()
	if exec.CommandContext(t.Context(), "git", "cat-file", "-e", commit).Run() != nil {
		Lacking(t, "git, and the history back to "+commit)
	}
	source := t.TempDir()
	command(t, Root(), "git", "archive", "-o", filepath.Join(source, "source.tar"), commit)
	command(t, source, "tar", "-xf", "source.tar")
	return source
}

func (p program) run(t *testing.T, line string) []byte {
	t.Helper()
	return command(t, p.dir, p.path, strings.Fields(line)...)
}

func (p program) json(t *testing.T, line string) (o map[string]any) {
	t.Helper()
	Check(t, json.Unmarshal(p.run(t, line+" --json"), &o))
	return o
}

// inputs returns a folder with the files that the command lines below name.
func inputs(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string][]byte{
		"houses.csv":  Must(os.ReadFile(filepath.Join(Root(), "examples", "synthetic-houses.csv"))),
		"ratings.csv": Must(os.ReadFile(filepath.Join(Root(), "examples", "synthetic-ratings.csv"))),
		"cured.csv":   []byte("dose,kind,cured\n1,a,no\n2,b,no\n3,a,yes\n4,b,no\n5,a,yes\n6,b,yes\n7,a,no\n"),
		"wide.csv":    []byte("user,tea,milk,beer,nuts,jam\nann,5,,1,2,4\nbob,,2,1,,3\ncat,4,4,,1,\n"),
		"pairs.csv":   []byte("user,item\nu7,nothing\nnobody,nothing\n"),
	} {
		Check(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	return dir
}

func TestReleasesKeepWorking(t *testing.T) {
	now := build(t, Root(), inputs(t))
	for age, commit := range strings.Fields(string(Must(os.ReadFile(filepath.Join(Root(), ".ci", "releases"))))) {
		t.Run(commit, func(t *testing.T) {
			r := release{build(t, checkOut(t, commit), now.dir), now, age, nil}
			r.breaks = strings.Fields(string(command(t, Root(), "sh", ".ci/breaks", commit)))
			t.Run("flags", func(t *testing.T) { r.flags(t, "") })
			t.Run("fields", r.fields)
			t.Run("optima", r.optima)
			t.Run("models", r.models)
			t.Run("files", r.files)
			t.Run("dates", r.dates)
		})
	}
}

type release struct {
	old, now program
	place    int // in .ci/releases
	breaks   []string
}

// lines returns the command lines that the release takes, given those that came with each release.
func (r release) lines(since [][]string) []string {
	return slices.Concat(since[:min(r.place+1, len(since))]...)
}

var (
	flagLine    = regexp.MustCompile(`(?m)^ +(-\w, )?(--[\w-]+)`)
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]|^  (completion) `)
)

// flags walks the released commands through their help.
func (r release) flags(t *testing.T, name string) {
	old, now := string(r.old.run(t, name+" --help")), string(r.now.run(t, name+" --help"))
	offered := map[string]string{}
	for _, flag := range flagLine.FindAllStringSubmatch(now, -1) {
		offered[flag[2]] = flag[1]
	}
	flags := flagLine.FindAllStringSubmatch(old, -1)
	if len(flags) == 0 || !strings.Contains(now, "Usage:\n  "+strings.TrimSpace("fw "+name)) {
		t.Fatalf("the command %q is gone, or its help cannot be read", name)
	}
	for _, flag := range flags {
		if short, ok := offered[flag[2]]; (!ok || flag[1] != "" && short != flag[1]) && !slices.Contains(r.breaks, flag[2]) {
			t.Errorf("fw %s has lost %s%s", name, flag[1], flag[2])
		}
	}
	_, listed, _ := strings.Cut(old, "Available Commands:")
	for _, sub := range commandLine.FindAllStringSubmatch(listed, -1) {
		r.flags(t, strings.TrimSpace(name+" "+sub[1]+sub[2]))
	}
}

// holds reports the parts of old that now lacks, or has with another type.
func (r release) holds(t *testing.T, path string, old, now any) {
	t.Helper()
	if old != nil && fmt.Sprintf("%T", old) != fmt.Sprintf("%T", now) {
		t.Errorf("%s was a %T, and is a %T", path, old, now)
		return
	}
	switch old := old.(type) {
	case map[string]any:
		for name, value := range old {
			kept, ok := now.(map[string]any)[name]
			if ok {
				r.holds(t, path+"."+name, value, kept)
			} else if !slices.Contains(r.breaks, name) {
				t.Errorf("%s has lost the field %s", path, name)
			}
		}
	case []any:
		for k := range min(len(old), len(now.([]any))) {
			r.holds(t, path, old[k], now.([]any)[k])
		}
	}
}

func (r release) fields(t *testing.T) {
	for _, line := range r.lines([][]string{{
		"fit houses.csv --test houses.csv",
		"fit cured.csv --loss logistic --radius 2 --test cured.csv",
		"complete ratings.csv --test ratings.csv",
		"compare fit houses.csv --set l2 --radius 0.3 --steps log --iterations 300",
		"compare complete ratings.csv --radius 20 --steps log --iterations 100",
	}, {
		"fit houses.csv --target district --loss multinomial --radius 2 --test houses.csv",
		"fit houses.csv --target rooms --loss poisson --set box --lower=-inf --upper inf --features age,floor --test houses.csv",
		"complete ratings.csv --implicit --test ratings.csv",
	}}) {
		r.holds(t, line, r.old.json(t, line), r.now.json(t, line))
	}
}

// sameOptimum holds that the two runs converged, and that their bounds overlap.
func sameOptimum(t *testing.T, line string, old, now map[string]any) {
	t.Helper()
	const rounding = 1e-12
	objective := old["objective"].(float64)
	if old["status"] != "converged" || now["status"] != "converged" {
		t.Errorf("%s: was %v, and is %v", line, old["status"], now["status"])
	}
	Near(t, line+": objective", now["objective"].(float64), objective, max(old["primaldual"].(float64), now["primaldual"].(float64))+rounding*objective)
	Near(t, line+": radius", now["radius"].(float64), old["radius"].(float64), 0)
}

var problems = [][]string{{
	"fit houses.csv --radius 0.8",
	"fit houses.csv --set l2 --radius 0.3 --step log",
	"fit houses.csv --set l1.5 --radius 0.5 --loss huber --rho 0.5",
	"fit houses.csv --set linf --radius 0.2 --intercept=false --standardize",
	"fit houses.csv --set simplex --radius 100",
	"fit houses.csv --set box --radius 50",
	"fit cured.csv --loss logistic --radius 2",
	"complete ratings.csv --radius 60 --rtol 1e-6",
	"complete ratings.csv --radius 60 --center mean --rtol 1e-6",
	"complete ratings.csv --radius 100 --center none --loss huber --step log",
	"complete wide.csv --radius 1 --rtol 1e-6",
}, {
	"fit houses.csv --target district --loss multinomial --set group-l1 --radius 2",
	"fit houses.csv --target rooms --loss poisson --radius 0.3 --ridge 0.1 --nonnegative --free age",
	"complete ratings.csv --radius 60 --weighting 0.5 --refit 2 --rtol 1e-6",
	"complete ratings.csv --implicit --radius 3 --rtol 1e-6",
}}

func (r release) optima(t *testing.T) {
	for _, line := range r.lines(problems) {
		sameOptimum(t, line, r.old.json(t, line), r.now.json(t, line))
	}
}

// sameTable holds that now has each column of old, under its name, with numbers equal to within tol.
func sameTable(t *testing.T, what string, oldText, nowText []byte, tol float64) {
	t.Helper()
	old, now := Must(csv.NewReader(bytes.NewReader(oldText)).ReadAll()), Must(csv.NewReader(bytes.NewReader(nowText)).ReadAll())
	if len(old) < 2 || len(now) != len(old) || !slices.Equal(now[0], old[0]) {
		t.Fatalf("%s: %d rows under %v became %d under %v", what, len(old), old[0], len(now), now[0])
	}
	for i, row := range old {
		for j, cell := range row {
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				Near(t, what, Number(t, now[i][j]), x, tol*(1+math.Abs(x)))
			} else if now[i][j] != cell {
				t.Fatalf("%s: row %d was %v, and is %v", what, i, row, now[i])
			}
		}
	}
}

func (r release) models(t *testing.T) {
	for _, line := range append([]string{"fit houses.csv", "complete ratings.csv"}, r.lines(problems)...) {
		saved, words := r.old.json(t, line+" --model saved"), strings.Fields(line)
		uses := []string{"predict saved " + words[1]}
		if words[0] == "complete" {
			uses = []string{"predict saved ratings.csv", "predict saved pairs.csv", "recommend saved --all -n 3", "recommend saved --user nobody"}
		}
		for _, use := range uses {
			sameTable(t, line+", then "+use, r.old.run(t, use), r.now.run(t, use), 1e-12)
		}
		resume := words[0] + " " + words[1] + " --resume saved"
		resumed := r.now.json(t, resume)
		sameOptimum(t, line+", resumed", r.old.json(t, resume), resumed)
		if resumed["iterations"].(float64) < saved["iterations"].(float64) {
			t.Errorf("%s: resuming forgot the iterations", line)
		}
	}
}

func (r release) files(t *testing.T) {
	for line, tol := range map[string]float64{
		"fit houses.csv --radius 1 --step 2 --tol 0 --iterations 20 --trace out.csv":                           1e-9,
		"complete ratings.csv --radius 9 --step log --oracle-tol 1e-12 --tol 0 --iterations 9 --trace out.csv": 1e-6,
		"complete wide.csv --radius 1 --rtol 1e-10 --fill out.csv":                                             1e-3,
	} {
		written := func(p program) []byte {
			p.run(t, line)
			return Must(os.ReadFile(filepath.Join(p.dir, "out.csv")))
		}
		sameTable(t, line, written(r.old), written(r.now), tol)
	}
}
