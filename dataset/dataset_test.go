package dataset

import (
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func expect(t *testing.T, err, kind error, says ...string) {
	t.Helper()
	for _, part := range says {
		if !errors.Is(err, kind) || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v; want %v that says %q", err, kind, part)
		}
	}
}

func TestTroubleIsNamedWithItsMend(t *testing.T) {
	for _, c := range []struct {
		content string
		kind    error
		says    []string
	}{
		{"user,item,rating\n1,2,3\n4,5,oops\n6,7,8\n", ErrMalformed, []string{`line 3, column "rating"`, "oops"}},
		{"user,item,rating\n1,2,3\n4,5,inf\n6,7,8\n", ErrMalformed, []string{"line 3", "inf"}},
		{"user,item,rating\n1,2,\n4,5,NA\n6,7,?\n1,1,null\n2,2,NaN\n3,3,3\n", ErrMissing, []string{"5 cells", `line 2, column "rating"`, "--missing"}},
		{"user,item,rating\n1,2,3\n4,5\n6,7,8\n", ErrMalformed, []string{"line 3 has 2 fields"}},
		{"1,2\n4,5,6\n6,7,8\n9,9,9\n", ErrMalformed, []string{"line 1 has 2 fields"}},
		{"user,item,rating\n1,2,3\n4,\"5,6\n7,8,9\n", ErrMalformed, []string{"line 3", "quote"}},
		{"user;item;rating\n1;2;1.234\n4;5;6\n", ErrAmbiguous, []string{"1.234", "--decimal"}},
		{"user\titem\trating\n1\t2\t1,234\n4\t5\t6\n", ErrAmbiguous, []string{"1,234", "--decimal"}},
		{"user;item;rating\n1;2;1.5\n4;5;6,5\n", ErrAmbiguous, []string{"line 3", "6,5"}},
		{"0,1,2\n4,5,6\n7,8,9\n", ErrAmbiguous, []string{"--header"}},
		{"1,5,x\n4,5,6\n7,8,9\n", ErrAmbiguous, []string{`"x"`, "--header"}},
		{"user,item,rating\ncaf\xe9,1,2\ncafé,1,2\n", ErrAmbiguous, []string{"line 3", "--encoding"}},
		{zipped("a.csv", "1", "b.csv", "2"), ErrAmbiguous, []string{"b.csv", "--member"}},
		{"", ErrMalformed, []string{"no rows"}},
		{"user,item,rating\n", ErrMalformed, []string{"no rows"}},
		{"\x7fELF\x02\x01\x01\x00\x00\x00", ErrMalformed, []string{"neither text"}},
		{gzipped(strings.Repeat(cleanRatings, 50))[:60], ErrMalformed, []string{"cut short"}},
		{sampleFile("table.npy")[:150], ErrMalformed, []string{"cut short"}},
		{"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", ErrMalformed, []string{"1 of its 2"}},
		{"%%MatrixMarket matrix coordinate real general\n2 2 1\n0 1 1\n", ErrMalformed, []string{"line 3", "from 1"}},
		{"%%MatrixMarket matrix coordinate real general\n999999999 2 1\n1 1 1\n", ErrLimit, []string{"999999999 rows"}},
		{"%%MatrixMarket matrix array real general\n999999 999999\n1\n", ErrLimit, []string{"999999 rows"}},
		{strings.Replace(sampleFile("table.npy"), "(4, 4), }        ", "(99999, 99999), }", 1), ErrLimit, []string{"99999 rows"}},
		{"1 1:1\n2 2000000000:1\n", ErrLimit, []string{"line 2", "2000000000"}},
		{"1 1:1 1:2\n", ErrMalformed, []string{"twice"}},
		{gzipped(gzipped(gzipped(gzipped(cleanTable)))), ErrLimit, []string{"levels deep"}},
	} {
		_, err := design(c.content, Options{}, Selection{})
		expect(t, err, c.kind, append(c.says, "standard input: ")...)
		_, err = ReadRatings("-", from(c.content, Options{}), Layout{})
		expect(t, err, c.kind, c.says...)
	}
}

