//go:build linux

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// mpiRig is fw built for MPI, and ratings for it.
type mpiRig struct {
	fw, train, test string
	// launch comes before mpirun, network says how ranks may talk, and wrap comes before fw.
	launch, network, wrap []string
}

func newRig(t *testing.T) *mpiRig {
	if _, err := exec.LookPath("mpirun"); err != nil || exec.CommandContext(t.Context(), "pkg-config", "--exists", "mpi-c").Run() != nil {
		Lacking(t, "Debian's libopenmpi-dev, openmpi-bin and pkg-config")
	}
	r := &mpiRig{fw: filepath.Join(t.TempDir(), "fw"), network: []string{"--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"}}
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-tags", "mpi", "-o", r.fw, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	rng := Seed(1)
	users, items, activity, fame := rng.Matrix(500, 3), rng.Matrix(200, 3), rng.Vector(500), rng.Vector(200)
	files := [2]strings.Builder{}
	for _, cell := range rng.Perm(500 * 200) {
		if u, i := cell/200, cell%200; rng.Float64() < 0.12*math.Exp(0.7*(activity[u]+fame[i])) {
			score := 3 + 0.5*rng.NormFloat64()
			for k := range 3 {
				score += 0.6 * users.At(u, k) * items.At(i, k)
			}
			fmt.Fprintf(&files[rng.IntN(10)/9], "u%d,%d,%.1f\n", u, i, score)
		}
	}
	r.train, r.test = TempFile(t, "train.csv", "user,item,rating\n"+files[0].String()), TempFile(t, "test.csv", "user,item,rating\n"+files[1].String())
	return r
}

