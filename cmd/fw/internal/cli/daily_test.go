package cli

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/sampleuv"

	"github.com/frankwolfe/frankwolfe/completion"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

const firstSecond = 1_700_000_000

func inSeconds(second int64) string { return fmt.Sprint(second) }

func spelt(layout string) func(int64) string {
	return func(second int64) string { return time.Unix(second, 0).UTC().Format(layout) }
}

// news returns some days of a site with eight articles a day, whose readers halve every two days.
func news(first, last int, spell func(second int64) string) string {
	var b strings.Builder
	b.WriteString("timestamp,eventType,contentId,personId\n")
	for day := first; day <= last; day++ {
		rng, appeal, chances := Seed(uint64(day)), Seed(1000), make([]float64, 8*(day+1))
		for a := range chances {
			chances[a] = math.Exp2(float64(a/8-day)/2) * math.Exp(appeal.NormFloat64())
		}
		for k := range 150 {
			article, _ := sampleuv.NewWeighted(chances, rng).Take()
			kind := []string{"VIEW", "VIEW", "VIEW", "LIKE"}[rng.IntN(4)]
			fmt.Fprintf(&b, "%s,%s,a%d,u%d\n", spell(int64(firstSecond+day*86400+k*500)), kind, article, rng.IntN(300))
		}
	}
	return b.String()
}

func logFile(t *testing.T, text string) string {
	t.Helper()
	return TempFile(t, "log.csv", text)
}

// newsModel is of 40 days.
func newsModel(t *testing.T, spell func(int64) string) string {
	t.Helper()
	model := temp(t, "model.npz")
	fw(t, "complete", logFile(t, news(0, 39, spell)), "--implicit", "--user-column", "4", "--item-column", "3", "--half-life", "3", "--model", model)
	return model
}

// refused runs an update that must fail, and leave the model as it was.
func refused(t *testing.T, model, events string, parts ...string) {
	t.Helper()
	before := Must(os.ReadFile(model))
	c := feed(t, "", "update", model, logFile(t, events), "--model", model)
	if says(t, c.stderr, parts...); c.code == 0 || !bytes.Equal(before, Must(os.ReadFile(model))) {
		t.Errorf("exit %d with %s", c.code, c.stderr)
	}
}

func TestTimeIsUsedWithNoFlags(t *testing.T) {
	log, today, model := logFile(t, news(0, 59, inSeconds)), logFile(t, news(60, 60, inSeconds)), temp(t, "model.npz")
	o := fw(t, "complete", log, "--test", today, "--json", "--model", model).json()
	byHand := fw(t, "complete", log, "--test", today, "--json", "--implicit", "--half-life", "2").json()
	without := fw(t, "complete", log, "--test", today, "--json", "--time-column", "none").json()
	own, popular := o["test_ndcg"].(float64), o["popular_ndcg"].(float64)
	if own < 0.9*byHand["test_ndcg"].(float64) || popular < 0.9*own || own < 3*without["test_ndcg"].(float64) || without["half_life"] != nil {
		t.Errorf("by default %v,\nby hand %v,\nwith no times %v", o, byHand, without)
	}
	for _, row := range fw(t, "recommend", model, "--user", "stranger", "-n", "5").rows()[1:] {
		if Number(t, row[2][1:]) < 8*54 {
			t.Errorf("a new user is shown the old article %s", row[2])
		}
	}
	m := Must(completion.Load(model))
	for _, point := range m.Path {
		if point.Radius == m.Radius && point.NDCG != o["validation_ndcg"] {
			t.Errorf("the chart has %v, and the text %v", point.NDCG, o["validation_ndcg"])
		}
	}
}

func TestAnUpdateIsReadAsTheFitWas(t *testing.T) {
	model, today := newsModel(t, inSeconds), news(40, 40, inSeconds)
	want := temp(t, "want.npz")
	fw(t, "update", model, logFile(t, today), "--model", want)
	if items := Must(completion.Load(want)).Items(); items[0][0] != 'a' || items[len(items)-1][0] != 'a' {
		t.Fatalf("the items are %v", items)
	}
	_, rows, _ := strings.Cut(today, "\n")
	for name, text := range map[string]string{
		"no header": rows, "other capitals": "TIMESTAMP,EventType,ContentID,PersonID\n" + rows,
		"dates": news(40, 40, spelt(time.RFC3339)), "milliseconds": news(40, 40, func(s int64) string { return fmt.Sprint(1000 * s) }),
	} {
		if o := fw(t, "update", want, logFile(t, text), "--model", temp(t, "new.npz"), "--json").json(); o["passed_over"] != 150.0 {
			t.Errorf("%s: %v", name, o)
		}
	}
}

