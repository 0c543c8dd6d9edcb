package cli

import (
	"bytes"
	"fmt"
	"os"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// orders returns a log of the given days, in which each day brings a new user.
func orders(t *testing.T, first, last int) string {
	t.Helper()
	text := "date,customer,product\n"
	for day := first; day <= last; day++ {
		for k, rng := 0, Seed(uint64(day)); k < 100; k++ {
			user := rng.IntN(40 + day)
			text += fmt.Sprintf("2024-03-%02d,c%d,p%d\n", day, user, 30*(user%2)+rng.IntN(30))
		}
		text += fmt.Sprintf("2024-03-%02d,new%d,p1\n", day, day)
	}
	return TempFile(t, "orders.csv", text)
}

func TestADailyRound(t *testing.T) {
	model := temp(t, "model.npz")
	says(t, fw(t, "complete", orders(t, 1, 25), "--model", model).stderr, "the latest events")
	day := fw(t, "update", model, orders(t, 26, 26), "--model", model, "--json", "--test", orders(t, 27, 28),
		"--repeats").json()
	if day["status"] != "converged" || day["events"] != 101.0 || day["new_users"].(float64) < 1 ||
		day["test_repeats"] != 0.0 {
		t.Errorf("%v", day)
	}
	if row := fw(t, "recommend", model, "--user", "new26", "--repeats").rows()[1]; row[2] != "p1" || row[3] != "" {
		t.Errorf("the new user gets %q", row)
	}
	says(t, fw(t, "update", model, orders(t, 26, 26), "--model", temp(t, "twice.npz")).stderr, "Added 0 events", "Passed over 101")
	before := Must(os.ReadFile(model))
	for text, want := range map[string]string{
		"customer,product\nc1,p1\n": `no column "date"`, "date,customer,product\nsoon,c1,p1\n": "is no time", "": "no rows",
	} {
		c := feed(t, "", "update", model, TempFile(t, "bad.csv", text), "--model", model)
		if says(t, c.stderr, want); c.code == 0 || !bytes.Equal(before, Must(os.ReadFile(model))) {
			t.Errorf("%q: exit %d", text, c.code)
		}
	}
	says(t, feed(t, "", "update", model, orders(t, 27, 27), "--model", temp(t, "new.npz"), "--trace", model).stderr,
		"would overwrite")
}

func TestAModelOfRatingsSaysWhatItsUpdateNeeds(t *testing.T) {
	model, day := temp(t, "model.npz"), "newcomer,film-1,5\n"
	fw(t, "complete", ratings, "--radius", "20", "--model", model)
	says(t, feed(t, "", "update", model, TempFile(t, "day.csv", "user,item,rating\n"+day), "--model", model).stderr,
		"give the whole log")
	says(t, fw(t, "update", model, TempFile(t, "all.csv", string(Must(os.ReadFile(ratings)))+day), "--model",
		model).stderr, "Added 1 event")
	says(t, feed(t, "", "recommend", model, "--user", "u1", "--repeats").stderr, "one of ratings")
}
