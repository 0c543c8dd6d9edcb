// Package memory refuses work that cannot have its memory, since Go ends a process that runs out.
package memory

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"
)

// ErrShort marks such a refusal.
var ErrShort = errors.New("not enough memory")

// small is a number of bytes that is not worth asking about.
const small = 64 << 20

// Check reports a job that needs more bytes than are free, and says what would help. Only Linux tells how many are.
func Check(bytes float64, job, mend string) error {
	if bytes < small || bytes <= available(os.ReadFile) {
		return nil
	}
	debug.FreeOSMemory()
	if free := available(os.ReadFile); bytes > free {
		return fmt.Errorf("%w: %s needs about %.3g GB, and %.3g GB are free; %s", ErrShort, job, bytes/1e9, max(0, free)/1e9, mend)
	}
	return nil
}

// available returns the least that the machine, the process's control groups and its own limits leave.
func available(read func(string) ([]byte, error)) float64 {
	number := func(file, key string, otherwise float64) float64 {
		text, _ := read(file)
		_, rest, _ := strings.Cut("\n"+string(text), "\n"+key)
		words := append(strings.Fields(rest), "", "")
		n, err := strconv.ParseFloat(words[0], 64)
		if err != nil {
			return otherwise
		} else if words[1] == "kB" {
			return 1024 * n
		}
		return n
	}
	const status, limits, machine = "/proc/self/status", "/proc/self/limits", "/proc/meminfo"
	none, used := math.Inf(1), number(status, "RssAnon:", 0)
	free := min(
		number(machine, "MemAvailable:", none)+number(machine, "SwapFree:", 0),
		number(limits, "Max address space", none)-number(status, "VmSize:", 0),
		number(limits, "Max data size", none)-number(status, "VmData:", 0),
		number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", none)-used,
	)
	groups, _ := read("/proc/self/cgroup")
	_, group, _ := strings.Cut(string(groups), "0::")
	for group = path.Clean("/" + strings.TrimSpace(group)); ; group = path.Dir(group) {
		if free = min(free, number(path.Join("/sys/fs/cgroup", group, "memory.max"), "", none)-used); group == "/" {
			return free
		}
	}
}
