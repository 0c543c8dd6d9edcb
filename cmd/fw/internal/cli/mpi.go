package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/cluster/mpi"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// party is the processes of a run under --mpi. The zero value is this one alone.
type party struct {
	ranks.Ranks
	group   *meteredGroup
	threads int // its share of the cores
	// adrift says that this rank has left the others, so that it must not wait for them.
	adrift bool
}

// meteredGroup counts the bytes that a rank hands to sums.
type meteredGroup struct {
	cluster.Group
	summed int
}

func (g *meteredGroup) Sum(x []float64) {
	g.summed += 8 * len(x)
	g.Group.Sum(x)
}

func (g *meteredGroup) Sum32(x []float32) {
	g.summed += 4 * len(x)
	g.Group.Sum32(x)
}

// asksForMPI looks at the arguments before they are parsed, so that only one rank reports a wrong call.
func asksForMPI(args []string) (asks bool) {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if value, ok := strings.CutPrefix(arg, "--mpi="); ok {
			asks, _ = strconv.ParseBool(value)
		}
		asks = asks || arg == "--mpi"
	}
	return asks && slices.Contains(args, "complete")
}

// joinMPI makes c one of the job's ranks, of which only the first speaks, and returns what it has to do last.
func (c *console) joinMPI() (leave func(), err error) {
	group, finish, err := mpi.Start()
	if errors.Is(err, mpi.ErrNotBuilt) {
		return nil, usagef("--mpi: %w, in a checkout as 'go build -tags mpi ./cmd/fw'", err)
	} else if err != nil {
		return nil, fmt.Errorf("--mpi: %w", err)
	}
	c.group = &meteredGroup{Group: group}
	if c.Ranks = ranks.Of(c.group); c.Rank() > 0 {
		c.stdout, c.stderr = &sticky{w: io.Discard}, io.Discard
	}
	c.shareCores()
	return func() {
		if !c.adrift {
			finish()
		}
	}, nil
}

// shareCores divides the cores among the ranks that may use the same ones.
func (p *party) shareCores() {
	host, _ := os.Hostname() // with no name, ranks take all others to be their neighbours
	own, sharers := host+" "+allowedCores(), 0
	for _, other := range p.Texts([]string{own}) {
		if other == own {
			sharers++
		}
	}
	p.threads = max(1, runtime.GOMAXPROCS(0)/sharers)
}

// allowedCores describes those that the launcher has bound this process to, where the system tells.
func allowedCores() string {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "Cpus_allowed_list:")
	cores, _, _ := strings.Cut(rest, "\n")
	return cores
}

// others returns the group for the library's options: nil without --mpi.
func (p *party) others() cluster.Group {
	if p.group == nil {
		return nil
	}
	return p.group
}

// agree ends a step of the command alike on all the ranks. A read that was interrupted may still be talking to the others.
func (p *party) agree(err error) error {
	if p.adrift = !p.Alone() && errors.Is(err, context.Canceled); p.adrift {
		return err
	}
	return p.Agree(err)
}

// fields returns what the JSON summary says of the ranks.
func (p *party) fields(threads int) object {
	if p.group == nil {
		return nil
	}
	return object{{"mpi", object{{"ranks", p.Size()}, {"threads", threads}, {"summed_bytes", p.group.summed}}}}
}
