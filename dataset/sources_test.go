package dataset

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func folder(t *testing.T, namesAndContents ...string) string {
	t.Helper()
	dir := t.TempDir()
	for pair := range slices.Chunk(namesAndContents, 2) {
		Check(t, os.WriteFile(filepath.Join(dir, pair[0]), []byte(pair[1]), 0o600))
	}
	return dir
}

func TestAFolderOfParts(t *testing.T) {
	want := []string{"a|x|1", "b|y|2", "c|x|3"}
	const names = "user,item,rating\n"
	for _, parts := range [][]string{
		{"part-0.csv", names, "part-1.csv", names + "a,x,1\nb,y,2", "part-2.csv.gz", gzipped(names + "c,x,3\n"), "_SUCCESS", "", ".part-0.crc", "x"},
		{"part-0.csv", "a,x,1\n", "part-1.csv", "", "part-2.csv", "b,y,2\nc,x,3\n"},
	} {
		same(t, cells(Must(ReadRatings(folder(t, parts...), nil, Layout{}))), want)
	}
	_, err := ReadRatings(folder(t, "part-0", names+"a,x,1\nb,x,1\n", "part-1", names+"b,y,oops\n", "part-2", names+"c,x,3\n"), nil, Layout{})
	expect(t, err, ErrMalformed, `part part-1, line 2, column "rating"`)
	_, err = ReadTable(folder(t, "train.csv", cleanTable, "test.csv", cleanTable), nil)
	expect(t, err, ErrAmbiguous, "name a file in it")
	_, err = ReadTable(folder(t, "part-0", parquetFile(struct{ A, B int }{}), "part-1", parquetFile(struct{ A, C int }{})), nil)
	expect(t, err, ErrMalformed, "part part-1", `"C"`)
}

func TestAValidFileThatCannotBeReadIsNotCalledDamaged(t *testing.T) {
	member := func(h zip.FileHeader) string {
		var b bytes.Buffer
		w := zip.NewWriter(&b)
		Must(w.CreateRaw(&h))
		Check(t, w.Close())
		return b.String()
	}
	for says, content := range map[string]string{
		"encrypted": member(zip.FileHeader{Name: "a.csv", Flags: 1}), "method 9": member(zip.FileHeader{Name: "a.csv", Method: 9}),
		".ods": zipped("mimetype", "x", "content.xml", "x"), "Feather": "ARROW1\x00\x00", "JSON": `[{"a": 1, "b": 2}]`, "web page": "<!DOCTYPE html>\n<p>1, 2",
	} {
		_, err := ReadTable("-", from(content, Options{}))
		if expect(t, err, ErrMalformed, says); strings.Contains(err.Error(), "damaged") {
			t.Error(err)
		}
	}
}

func TestLargeParquetAcrossPagesAndGroups(t *testing.T) {
	type row struct {
		User   string  `parquet:",dict"`
		Item   *int64  `parquet:",dict"`
		Rating float64 `parquet:",plain"`
		Unused []int
	}
	rows, rng := make([]row, 1_100_000), Seed(1) // too large to be held in memory
	for i := range rows {
		rows[i] = row{User: fmt.Sprint("u", i/1000), Rating: rng.Float64()}
		if i%7 > 0 {
			rows[i].Item = new(int64(i % 5000 * 1e4))
		}
	}
	var b bytes.Buffer
	Check(t, parquet.Write(&b, rows, parquet.MaxRowsPerRowGroup(400_000)))
	path := TempFile(t, "big", b.Bytes())
	rows = slices.DeleteFunc(rows, func(r row) bool { return r.Item == nil })
	for _, name := range []string{path, "-"} {
		r := Must(ReadRatings(name, &Options{Missing: Drop, Stdin: bytes.NewReader(b.Bytes())}, Layout{}))
		same(t, len(r.Value), len(rows))
		for k := 0; k < len(rows); k += 97 {
			if want := rows[k]; r.Users[r.User[k]] != want.User || r.Items[r.Item[k]] != fmt.Sprint(*want.Item) || r.Value[k] != want.Rating {
				t.Fatalf("rating %d is not %+v", k, want)
			}
		}
	}
	table := Must(ReadTable(path, nil))
	Check(t, os.WriteFile(path, b.Bytes()[1:], 0o600))
	_, err := table.Column("Rating")
	expect(t, err, ErrMalformed, "changed")
}

func TestParquetIsHeldToWhatItExpandsTo(t *testing.T) {
	type row struct {
		A, Y bool `parquet:",zstd"`
	}
	var b bytes.Buffer
	w := parquet.NewGenericWriter[row](&b)
	for range 80 {
		Must(w.Write(make([]row, 1<<16)))
	}
	Check(t, w.Close())
	_, err := design(b.String(), Options{}, Selection{})
	expect(t, err, ErrLimit, "times its size")
}