func TestAWrongTimeIsRefusedWithItsLine(t *testing.T) {
	model := newsModel(t, inSeconds)
	for _, wrong := range []int64{0, firstSecond + 400*86400, 2_000_000_000} {
		row := fmt.Sprintf("%d,VIEW,a1,u1\n", wrong)
		refused(t, model, news(40, 40, inSeconds)+row, `line 152, column "timestamp"`, "far from the others")
		says(t, feed(t, "", "complete", logFile(t, news(0, 39, inSeconds)+row)).stderr, "line 6002", "--max-gap", "--time-column none")
	}
	refused(t, model, news(40, 40, func(s int64) string { return fmt.Sprint(float64(s)/86400 + 25569) }), "line 2", "read as seconds")
	afterAPause := logFile(t, news(40, 40, func(s int64) string { return inSeconds(s + 300*86400) }))
	says(t, fw(t, "update", model, afterAPause, "--model", model, "--max-gap", "310").stderr, "Added 150 events")
}

func TestAMistypedMonthDoesNotFadeTheLog(t *testing.T) {
	model, tomorrow := newsModel(t, inSeconds), logFile(t, news(41, 41, inSeconds))
	ndcg := func(events string) float64 {
		return fw(t, "update", model, logFile(t, events), "--model", temp(t, "new.npz"), "--test", tomorrow, "--json").json()["test_ndcg"].(float64)
	}
	today := news(40, 40, inSeconds)
	clean := ndcg(today)
	Near(t, "NDCG", ndcg(today+fmt.Sprintf("%d,VIEW,a320,u1\n", firstSecond+130*86400)), clean, 0.05*clean)
}

func TestTheOrderOfDayAndMonthIsRemembered(t *testing.T) {
	dayFirst := spelt("02/01/2006")
	model, today := newsModel(t, dayFirst), news(50, 50, dayFirst)
	says(t, today, "04/01/2024")
	says(t, feed(t, "", "complete", logFile(t, today)).stderr, "--day-first=true or --day-first=false")
	fw(t, "update", model, logFile(t, today), "--model", model)
	if _, last := Must(completion.Load(model)).Times(); last != 19726 {
		t.Errorf("the last day is %v", last)
	}
	refused(t, model, news(65, 65, spelt("01/02/2006")), "another order than the log has had")
}

func TestEachEventCountsOnce(t *testing.T) {
	model := newsModel(t, inSeconds)
	o := fw(t, "update", model, logFile(t, news(39, 40, inSeconds)), "--model", model, "--json").json()
	if o["events"] != 150.0 || o["passed_over"] != 150.0 {
		t.Errorf("%v", o)
	}
	untimed := "user,item\nu1,film-1\nu2,film-9\n"
	fw(t, "complete", ratings, "--implicit", "--model", model)
	refused(t, model, string(Must(os.ReadFile(ratings))), "given these events before")
	fw(t, "update", model, logFile(t, untimed), "--model", model)
	refused(t, model, "user,item\nu2,film-9\nu1,film-1\n", "given these events before")
}

func TestFurtherBasketsAreNewOnes(t *testing.T) {
	model := temp(t, "model.npz")
	fw(t, "complete", logFile(t, "tea,milk\nbeer,nuts,crisps\ntea,cake\n"), "--layout", "baskets", "--model", model)
	says(t, fw(t, "update", model, logFile(t, "beer,gin\ncake,milk\n"), "--model", model).stderr, "4 events, with 2 new users and 1 new item")
	refused(t, model, "user,item\n1,tea\n", "--layout long")
}

