//go:build unix

package cli

import (
	"math"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/frankwolfe/frankwolfe/completion"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// With FW_TEST_MAIN set, the test binary is fw.
func TestMain(m *testing.M) {
	if os.Getenv("FW_TEST_MAIN") != "" {
		os.Exit(Main())
	}
	os.Exit(m.Run())
}

// startEndless starts a run that does little but save its model, and waits for the first save.
func startEndless(t *testing.T, model string, args ...string) *exec.Cmd {
	t.Helper()
	before, _ := os.Stat(model)
	cmd := exec.CommandContext(t.Context(), os.Args[0], append([]string{
		"complete", ratings, "--radius", "80", "--step", "log", "--tol", "0", "--iterations", "1e12", "--checkpoint-every", "1us", "--model", model,
	}, args...)...)
	cmd.Env = append(os.Environ(), "FW_TEST_MAIN=1")
	Check(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if now, err := os.Stat(model); err == nil && (before == nil || !now.ModTime().Equal(before.ModTime())) {
			return cmd
		}
	}
	t.Fatal("no checkpoint appeared")
	return nil
}

func TestKillLeavesAWholeModelThatResumes(t *testing.T) {
	model, rng := temp(t, "m.npz"), Seed(1)
	var resume []string
	for range 15 {
		cmd := startEndless(t, model, resume...)
		time.Sleep(time.Duration(rng.IntN(40_000)) * time.Microsecond)
		Check(t, cmd.Process.Kill())
		if err := cmd.Wait(); err == nil {
			t.Fatal("the run ended by itself")
		}
		Must(completion.Load(model))
		resume = []string{"--resume", model}
	}
	resumed := fw(t, "complete", ratings, "--resume", model, "--rtol", "1e-8", "--json").json()
	fresh := fw(t, "complete", ratings, "--radius", "80", "--rtol", "1e-8", "--json").json()
	Near(t, "objective", resumed["objective"].(float64), fresh["objective"].(float64), 1e-8)
}

func TestInterruptSavesThePointReached(t *testing.T) {
	model := temp(t, "m.npz")
	cmd := startEndless(t, model)
	time.Sleep(50 * time.Millisecond)
	Check(t, cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait()
	// A checkpoint would have only the gap that the loss itself implies.
	if m := Must(completion.Load(model)); cmd.ProcessState.ExitCode() != 130 || m.Status.String() != "interrupted" || m.Gap > 2*80*math.Sqrt(2*m.Objective/float64(m.Ratings))*0.9 {
		t.Errorf("exit %d with %+v", cmd.ProcessState.ExitCode(), m.Report)
	}
}
