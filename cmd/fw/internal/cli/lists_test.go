package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestFilesWithNoRatingsAreInteractions(t *testing.T) {
	const clicks = "ann,tea%[1]s\nann,milk%[1]s\nann,tea%[1]s\nbob,tea%[1]s\nbob,milk%[1]s\nbob,sugar%[1]s\ncat,beer%[1]s\ndan,beer%[1]s\ndan,nuts%[1]s\n"
	model := temp(t, "m.npz")
	for _, path := range []string{
		"testdata/clicks2.csv", "testdata/ones.csv", "testdata/clicks-time.csv",
		TempFile(t, "a.csv", fmt.Sprintf(clicks, "")), TempFile(t, "b.csv", fmt.Sprintf(clicks, ",1700000000123")),
		TempFile(t, "c.csv", "user,item,when,event\n"+fmt.Sprintf(clicks, ",2024-05-01T10:00:00,click")),
	} {
		c := fw(t, "complete", path, "--model", model)
		if says(t, c.stderr, "interactions", "--implicit"); strings.Contains(c.stderr, "warning") {
			t.Errorf("%s: %s", path, c.stderr)
		}
		c = fw(t, "recommend", model, "--user", "ann", "-n", "1")
		if row := c.rows()[1]; row[2] != "sugar" || Number(t, row[4]) < 0.05 || c.stderr != "" {
			t.Errorf("%s: got %+v", path, c)
		}
	}
	if o := fw(t, "complete", "testdata/ones.csv", "--radius", "1", "--json").json(); o["implicit"] != false {
		t.Errorf("with a radius, one value throughout gave %v", o)
	}
}

func TestANicheFanGetsWhatSimilarUsersSaw(t *testing.T) {
	model := temp(t, "m.npz")
	fw(t, "complete", "testdata/niche.csv", "--implicit", "--model", model)
	if row := fw(t, "recommend", model, "--user", "s0").rows()[1]; row[2] != "scifi3" || Number(t, row[4]) < 0.05 {
		t.Errorf("got %v", row)
	}
	says(t, fw(t, "similar", model, "--item", "opera0", "-n", "1").stdout, "rank,item,similarity\n1,opera")
	says(t, fw(t, "similar", model, "--user", "s0", "-n", "1").stdout, "rank,user,similarity\n1,s")
	fw(t, "complete", "testdata/niche.csv", "--model", model)
	says(t, fw(t, "recommend", model, "--user", "s0").stderr, "--implicit")
}

func TestBasketsItemsAndSeen(t *testing.T) {
	model := temp(t, "m.npz")
	fw(t, "complete", "testdata/clicks2.csv", "--model", model)
	basket := TempFile(t, "basket.csv", "user,item\ncart,nuts\n")
	for want, args := range map[string][]string{
		"cart:beer": {"--history", basket, "--items", TempFile(t, "i", "beer\r\nnuts\r\ngin, dry\r\n")},
		"ann:nuts":  {"--user", "ann", "--items", TempFile(t, "i", "price;item\n3;nuts\n2;tea\n")},
		"ann:tea":   {"--user", "ann", "--include-seen", "--items", TempFile(t, "i", "item\n\"tea\"\n")},
	} {
		rows := fw(t, append([]string{"recommend", model}, args...)...).rows()
		if len(rows) != 2 || rows[1][0]+":"+rows[1][2] != want {
			t.Errorf("got %v, want %s", rows, want)
		}
	}
	if row := fw(t, "recommend", model, "--user", "zed").rows()[1]; !slices.Equal(row[2:], []string{"beer", "user", "0.5"}) {
		t.Errorf("got %v", row)
	}
	for _, c := range []struct {
		code int
		says string
		args []string
	}{
		{2, "--implicit", []string{"complete", ratings, "--min-rating", "4"}},
		{2, "fully corrective", []string{"complete", "testdata/clicks2.csv", "--step", "log"}},
		{1, "has no ratings", []string{"complete", ratings, "--test", "testdata/clicks2.csv"}},
		{1, "lower it", []string{"complete", ratings, "--implicit", "--min-rating", "9"}},
		{1, "none of the model's items", []string{"recommend", model, "--all", "--items", TempFile(t, "i", "gin\n")}},
		{1, `know the item "gin"`, []string{"similar", model, "--item", "gin"}},
		{2, "either", []string{"similar", model}},
	} {
		if got := feed(t, "", c.args...); got.code != c.code || !strings.Contains(got.stderr, c.says) {
			t.Errorf("%v: got %+v, want exit %d and %q", c.args, got, c.code, c.says)
		}
	}
}

// The figures of EASE and of the popular items are those of bench/topn.py.
func TestListsAreAsGoodAsEASEOnFilmTrust(t *testing.T) {
	o := fw(t, "complete", Shared(t, "data/filmtrust-train.csv"), "--test", Shared(t, "data/filmtrust-test.csv"), "--implicit", "--json").json()
	Near(t, "NDCG of the popular items", o["popular_ndcg"].(float64), 0.549, 1e-3)
	if o["test_ndcg"].(float64) < 0.97*0.600 {
		t.Errorf("got %v", o)
	}
}

func TestRatingsOnFilmTrust(t *testing.T) {
	if o := fw(t, "complete", Shared(t, "data/filmtrust-train.csv"), "--test", Shared(t, "data/filmtrust-test.csv"), "--json").json(); o["test_rmse"].(float64) > 0.791 {
		t.Errorf("got %v", o)
	}
}