func TestFlagsSettleIt(t *testing.T) {
	for content, c := range map[string]struct {
		Options
		want float64
	}{
		"a;y\n1;1.234\n":               {Options{Decimal: ","}, 1234},
		"b;y\n1;1.234\n":               {Options{Decimal: "."}, 1.234},
		"0,1,2\n4,5,6\n":               {Options{Header: new(false)}, 2},
		"0,1,2\n4,5,7\n":               {Options{Header: new(true)}, 7},
		"1,2\n3\na~y\n4~5\n":           {Options{Skip: 2, Delimiter: "~"}, 5},
		"a;y\n1,5;1.234\n":             {Options{}, 1234},
		"x,\xb9\n1,8\n":                {Options{Encoding: "windows-1250"}, 8},
		zipped("a", "1,2", "b", "1,3"): {Options{Member: "b"}, 3},
	} {
		same(t, Must(design(content, c.Options, Selection{})).Y[0], c.want)
	}
	r := Must(ReadRatings("-", from("when,what,who,how\nx,a,b,3\n", Options{}), Layout{User: "WHO", Item: "2", Rating: "how"}))
	same(t, cells(r), []string{"b|a|3"})
	_, err := ReadRatings("-", from("a,b,c,d,e\n1,2,3,4,5\n", Options{}), Layout{})
	expect(t, err, ErrAmbiguous, "--layout")
}

// endless repeats a pattern for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), max(1, min(len(p), 1<<16)/len(e)))), nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	bomb, w := io.Pipe()
	defer func() { Check(t, bomb.Close()) }()
	go func() {
		z := Must(zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1)))
		_, _ = io.Copy(z, endless(strings.Repeat(" ", 1<<12)+"1,1\n"))
	}()
	for says, r := range map[string]io.Reader{"MiB long": endless("1"), "times its size": bomb} {
		_, err := ReadTable("-", &Options{Stdin: r})
		expect(t, err, ErrLimit, says)
	}
}

const mixed = `id,name,day,size,colour,doors,y
11,ann,2024-01-02,1,red,2,no
12,bob,2024-01-03,,blue,4,yes
13,cy,2024-01-03,3,red,2,Yes
14,di,2024-01-05,8,NA,4,no
15,ed,2024-01-05,4,red,4,
`

func TestTextColumnsAndMissingCells(t *testing.T) {
	d := Must(design(mixed, Options{Missing: Mean}, Selection{Binary: true}))
	same(t, d.Schema.Names(), []string{"size", "colour=blue", "colour=red", "doors"})
	same(t, numbers(d), [][]float64{{1, 0, 1, 2, 0}, {4, 1, 0, 4, 1}, {3, 0, 1, 2, 1}, {8, 1.0 / 3, 2.0 / 3, 4, 0}})
	same(t, strings.Count(strings.Join(d.Notes, ""), "Set aside"), 3)

	chosen := Must(design(mixed, Options{Missing: Drop}, Selection{Target: "size", Features: []string{"doors", "ID"}, Categorical: []string{"doors"}}))
	same(t, chosen.Schema.Names(), []string{"id", "doors=2", "doors=4"})
	same(t, chosen.Rows, []int{0, 2, 3, 4})

	apply := func(content string) (*Design, error) {
		return Must(ReadTable("-", from(content, Options{}))).Apply(d.Schema, false)
	}
	same(t, numbers(Must(apply("Doors,extra,colour,size\n5,x,green,?\n1,y,blue,2\n"))), [][]float64{{4, 0, 0, 5}, {2, 1, 0, 1}})
	_, err := apply("size,y\n1,2\n")
	expect(t, err, ErrColumn, `"colour", "doors"`)
	_, err = design(mixed, Options{}, Selection{Target: "color"})
	expect(t, err, ErrColumn, `did you mean "colour"`)
	_, err = design("a,b,y\n1,1,1\n2,two,2\n3,3,3\n", Options{}, Selection{})
	expect(t, err, ErrMalformed, `line 3, column "b": "two"`)
	_, err = design("name,b,y\nann,1,1\nbob,2,2\nTotal,3,3\n", Options{}, Selection{})
	expect(t, err, ErrAmbiguous, "line 4", "total")
	same(t, Must(design("a,a,a.1,a,y\n1,2,3,4,5\n", Options{}, Selection{})).Schema.Names(), []string{"a", "a.2", "a.1", "a.3"})
}

