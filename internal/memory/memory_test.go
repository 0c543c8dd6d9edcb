package memory

import (
	"errors"
	"math"
	"runtime"
	"testing"
)

func TestTheTightestLimitCounts(t *testing.T) {
	files := map[string]string{}
	for _, c := range []struct {
		file, text string
		want       float64
	}{
		{"/proc/self/status", "VmSize:\t 2 kB\nRssAnon:\t 1 kB\n", math.Inf(1)},
		{"/proc/meminfo", "MemTotal: 99 kB\nMemAvailable:   40 kB\nSwapFree: 10 kB\n", 51200},
		{"/proc/self/limits", "Max data size  unlimited  unlimited  bytes\nMax address space  32048  unlimited  bytes\n", 30000},
		{"/proc/self/cgroup", "0::/a/b\n", 30000},
		{"/sys/fs/cgroup/a/b/memory.max", "max\n", 30000},
		{"/sys/fs/cgroup/a/memory.max", "21024\n", 20000},
		// Other processes use some of it, and so do files that can be dropped.
		{"/sys/fs/cgroup/a/memory.current", "9024\n", 12000},
		{"/sys/fs/cgroup/a/memory.stat", "anon 6024\ninactive_file 2000\nactive_file 1000\n", 15000},
		{"/sys/fs/cgroup/memory/c/memory.limit_in_bytes", "11024\n", 15000},
		{"/proc/self/cgroup", "5:cpu:/\n4:memory:/c/d\n0::/a/b\n", 10000},
		{"/sys/fs/cgroup/memory/c/memory.usage_in_bytes", "3024\n", 8000},
	} {
		files[c.file] = c.text
		if got := available(func(name string) ([]byte, error) { return []byte(files[name]), nil }); got != c.want {
			t.Errorf("with %s: got %v, want %v", c.file, got, c.want)
		}
	}
	if err := Check(1e18, "it", "ask for less"); runtime.GOOS == "linux" && !errors.Is(err, ErrShort) {
		t.Errorf("got %v", err)
	}
}
