// Package memory refuses work that cannot have its memory, since Go ends a process that runs out.
package memory

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"runtime/debug"
	"slices"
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

// system reads the files in which Linux describes a process and its limits.
type system func(name string) ([]byte, error)

// number returns the one that follows a key at the start of a line, in bytes.
func (read system) number(file, key string, otherwise float64) float64 {
	text, _ := read(file)
	_, rest, _ := strings.Cut("\n"+string(text), "\n"+key)
	words := append(strings.Fields(rest), "", "")
	n, err := strconv.ParseFloat(words[0], 64)
	if err != nil {
		return otherwise
	}
	if words[1] == "kB" {
		return 1024 * n
	}
	return n
}

// available returns the least that the machine, the process's control groups and its own limits leave.
func available(read system) float64 {
	const status, limits, machine = "/proc/self/status", "/proc/self/limits", "/proc/meminfo"
	none := math.Inf(1)
	free := min(
		read.number(machine, "MemAvailable:", none)+read.number(machine, "SwapFree:", 0),
		read.number(limits, "Max address space", none)-read.number(status, "VmSize:", 0),
		read.number(limits, "Max data size", none)-read.number(status, "VmData:", 0),
	)
	own := read.number(status, "RssAnon:", 0)
	groups, _ := read("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		// A line is "number:controllers:group". Version 2 names no controllers.
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		switch {
		case len(fields) < 3:
		case fields[1] == "":
			free = min(free, version2.left(read, fields[2], own))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			free = min(free, version1.left(read, fields[2], own))
		}
	}
	return free
}

// hierarchy names the files of one version of control groups.
type hierarchy struct {
	root, limit, usage string
	// cached are the keys in memory.stat of the files' pages, which the kernel gives up when it must.
	cached [2]string
}

var (
	version1 = hierarchy{
		root: "/sys/fs/cgroup/memory", limit: "memory.limit_in_bytes", usage: "memory.usage_in_bytes",
		cached: [2]string{"total_inactive_file ", "total_active_file "},
	}
	version2 = hierarchy{
		root: "/sys/fs/cgroup", limit: "memory.max", usage: "memory.current",
		cached: [2]string{"inactive_file ", "active_file "},
	}
)

// left returns the least that a group and those above it leave. All their processes count, and at least this one's own.
func (h hierarchy) left(read system, group string, own float64) float64 {
	free := math.Inf(1)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		folder := path.Join(h.root, group)
		used := read.number(path.Join(folder, h.usage), "", 0)
		for _, key := range h.cached {
			used -= read.number(path.Join(folder, "memory.stat"), key, 0)
		}
		free = min(free, read.number(path.Join(folder, h.limit), "", math.Inf(1))-max(used, own))
		if group == "/" {
			return free
		}
	}
}