func TestMissingRatings(t *testing.T) {
	const content = "user,item,rating\na,x,1\nb,y,NA\n,x,2\na,z,3\n"
	dropped := Must(ReadRatings("-", from(content, Options{Missing: Drop}), Layout{}))
	same(t, cells(dropped), []string{"a|x|1", "a|z|3"})
	same(t, dropped.Users, []string{"a"})
	same(t, cells(Must(ReadRatings("-", from(content, Options{Missing: Mean}), Layout{}))), []string{"a|x|1", "b|y|2", "a|z|3"})
	same(t, Must(ReadPairs("-", from("ann,tea\nbob,milk\n", Options{}), Layout{})).Users, []string{"ann", "bob"})
}

// readAnyhow reads content in every way, and wants an error or finite numbers.
func readAnyhow(t *testing.T, content string, choice uint8) {
	t.Helper()
	o := Options{Missing: []Missing{Refuse, Drop, Mean}[choice%3], Threads: 1, Header: []*bool{nil, nil, new(true), new(false)}[choice>>2&3]}
	o.Quote = []string{"", "", "", "none", `\"`, "'", ""}[choice%7]
	var values []float64
	if table, err := ReadTable("-", from(content, o)); err == nil && table.Rows()*len(table.Names) < 1e5 {
		if d, err := table.Design(Selection{Binary: choice&16 != 0}); err == nil {
			values = slices.Concat(numbers(d)...)
			if again, err := table.Apply(d.Schema, true); err == nil {
				same(t, numbers(again), numbers(d))
			}
		}
	}
	if r, err := ReadRatings("-", from(content, o), Layout{Form: []Form{"", Long, Wide, Matrix}[choice>>6]}); err == nil {
		same(t, len(cells(r)), len(r.User))
		values = append(values, r.Value...)
	}
	_, _ = ReadItems("-", from(content, o))
	if slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		t.Errorf("read %v", values)
	}
}

func fuzz(f *testing.F, prefix string, seeds ...string) {
	f.Helper()
	for k, seed := range seeds {
		f.Add(strings.TrimPrefix(seed, prefix), uint8(k))
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) { readAnyhow(t, prefix+content, choice) })
}

func FuzzText(f *testing.F) {
	seeds := []string{mixed, "a,b,c,y\n5 m2,1.5-,x,1 kg\n6 m2,2,,2 kg\n", "a,a\n\"2\\\" x\",1\n\"b,1\nc\",2\n", "user,1,2,3\n1,,4.5,0\n2,3,NA,\n"}
	for _, name := range slices.Sorted(maps.Keys(forms)) {
		seeds = append(seeds, forms[name](cleanTable), forms[name](cleanRatings))
	}
	fuzz(f, "", seeds...)
}

func FuzzLIBSVM(f *testing.F) {
	fuzz(f, "1 1:1\n1 2:1\n", sampleFile("table.libsvm"), sampleFile("table-zero.libsvm"))
}

func FuzzMatrixMarket(f *testing.F) {
	fuzz(f, "%%MatrixMarket", sampleFile("table-array.mtx"), sampleFile("ratings.mtx"), " matrix array real skew-symmetric\n2 2\n1\n")
}

func FuzzBinary(f *testing.F) {
	fuzz(f, "", sampleFile("table.npy"), sampleFile("ratings-wide.npy"), sampleFile("table.libsvm.xz"), sampleFile("table.libsvm.bz2"), sampleFile("writers/pyarrow-v2.parquet"), sampleFile("writers/polars.parquet"),
		parquetFile(struct{ A, B, C float64 }{1, 2, 3}))
}
