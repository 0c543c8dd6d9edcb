package fitting

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// PlainNumbers is the unit of times that are no dates.
const PlainNumbers = "numbers"

// Timeline is a log that times are judged against.
type Timeline struct {
	// Unit is how its times were written. They are days since 1970, unless it is PlainNumbers or empty.
	Unit string
	// Ratings says that it has those, which do not fade. MaxGap is a pause that the user vouches for.
	Ratings bool
	MaxGap  float64
	// Events counts those that it has already, from First to Last.
	Events      int
	First, Last float64
}

func (l Timeline) inDays() bool { return l.Unit != "" && l.Unit != PlainNumbers }

// allowed returns the longest pause before a share of all the events, next to others that span a time.
func (l Timeline) allowed(span, share float64) float64 {
	const (
		// A mistyped year leaves a pause of over half a year, or of over half the span of a log that covers most of one.
		halfYear = 180
		// Ratings come years apart, and a wrong time does them little harm.
		ratingsFactor = 10
		// Of plain numbers nothing is known but their span.
		plainFactor = 10
		// But these are days too: from 1979 as Unix counts them, to 2064 as a spreadsheet does.
		firstDay, lastDay = 3500, 60_000
		// From a twentieth of the events on, a pause is ever more likely to be real.
		fewAmong = 20
	)
	pause := float64(halfYear)
	if l.Ratings {
		pause *= ratingsFactor
	}
	switch {
	case l.inDays(), l.First >= firstDay && l.Last <= lastDay:
		pause = max(pause, span/2)
	case span == 0:
		return math.Inf(1)
	default:
		pause = max(pause, plainFactor*span)
	}
	return max(l.MaxGap, pause*max(1, fewAmong*share))
}

// Far returns the place of a time that a long pause parts from the others, and what to say of it; or −1.
// It grows the range of the sound ones from the log's, or else from the middle half of the times.
func (l Timeline) Far(times []float64) (int, notice.Message) {
	if len(times) == 0 {
		return -1, notice.Message{}
	}
	if l.Events == 0 {
		l.First, l.Last = quartiles(times)
	}
	for grown := true; grown; {
		first, last := l.extend(times, l.First, -1), l.extend(times, l.Last, 1)
		grown = first != l.First || last != l.Last
		l.First, l.Last = first, last
	}
	k := slices.IndexFunc(times, func(t float64) bool { return t < l.First || t > l.Last })
	if k < 0 {
		return -1, notice.Message{}
	}
	return k, l.describe(times[k])
}

// extend returns where an end of the range moves to, in a direction, to take in the times beyond it that are not far.
func (l Timeline) extend(times []float64, end, direction float64) float64 {
	gap, count := math.Inf(1), 0
	for _, t := range times {
		if distance := direction * (t - end); distance > 0 {
			gap, count = min(gap, distance), count+1
		}
	}
	span := l.Last - l.First
	if count == 0 || gap > l.allowed(span, float64(count)/float64(len(times)+l.Events)) {
		return end
	}
	farthest, limit := end, max(gap, l.allowed(span, 0))
	for _, t := range times {
		if direction*(t-farthest) > 0 && direction*(t-end) <= limit {
			farthest = t
		}
	}
	return farthest
}

func quartiles(times []float64) (first, third float64) {
	const most = 1 << 10
	var sample []float64
	for k := 0; k < len(times); k += 1 + len(times)/most {
		if !math.IsNaN(times[k]) {
			sample = append(sample, times[k])
		}
	}
	if sample == nil {
		return math.Inf(-1), math.Inf(1)
	}
	slices.Sort(sample)
	return sample[len(sample)/4], sample[len(sample)-1-len(sample)/4]
}

func (l Timeline) describe(t float64) notice.Message {
	gap := math.Ceil(max(l.First-t, t-l.Last))
	shown := l.show(t)
	if l.inDays() && l.Unit != "dates" {
		shown += " (read as " + l.Unit + ")"
	}
	return notice.New(notice.Doubted, "is %s, far from the others, which run from %s to %s; mend it, or if it is right give %v",
		shown, l.show(l.First), l.show(l.Last), notice.Set("max-gap", strconv.FormatFloat(gap, 'f', -1, 64)))
}

func (l Timeline) show(t float64) string {
	const secondsPerDay, calendarDays = 86400, 3e6
	if !l.inDays() || math.Abs(t) > calendarDays {
		return strconv.FormatFloat(t, 'g', 12, 64)
	}
	return time.Unix(int64(t*secondsPerDay), 0).UTC().Format(time.DateOnly)
}
