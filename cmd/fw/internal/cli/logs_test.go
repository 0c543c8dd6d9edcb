package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func shopLog(t *testing.T, name string) string {
	t.Helper()
	return Shared(t, "cases/01016fa/lists/"+name)
}

func TestNoPurchaseIsLostSilently(t *testing.T) {
	for want, args := range map[string][]string{
		"640 interactions with": {shopLog(t, "orders_discount.csv"), "--user-column", "customer_id", "--item-column", "product_id"},
		"by 80 users":           {shopLog(t, "events.csv")},
		"Fitted 640":            {shopLog(t, "events.csv")},
		"446 interactions":      {shopLog(t, "likes.csv")},
		"194 of the 640 rows":   {shopLog(t, "likes.csv")},
		"Fitted 640 inter":      {shopLog(t, "likes.csv"), "--rating-column", "none"},
		"477 of the 640 rows":   {shopLog(t, "orders_discount.csv"), "--rating-column", "discount"},
	} {
		c := fw(t, append([]string{"complete", "--implicit"}, args...)...)
		says(t, c.stdout+c.stderr, want)
	}
	// A least rating asks for values, so the third column gives them whatever its name.
	says(t, fw(t, "complete", TempFile(t, "a.csv", "user,item,r\na,x,5\na,y,1\nb,x,4\n"), "--implicit", "--min-rating", "4").stdout, "2 interactions")
}

func TestAnItemRatedZeroStaysOffTheList(t *testing.T) {
	model, path := temp(t, "m.npz"), shopLog(t, "zero_seen.csv")
	fw(t, "complete", path, "--implicit", "--model", model)
	rated, rows := CSV(t, path), fw(t, "recommend", model, "--all").rows()
	for _, row := range rows[1:] {
		if slices.ContainsFunc(rated, func(r []string) bool { return r[0] == row[0] && r[1] == row[2] }) {
			t.Fatalf("%v was rated", row)
		}
	}
	// In a table with a column for each item, 0 says that nothing happened.
	fw(t, "complete", TempFile(t, "a.csv", "user,a,b,c,d\nx,1,1,0,0\ny,1,1,1,0\nz,0,0,0,1\n"), "--implicit", "--model", model)
	if says(t, fw(t, "recommend", model, "--user", "x", "-n", "1").stdout, "x,1,c"); len(rows) != 801 {
		t.Errorf("there are %d rows", len(rows))
	}
}

func TestRepeatPurchasesAreNoMisses(t *testing.T) {
	test := func(name string) map[string]any {
		return fw(t, "complete", shopLog(t, "ov_train.csv"), "--test", shopLog(t, name), "--json").json()
	}
	if fresh, repeated := test("ov_test.csv"), test("ov_test_repeats.csv"); fresh["test_ndcg"] != repeated["test_ndcg"] || fresh["test_repeats"] != 0.0 || repeated["test_repeats"] == 0.0 {
		t.Errorf("got %v, and with repeats %v", fresh, repeated)
	}
}

func TestIDsWithAPoint(t *testing.T) {
	model := temp(t, "m.npz")
	fw(t, "complete", shopLog(t, "float_ids.csv"), "--implicit", "--model", model)
	for _, id := range []string{"7", "7.0"} {
		if row := fw(t, "recommend", model, "--user", id).rows()[1]; row[3] != "" {
			t.Errorf("got %v", row)
		}
	}
	says(t, fw(t, "recommend", model, "--all").stdout, "\n7,1,")
	fw(t, "complete", TempFile(t, "a.csv", "user,item\na,1.0\na,1.5\nb,1\n"), "--model", model)
	says(t, fw(t, "similar", model, "--all").stdout, "\n1.0,1,", "\n1,1,")
}

func TestBasketFiles(t *testing.T) {
	says(t, feed(t, "", "complete", shopLog(t, "baskets.csv"), "--implicit").stderr, "--layout baskets")
	model := temp(t, "m.npz")
	for _, mark := range []string{",", ";", "\t", " "} {
		path := TempFile(t, "b.txt", strings.ReplaceAll("tea_milk_\r\n\r\ntea_milk_\"jam\"\nbeer\nbeer_nuts_beer", "_", mark))
		says(t, fw(t, "complete", path, "--layout", "baskets", "--model", model).stdout, "8 interactions with 5 items by 4 users")
		says(t, fw(t, "recommend", model, "--user", "1", "-n", "1").stdout, "1,1,jam")
	}
}

func TestRelatedProductsAndExclusions(t *testing.T) {
	model := temp(t, "m.npz")
	fw(t, "complete", "testdata/clicks2.csv", "--model", model)
	column := func(j int, stdin string, args ...string) (cells []string) {
		for _, row := range feed(t, stdin, args...).rows()[1:] {
			cells = append(cells, row[j])
		}
		return cells
	}
	stock := TempFile(t, "stock", "tea\nnuts\n")
	for want, got := range map[string][]string{
		"[tea nuts]":                        column(0, "", "similar", model, "--item", "tea", "--item", "nuts", "-n", "1"),
		"[beer crisps milk nuts sugar tea]": column(0, "", "similar", model, "--all", "-n", "1"),
		"[nuts tea]":                        column(2, "", "similar", model, "--items", stock),
		"[sugar beer crisps]":               column(2, "", "recommend", model, "--user", "ann", "--exclude", stock),
		"[beer crisps nuts]":                column(2, "item\nsugar\n", "recommend", model, "--user", "ann", "--exclude", "-"),
		"[sugar crisps nuts]":               column(2, "user,item\nann,beer\nbob,sugar\n", "recommend", model, "--user", "ann", "--exclude", "-"),
		"[sugar beer crisps nuts]":          column(2, "", "recommend", model, "--user", "ann", "--exclude", TempFile(t, "empty", "")),
	} {
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}
