//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// shell runs a line in a folder that holds d.csv, with "$FW" as the command.
func shell(t *testing.T, line string) (folder string, c call) {
	t.Helper()
	folder = filepath.Dir(TempFile(t, "d.csv", Must(os.ReadFile(houses))))
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir, cmd.Env, cmd.Stderr = folder, append(os.Environ(), "FW_TEST_MAIN=1", "FW="+Must(os.Executable())), &stderr
	stdout, _ := cmd.Output()
	return folder, call{cmd.ProcessState.ExitCode(), string(stdout), stderr.String()}
}

func TestNoOutputDestroysAnotherFileOfTheCall(t *testing.T) {
	for _, line := range []string{
		`"$FW" fit - --model d.csv < d.csv`,
		`"$FW" fit d.csv --model a.json --trace "$PWD/a.json"`,
		`ln d.csv same.csv; "$FW" fit d.csv --trace same.csv`,
		`ln -s . here; ln -s a.json link; "$FW" fit d.csv --model link --trace here/a.json`,
		`mkdir rep; ln d.csv rep/compare.csv; "$FW" compare fit ` + houses + ` --test rep/compare.csv --out rep`,
		`"$FW" fit . --model part-1.csv`,
	} {
		folder, c := shell(t, line)
		if c.code != exitUsage || !strings.Contains(c.stderr, "would overwrite") || !bytes.Equal(Must(os.ReadFile(folder+"/d.csv")), Must(os.ReadFile(houses))) {
			t.Errorf("%s: exit %d: %s", line, c.code, c.stderr)
		}
	}
}

func TestAnOutputOnStandardOutputIsLeftWhole(t *testing.T) {
	for _, name := range []string{"/dev/stdout", "out"} {
		_, c := shell(t, `"$FW" fit d.csv --radius 1 --model `+name+` > out; cat out`)
		if says(t, c.stderr, "Converged"); !json.Valid([]byte(c.stdout)) {
			t.Errorf("--model %s wrote %s", name, c.stdout)
		}
	}
}

func TestAPipeGetsNoCheckpointsAndHoldsUpNoInterrupt(t *testing.T) {
	_, c := shell(t, `mkfifo pipe; "$FW" complete `+ratings+` --radius 80 --step log --tol 0 --iterations 300 --checkpoint-every 1us --model pipe > log &
		cat pipe > m.npz; wait; "$FW" recommend m.npz --user u7`)
	says(t, c.stdout, "u7,1,")

	pipe := temp(t, "pipe")
	Check(t, syscall.Mkfifo(pipe, 0o600))
	cmd := exec.CommandContext(t.Context(), os.Args[0], "fit", "-", "--radius", "1", "--model", pipe)
	cmd.Env, cmd.Stdin = append(os.Environ(), "FW_TEST_MAIN=1"), strings.NewReader("t\n\na,y\n1,2\n2,5\n")
	notices := Must(cmd.StderrPipe())
	Check(t, cmd.Start())
	Must(notices.Read(make([]byte, 1))) // of the title, so its signal handler is in place
	time.Sleep(100 * time.Millisecond)
	Check(t, cmd.Process.Signal(syscall.SIGTERM))
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("it ended with %v", cmd.ProcessState)
	}
}