// command returns fw complete on so many ranks, or at 0 without MPI. A run that hangs is ended.
func (r *mpiRig) command(t *testing.T, ranks int, args ...string) *exec.Cmd {
	line := slices.Concat([]string{r.fw, "complete"}, args)
	if ranks > 0 {
		mpirun := []string{"mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "mpi_yield_when_idle", "1", "-n", fmt.Sprint(ranks)}
		line = slices.Concat(r.launch, mpirun, r.network, r.wrap, line, []string{"--mpi"})
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, line[0], line[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &bytes.Buffer{}, &bytes.Buffer{}, 10*time.Second
	cmd.Cancel = func() error {
		if !t.Failed() && ctx.Err() == context.DeadlineExceeded {
			t.Errorf("%v hangs", args)
		}
		return cmd.Process.Signal(syscall.SIGTERM)
	}
	return cmd
}

type mpiSummary struct {
	Status                string
	Objective, PrimalDual float64
	Iterations            int
	RMSE                  float64 `json:"test_rmse"`
	NDCG                  float64 `json:"test_ndcg"`
	MPI                   struct{ Ranks, Threads int }
}

// summaryOf fails unless the output is just one JSON object.
func summaryOf(t *testing.T, cmd *exec.Cmd) (s mpiSummary) {
	t.Helper()
	if err := json.Unmarshal(cmd.Stdout.(*bytes.Buffer).Bytes(), &s); err != nil {
		t.Fatalf("%v: %v\n%s%s", cmd.Args, err, cmd.Stdout, cmd.Stderr)
	}
	return s
}

func (r *mpiRig) fit(t *testing.T, ranks int, args ...string) mpiSummary {
	t.Helper()
	cmd := r.command(t, ranks, append([]string{r.train, "--test", r.test, "--json"}, args...)...)
	if err := cmd.Run(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, cmd.Stderr)
	}
	return summaryOf(t, cmd)
}

func agree(t *testing.T, name string, got, want mpiSummary) {
	t.Helper()
	Near(t, name+": objective", got.Objective, want.Objective, got.PrimalDual+want.PrimalDual+1e-12)
	Near(t, name+": test error", got.RMSE+got.NDCG, want.RMSE+want.NDCG, 0.002)
	if got.Status != "converged" {
		t.Errorf("%s: %+v", name, got)
	}
}

func TestMPI(t *testing.T) {
	r := newRig(t)
	for name, test := range map[string]func(*testing.T){
		"agreement": r.agreement, "bad line": r.badLine, "killed rank": r.killedRank, "interrupted rank": r.interruptedRank, "over TCP": r.overTCP,
		"other files": r.otherFiles, "thread level": r.threadLevel,
	} {
		t.Run(name, test)
	}
}

// refused runs two ranks behind a wrapper, and holds that they fail and say all the given things.
func (r mpiRig) refused(t *testing.T, wrap, args []string, says ...string) {
	t.Helper()
	r.wrap = wrap
	cmd := r.command(t, 2, args...)
	err, said := cmd.Run(), fmt.Sprint(cmd.Stderr)
	if err == nil || slices.ContainsFunc(says, func(part string) bool { return !strings.Contains(said, part) }) {
		t.Errorf("%v: %v, with %s", args, err, said)
	}
}

// otherFiles gives each rank a folder of its own, as machines have.
func (r *mpiRig) otherFiles(t *testing.T) {
	root, data := t.TempDir(), Must(os.ReadFile(r.train))
	for rank := range 2 {
		folder := filepath.Join(root, fmt.Sprint(rank))
		Check(t, os.Mkdir(folder, 0o700))
		data[len(data)-2] ^= 1 // one digit of one rating
		Check(t, os.WriteFile(filepath.Join(folder, "own.csv"), data, 0o600))
		r.fit(t, 0, "--radius", fmt.Sprint(50+100*rank), "--model", filepath.Join(folder, "own.npz"))
	}
	wrap := []string{"sh", "-c", `cd "$0/$OMPI_COMM_WORLD_RANK" && exec "$@"`, root}
	r.refused(t, wrap, []string{"own.csv"}, "own.csv differs", "rank 1")
	r.refused(t, wrap, []string{r.train, "--test", "own.csv"}, "own.csv differs", "rank 1")
	r.refused(t, wrap, []string{r.train, "--resume", "own.npz"}, "own.npz differs", "rank 1")
}

// threadLevel puts a library in front of MPI, through its profiling interface, that grants no threads.
func (r *mpiRig) threadLevel(t *testing.T) {
	source := TempFile(t, "single.c", `#include <mpi.h>
int MPI_Init_thread(int *n, char ***args, int asked, int *given) { return PMPI_Init_thread(n, args, MPI_THREAD_SINGLE, given); }`)
	command(t, "", "mpicc", "-shared", "-fPIC", "-o", source+".so", source)
	r.refused(t, []string{"env", "LD_PRELOAD=" + source + ".so"}, []string{r.train}, "MPI_THREAD_FUNNELED")
}

func (r *mpiRig) agreement(t *testing.T) {
	for _, kind := range [][]string{nil, {"--implicit"}} {
		one := r.fit(t, 0, kind...)
		for _, ranks := range []int{1, 2, 3, 5} {
			var files [2][]byte
			for k := range files {
				model := filepath.Join(t.TempDir(), "m.npz")
				got := r.fit(t, ranks, append([]string{"--model", model}, kind...)...)
				agree(t, fmt.Sprint(kind, " on ", ranks), got, one)
				if files[k] = Must(os.ReadFile(model)); got.MPI.Ranks != ranks || got.MPI.Threads > max(1, runtime.NumCPU()/ranks) {
					t.Errorf("%d ranks ran as %+v", ranks, got.MPI)
				}
			}
			if !bytes.Equal(files[0], files[1]) {
				t.Errorf("%v on %d ranks: a repeat differs", kind, ranks)
			}
		}
	}
}

func (r *mpiRig) badLine(t *testing.T) {
	text := Must(os.ReadFile(r.train))
	model, bad := filepath.Join(t.TempDir(), "m.npz"), TempFile(t, "bad.csv", string(text)+"u1,1,good\n")
	for want, args := range map[string][]string{
		fmt.Sprintf("bad.csv: line %d,", bytes.Count(text, []byte("\n"))+1): {bad, "--model", model}, "unknown flag": {r.train, "--radios", "1"},
		"folder": {r.train, "--model", filepath.Join(model, "folder", "m.npz")},
	} {
		cmd := r.command(t, 3, args...)
		if err := cmd.Run(); err == nil || strings.Count(fmt.Sprint(cmd.Stderr), want) == 0 || strings.Count(fmt.Sprint(cmd.Stderr), "fw: ") > 1+strings.Count(fmt.Sprint(cmd.Stderr), "fw: see") {
			t.Errorf("%v gave %v and:\n%s", args, err, cmd.Stderr)
		}
	}
	if _, err := os.Stat(model); err == nil {
		t.Error("a model was written")
	}
}

// startEndless returns a run that has saved a checkpoint, and the process of its last rank.
func (r *mpiRig) startEndless(t *testing.T, model string) (*exec.Cmd, *os.Process) {
	own, pids := *r, t.TempDir()
	own.wrap = []string{"sh", "-c", `echo $$ > "$0/$OMPI_COMM_WORLD_RANK"; exec "$@"`, pids}
	cmd := own.command(t, 3, r.train, "--radius", "300", "--step", "log", "--tol", "0", "--iterations", "1e12", "--checkpoint-every", "1ms", "--model", model, "--json")
	Check(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(model); err == nil {
			return cmd, Must(os.FindProcess(Must(strconv.Atoi(strings.TrimSpace(string(Must(os.ReadFile(filepath.Join(pids, "2")))))))))
		}
	}
	t.Fatal("no checkpoint appeared")
	return nil, nil
}

func (r *mpiRig) killedRank(t *testing.T) {
	model := filepath.Join(t.TempDir(), "m.npz")
	cmd, last := r.startEndless(t, model)
	Check(t, last.Kill())
	if cmd.Wait() == nil {
		t.Error("the job succeeded")
	}
	want := r.fit(t, 0, "--radius", "300")
	for _, ranks := range []int{0, 1, 2} {
		agree(t, fmt.Sprint("resumed on ", ranks), r.fit(t, ranks, "--resume", model), want)
	}
}

func (r *mpiRig) interruptedRank(t *testing.T) {
	model := filepath.Join(t.TempDir(), "m.npz")
	cmd, last := r.startEndless(t, model)
	Check(t, last.Signal(os.Interrupt))
	_ = cmd.Wait() // the exit code is looked at below
	s := summaryOf(t, cmd)
	if saved := r.fit(t, 0, "--resume", model, "--iterations", "0"); s.Status != "interrupted" || cmd.ProcessState.ExitCode() != 130 || saved.Iterations != s.Iterations {
		t.Errorf("exit %d with %+v, and saved %+v", cmd.ProcessState.ExitCode(), s, saved)
	}
	if s := r.fit(t, 3, "--radius", "300", "--step", "log", "--tol", "0", "--iterations", "1e12", "--time-limit", "0.2"); s.Status != "time_limit" {
		t.Errorf("got %+v", s)
	}
}

// overTCP puts each of two ranks in a network namespace of its own, joined only by a pair of virtual cables.
func (r *mpiRig) overTCP(t *testing.T) {
	prefix := fmt.Sprint("fw", os.Getpid(), "-")
	ip := func(line string) ([]byte, error) {
		return exec.CommandContext(context.WithoutCancel(t.Context()), "ip", strings.Fields(strings.ReplaceAll(line, "NS", prefix))...).CombinedOutput()
	}
	for _, side := range []string{"0", "1"} {
		if out, err := ip("netns add NS" + side); err != nil {
			Lacking(t, fmt.Sprintf("iproute2, and the right to make network namespaces (%v: %s)", err, out))
		}
		t.Cleanup(func() { Must(ip("netns delete NS" + side)) })
	}
	Must(ip("link add cable netns NS0 type veth peer name cable netns NS1"))
	for k := range 2 {
		for _, line := range []string{fmt.Sprintf("address add 192.0.2.%d/24 dev cable", k+1), "link set cable up", "link set lo up"} {
			Must(ip(fmt.Sprintf("-n NS%d %s", k, line)))
		}
	}
	// The launcher takes the second namespace for another machine, and this for the way to log in there.
	agent := TempFile(t, "enter", fmt.Sprintf("#!/bin/sh\nshift\nexec ip netns exec %s1 unshare --uts sh -c \"hostname second; $*\"\n", prefix))
	Check(t, os.Chmod(agent, 0o700))
	apart := *r
	apart.launch = []string{"ip", "netns", "exec", prefix + "0"}
	apart.network = []string{
		"--host", "192.0.2.1,192.0.2.2", "--bind-to", "none", "--mca", "plm_rsh_agent", agent,
		"--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "cable", "--mca", "oob_tcp_if_include", "cable",
	}
	agree(t, "over TCP", apart.fit(t, 2, "--threads", "1"), r.fit(t, 0))
	var links []struct {
		Stats64 struct{ Rx struct{ Bytes int } }
	}
	Check(t, json.Unmarshal(Must(ip("-n NS1 -json -statistics link show cable")), &links))
	if crossed := links[0].Stats64.Rx.Bytes; crossed < 1e6 {
		t.Errorf("only %d bytes crossed the cable", crossed)
	}
}