func TestAnOlderModelDoesNotGuessItsColumns(t *testing.T) {
	old := TempFile(t, "old.npz", Must(os.ReadFile("../../../../completion/testdata/version4.npz")))
	refused(t, old, "day,sku,shelf,customer\n100,7,x,u1\n", `which of "sku", "shelf"`, "--item-column")
	refused(t, old, "a,b,timestamp\n0,u1,100\n80,u2,100\n", "--user-column")
	says(t, fw(t, "update", old, logFile(t, "timestamp,sku,customer\n100,7,u1\n"), "--model", old).stderr, "Added 1 event")
}

func TestOfUpdatesAtOnceNoneIsLost(t *testing.T) {
	model := newsModel(t, inSeconds)
	var running sync.WaitGroup
	calls := make([]call, 4)
	for k := range calls {
		day := logFile(t, news(40+k, 40+k, inSeconds))
		running.Go(func() { calls[k] = feed(t, "", "update", model, day, "--model", model) })
	}
	running.Wait()
	want := 40 * 150
	for _, c := range calls {
		if c.code == 0 {
			want += 150
		} else {
			says(t, c.stderr, "run the update again")
		}
	}
	if m := Must(completion.Load(model)); m.Ratings+m.Repeats != want || want == 40*150 {
		t.Errorf("it has %d events, and the updates that succeeded make %d", m.Ratings+m.Repeats, want)
	}
}

// stopper ends a context when the run first speaks.
type stopper struct {
	bytes.Buffer
	stop func()
}

func (s *stopper) Write(text []byte) (int, error) {
	time.AfterFunc(200*time.Millisecond, s.stop)
	return s.Buffer.Write(text)
}

func TestAFinishedModelOutlastsAnUnfinishedRun(t *testing.T) {
	endless := []string{"--step", "log", "--tol", "0", "--iterations", "1e12"}
	for kind, args := range map[string][]string{
		".npz":  {"complete", logFile(t, "a,b,c\n"+strings.SplitN(string(Must(os.ReadFile(ratings))), "\n", 2)[1]), "--radius", "80", "--checkpoint-every", "1ms"},
		".json": {"fit", clinics(t), "--target", "visits", "--radius", "1"},
	} {
		model := temp(t, "model"+kind)
		partial := strings.TrimSuffix(model, kind) + ".partial" + kind
		args = append(args, "--model", model)
		fw(t, args...)
		Check(t, os.Chmod(model, 0o600))
		finished := Must(os.ReadFile(model))
		ctx, stop := context.WithCancel(t.Context())
		stderr := &stopper{stop: stop}
		code := Run(ctx, append(args, endless...), nil, &bytes.Buffer{}, stderr)
		if says(t, stderr.String(), partial); code != exitInterrupted || !bytes.Equal(finished, Must(os.ReadFile(model))) {
			t.Errorf("%s: exit %d, and the model has changed", kind, code)
		}
		if Must(os.Stat(partial)).Mode() != Must(os.Stat(model)).Mode() {
			t.Errorf("%s is more open than the model", partial)
		}
		fw(t, append(args, "--resume", partial)...)
		if _, err := os.Stat(partial); err == nil {
			t.Errorf("%s is left over", partial)
		}
	}
}

func TestForgetLeavesNoTrace(t *testing.T) {
	secret := "%s,VIEW,rare-article,ann@example.org\n"
	timed, rated := newsModel(t, inSeconds), temp(t, "rated.npz")
	fw(t, "update", timed, logFile(t, news(40, 40, inSeconds)+fmt.Sprintf(secret, inSeconds(firstSecond))), "--model", timed)
	fw(t, "complete", logFile(t, string(Must(os.ReadFile(ratings)))+"ann@example.org,rare-article,5\n"), "--model", rated)
	for _, model := range []string{timed, rated} {
		before := Must(completion.Load(model))
		says(t, feed(t, "", "update", model, "--forget", "nobody", "--model", model).stderr, `does not know the user "nobody"`)
		fw(t, "update", model, "--forget", "ann@example.org", "--model", model)
		after, file := Must(completion.Load(model)), Must(os.ReadFile(model))
		if bytes.Contains(file, []byte("ann@")) || bytes.Contains(file, []byte("rare-")) || after.Ratings != before.Ratings-1 {
			t.Errorf("%s still has the user or their item, among %d cells", model, after.Ratings)
		}
		was := Must(before.Recommend("u1", 1))[0]
		Near(t, "another user's score", after.Predict("u1", was.Item).Value, was.Value, 0.02*was.Value)
	}
}
