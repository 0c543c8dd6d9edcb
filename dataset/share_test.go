package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"

	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/internal/ranks/rankstest"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// reading is what a rank got, as text.
type reading struct {
	cells   []string
	message string
}

func readShare(path string, o Options) (out reading) {
	r, err := ReadRatings(path, &o, Layout{Time: "none"})
	if err != nil {
		return reading{message: err.Error()}
	}
	for k, value := range r.Value {
		out.cells = append(out.cells, fmt.Sprintf("%q %q %.9g", r.Users[r.User[k]], r.Items[r.Item[k]], value))
	}
	return reading{out.cells, fmt.Sprint(r.Notes, r.Warnings)}
}

// sharesMakeTheWhole holds several ranks to what one process reads, or to its error. It returns the largest share of three.
func sharesMakeTheWhole(t *testing.T, name, path string, o Options) (largest float64) {
	t.Helper()
	whole := readShare(path, o)
	slices.Sort(whole.cells)
	for _, size := range []int{2, 7, 3} {
		var cells []string
		largest = 0
		for _, share := range rankstest.Run(size, func(g cluster.Group) reading {
			own := o
			own.Group = g
			return readShare(path, own)
		}) {
			cells, largest = append(cells, share.cells...), max(largest, float64(len(share.cells))/float64(max(1, len(whole.cells))))
			if share.message != whole.message {
				t.Errorf("%s on %d ranks: got %q, want %q", name, size, share.message, whole.message)
			}
		}
		if slices.Sort(cells); !slices.Equal(cells, whole.cells) {
			t.Errorf("%s on %d ranks: %d cells, which are not the %d of the whole", name, size, len(cells), len(whole.cells))
		}
	}
	return largest
}

func ratingLines(n int, line func(k int) string) (text string) {
	var b strings.Builder
	for k := range n {
		b.WriteString(line(k))
	}
	return b.String()
}

func TestSharesOfText(t *testing.T) {
	plain := func(k int) string { return fmt.Sprintf("u%d,%d,%d\n", k%37, k, 1+k%5) }
	with := func(at int, line string) string {
		return "user,item,rating\n" + ratingLines(at, plain) + line + ratingLines(900-at, plain)
	}
	for name, text := range map[string]string{
		"plain": with(0, ""), "no header": "\ufeff" + ratingLines(900, plain), "title": "My ratings\n\n" + strings.ReplaceAll(with(0, ""), "\n", "\r\n"),
		"no last end": strings.TrimSpace(with(0, "")), "bad rating": with(700, "u1,1,good\n"), "ragged": with(450, "u1,1\n"), "missing": with(800, "u1,1,\n"),
		"open quote": with(880, "\"u1,1,2\n"), "legacy": with(800, "caf\xe9,1,2\n"),
		"lines in quotes": "user,item,rating,review\n" + ratingLines(900, func(k int) string { return fmt.Sprintf("u%d,%d,3,\"so\nu1,2,3,so\nu2,3,4,so\"\n", k%37, k) }),
		"late comma":      "user\titem\trating\n" + ratingLines(900, func(k int) string { return fmt.Sprintf("u%d\t%d\t1.234\n", k%37, k) }) + "u\t1\t2,5\n",
		"mixed marks":     "user;item;rating\n" + ratingLines(900, func(k int) string { return fmt.Sprintf("u%d;%d;2%c5\n", k%37, k, ".,"[k/600]) }),
	} {
		for _, missing := range []Missing{Refuse, Drop, Mean} {
			if largest := sharesMakeTheWhole(t, name, TempFile(t, "r.csv", text), Options{Missing: missing}); largest > 0.4 && name != "lines in quotes" {
				t.Errorf("%s: a rank has %v of the ratings", name, largest)
			}
		}
	}
	sharesMakeTheWhole(t, "one line", TempFile(t, "r.csv", "user,item,rating\na,b,1\n"), Options{})
	sharesMakeTheWhole(t, "no line", TempFile(t, "r.csv", "user,item,rating\n"), Options{})
	sharesMakeTheWhole(t, "no file", filepath.Join(t.TempDir(), "r.csv"), Options{})

	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	Must(z.Write([]byte(ratingLines(150_000, plain))))
	Check(t, z.Close())
	if largest := sharesMakeTheWhole(t, "gzip", TempFile(t, "r.gz", packed.Bytes()), Options{}); largest > 0.6 {
		t.Errorf("a rank has %v of the packed ratings", largest)
	}
	for _, header := range []string{"", "user,item,rating\n"} {
		for _, fault := range []string{"", "u1,1,good\n"} {
			folder := t.TempDir()
			for k := range 6 {
				text := header + ratingLines(100, func(at int) string { return plain(100*k + at) }) + map[int]string{4: fault}[k]
				Check(t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("part-%d.csv", k)), []byte(text), 0o600))
			}
			if largest := sharesMakeTheWhole(t, "folder "+header+fault, folder, Options{}); largest > 0.4 {
				t.Errorf("a rank has %v of the parts", largest)
			}
		}
	}
}

func TestSharesOfOtherFormats(t *testing.T) {
	type row struct {
		User   string   `parquet:"user,dict"`
		Item   int64    `parquet:"item"`
		Rating *float64 `parquet:"rating,optional"`
	}
	folder := t.TempDir()
	for part := range 2 {
		rows := make([]row, 25_000)
		for k := range rows {
			rows[k] = row{fmt.Sprint("u", k%91), int64(k + part*len(rows)), new(float64(k % 5))}
		}
		rows[20_000].Rating = map[int]*float64{0: new(1.0)}[part]
		sub := filepath.Join(folder, fmt.Sprint("day=", part))
		Check(t, os.Mkdir(sub, 0o700))
		Check(t, pq.WriteFile(filepath.Join(sub, "part-0.parquet"), rows, pq.MaxRowsPerRowGroup(11_000)))
	}
	for _, path := range []string{folder, "testdata/ratings.mtx", "testdata/ratings.npy", "testdata/ratings-wide.npy", "testdata/ratings.xlsx"} {
		sharesMakeTheWhole(t, path, path, Options{})
		if largest := sharesMakeTheWhole(t, path, path, Options{Missing: Drop}); largest > 0.5 || largest == 0 {
			t.Errorf("%s: a rank has %v of the ratings", path, largest)
		}
	}
}