func TestWhatIsMissingCanBeSet(t *testing.T) {
	const content = "region,size,y\nNA,-999,1\nEU,2,2\nNA,.,3\nNA,4,4\nEU,-999.0,5\n"
	d := Must(design(content, Options{NA: "., -999", Missing: Drop}, Selection{}))
	same(t, numbers(d), [][]float64{{1, 0, 2, 2}, {0, 1, 4, 4}})
	same(t, d.Notes, []string{`Left out 3 of the 5 rows for missing cells: 3 in column "size".`})
	// The model knows NA as a region, so it needs no flag.
	same(t, numbers(Must(Must(ReadTable("-", from("region,size\nNA,7\n", Options{}))).Apply(d.Schema, false))), [][]float64{{0, 1, 7}})
	same(t, cells(Must(ReadRatings("-", from("1,1,0\n1,2,3\n", Options{NA: "0", Missing: Drop}), Layout{}))), []string{"1|2|3"})
}

func TestWeakEvidenceIsAWarning(t *testing.T) {
	for content, says := range map[string]string{
		"Figures\n1,2,3\n4,5,6\n":                         "--skip",
		"a,b\nc,d\ne,f\n":                                 "--header",
		"1,2\n0.5,0.25\n1.5,7.5\n2.5,1.5":                 "--header",
		"Sales figures\nEast,Shop 1,12\nWest,Shop 2,13\n": "--delimiter",
	} {
		if got := Must(ReadTable("-", from(content, Options{}))).Warnings; !strings.Contains(fmt.Sprint(got), says) {
			t.Errorf("%q: got %q", content, got)
		}
	}
	r := Must(ReadRatings("-", from("user,item,a,b\nAnn,é,1,2\nann,e\u0301,3,4\n", Options{}), Layout{}))
	same(t, []int{len(r.Notes), len(r.Warnings)}, []int{2, 1})
}

func TestUnusualNamesOverPairs(t *testing.T) {
	same(t, cells(Must(ReadRatings("-", from("visitor,page\nv1,home\nv2,shop\n", Options{}), Layout{}))), []string{"v1|home|1", "v2|shop|1"})
	same(t, len(Must(ReadRatings("-", from("who,what\nann,tea\nbob,tea\n", Options{}), Layout{})).Warnings), 1)
}

func TestAListInEachRowIsNoDelimiter(t *testing.T) {
	table := Must(ReadTable("-", from("1,A|B,5\n2,A|C,3\n3,A|B,4\n", Options{})))
	same(t, Must(table.Column("x2")), []string{"A|B", "A|C", "A|B"})
}

func TestAMarkInANameIsOptionalOnlyAsThatOfAComment(t *testing.T) {
	schema := Must(design("% sold,a,y\n1,2,3\n2,5,4\n", Options{}, Selection{Features: []string{"sold", "a"}})).Schema
	for _, names := range []string{"# sold,a", "a,# sold", "a,sold"} {
		_, err := Must(ReadTableFor("-", from(names+"\n1,2\n", Options{}), schema)).Apply(schema, false)
		expect(t, err, ErrColumn, `"% sold"`)
	}
}

func TestItemsInEveryFormat(t *testing.T) {
	for _, content := range []string{"a b\n7\n", "item\na b\n\n7", "n;movie\n1;a b\n2;7\n", parquetFile(struct{ N, Item string }{"1", "a b"}, struct{ N, Item string }{"2", "7"})} {
		same(t, Must(ReadItems("-", from(content, Options{}))), []string{"a b", "7"})
	}
}

// members returns the names and contents of an archive, with a separator after each.
func members(content string) string {
	var all string
	for _, f := range Must(zip.NewReader(strings.NewReader(content), int64(len(content)))).File {
		if !strings.Contains(f.Name, "theme") && !strings.HasPrefix(f.Name, "doc") {
			all += f.Name + separator + string(Must(io.ReadAll(Must(f.Open())))) + separator
		}
	}
	return all
}

const separator = "\x00|\x00"

// FuzzArchive changes what is in a workbook or an .npz, where changing the zip would only break its checksums.
func FuzzArchive(f *testing.F) {
	for k, name := range []string{"table.xlsx", "writers/xlsxwriter.xlsx", "table-csr.npz", "table-coo.npz"} {
		f.Add(members(sampleFile(name)), uint8(k))
	}
	merged := strings.Replace(members(asWorkbook([][]any{{"g", "a", "y"}, {"p", 1.0, 2.0}, {"", 2.0, ""}})), "</sheetData>", `</sheetData><mergeCell ref="A2:A3"/><mergeCell ref="B3:C3"/>`, 1)
	f.Add(merged, uint8(0))
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		parts := strings.Split(content, separator)
		if parts = parts[:len(parts)&^1]; !slices.ContainsFunc(parts, func(part string) bool { return len(part) > 1<<15 || strings.HasSuffix(part, "/") }) {
			readAnyhow(t, zipped(parts...), choice)
		}
	})
}
