package dataset

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func from(content string, o Options) *Options {
	o.Stdin = strings.NewReader(content)
	return &o
}

func design(content string, o Options, s Selection) (*Design, error) {
	t, err := ReadTable("-", from(content, o))
	if err != nil {
		return nil, err
	}
	return t.Design(s)
}

// numbers returns each row of the design, with its target last.
func numbers(d *Design) [][]float64 {
	var rows [][]float64
	for i := range d.Rows {
		rows = append(rows, mat.Row(nil, i, d.X))
		if d.Y != nil {
			rows[i] = append(rows[i], d.Y[i])
		}
	}
	return rows
}

func cells(r *Ratings) []string {
	var all []string
	for k, v := range r.Value {
		all = append(all, fmt.Sprint(r.Users[r.User[k]], "|", r.Items[r.Item[k]], "|", v))
	}
	return all
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	Must(io.WriteString(w, content))
	Must(0, w.Close())
	return b.String()
}

func zipped(namesAndContents ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for pair := range slices.Chunk(namesAndContents, 2) {
		Must(io.WriteString(Must(w.Create(pair[0])), pair[1]))
	}
	Must(0, w.Close())
	return b.String()
}

func encoded(e encoding.Encoding) func(string) string {
	return func(s string) string { return Must(e.NewEncoder().String(s)) }
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func prefixed(prefix string) func(string) string { return func(s string) string { return prefix + s } }

func byLine(change func(k int, line string) string) func(string) string {
	return func(s string) string {
		lines := strings.Split(strings.TrimSuffix(s, "\n"), "\n")
		for k, line := range lines {
			lines[k] = change(k, line)
		}
		return strings.Join(lines, "\n") + "\n"
	}
}

func quoteAll(_ int, line string) string { return `"` + strings.ReplaceAll(line, ",", `","`) + `"` }

// forms change a clean file with a header in ways that must not change what is read.
var forms = map[string]func(clean string) string{
	"clean": replacing(), "semicolons": replacing(",", ";"), "tabs": replacing(",", "\t"), "pipes": replacing(",", "|"),
	"spaces": replacing(",", "   ", "\n", " \n "), "double colons": replacing(",", "::"), "stray spaces": replacing(",", " , ", "\n", " \n"),
	"decimal commas":        replacing(",", ";", ".", ","),
	"quoted decimal commas": func(s string) string { return replacing(".", ",")(byLine(quoteAll)(s)) },
	"thousands":             replacing("1200.25", `"1,200.25"`, "3400", `"3,400"`),
	"European thousands":    replacing("1200.25", "1.200,25", "3400", "3.400", "25000.5", "25\u00a0000,5", ",", ";", ".", ","),
	"currency":              replacing("1200.25", "$1200.25", "-2.25", "(2.25)", "4.5", "450%"),
	"CRLF":                  replacing("\n", "\r\n"), "CR": replacing("\n", "\r"), "no last line end": strings.TrimSpace,
	"byte-order mark": prefixed("\ufeff"), "Windows-1252": encoded(charmap.Windows1252),
	"UTF-16LE": encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "UTF-16BE, no mark": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"quotes": byLine(quoteAll), "empty rows": replacing("\n", "\n\n,,\n"), "a delimiter ends each line": replacing("\n", ",\n"),
	"a delimiter ends each row": byLine(func(k int, line string) string { return line + strings.Repeat(",", min(k, 1)) }),
	"title":                     prefixed("Figures for 2024\n\n"), "title with a comma": prefixed("Figures, revised\n"),
	"padded title": func(s string) string {
		header, _, _ := strings.Cut(s, "\n")
		return "Figures" + strings.Repeat(",", strings.Count(header, ",")) + "\n" + s
	},
	"comments": prefixed("# from a, b, c\n# and d, e, f, g\n"), "NumPy's header": prefixed("# "), "Excel's sep line": func(s string) string { return "sep=;\n" + replacing(",", ";")(s) },
	"pandas index":  byLine(func(k int, line string) string { return strings.TrimPrefix(fmt.Sprint(k-1), "-1") + "," + line }),
	"R's write.csv": byLine(func(k int, line string) string { return `"` + strings.TrimPrefix(fmt.Sprint(k), "0") + `",` + line }),
	"R's write.table": byLine(func(k int, line string) string {
		if k == 0 {
			return replacing(",", " ")(quoteAll(0, line))
		}
		return fmt.Sprintf(`"%d" %s`, k, replacing(",", " ")(line))
	}),
	"gzip": gzipped, "zip": func(s string) string { return zipped("README", "x", "folder/data.csv", s, "__MACOSX/._data.csv", "x") },
	"zstd": func(s string) string { return string(Must(zstd.NewWriter(nil)).EncodeAll([]byte(s), nil)) },
}

const (
	cleanTable   = "a,größe,c,y\n1.5,0,1200.25,10\n-2.25,3,0,20.5\n0,4,3400,31\n0.5,0,25000.5,-4\n"
	cleanRatings = "user,item,rating\n007,café,4.5\n007,3,0\n7,1,3\n12345678901234567890,1,1.5\nNA,3,5\n"
)

var (
	tableRows    = [][]float64{{1.5, 0, 1200.25, 10}, {-2.25, 3, 0, 20.5}, {0, 4, 3400, 31}, {0.5, 0, 25000.5, -4}}
	ratingCells  = []string{"007|café|4.5", "007|3|0", "7|1|3", "12345678901234567890|1|1.5", "NA|3|5"}
	numericCells = []string{"1|2|4.5", "1|3|0", "2|1|3", "3|1|1.5", "3|3|5"}
)

func TestEveryFormOfText(t *testing.T) {
	for name, change := range forms {
		t.Run(name, func(t *testing.T) {
			d, err := design(change(cleanTable), Options{}, Selection{Target: " Y "})
			Check(t, err)
			same(t, numbers(d), tableRows)
			same(t, d.Schema.Names(), []string{"a", "größe", "c"})
			r, err := ReadRatings("-", from(change(cleanRatings), Options{}), Layout{})
			Check(t, err)
			same(t, cells(r), ratingCells)
		})
	}
}

func TestNoHeader(t *testing.T) {
	for _, name := range []string{"clean", "tabs", "spaces", "double colons", "decimal commas", "title", "comments", "a delimiter ends each line", "UTF-16LE"} {
		t.Run(name, func(t *testing.T) {
			body := func(clean string) string { return forms[name](clean[strings.Index(clean, "\n")+1:]) }
			same(t, numbers(Must(design(body(cleanTable), Options{}, Selection{}))), tableRows)
			same(t, cells(Must(ReadRatings("-", from(body(cleanRatings), Options{}), Layout{}))), ratingCells)
		})
	}
}

func parquetFile[T any](rows ...T) string {
	var b bytes.Buffer
	Must(0, parquet.Write(&b, rows))
	return b.String()
}

func sampleFile(name string) string { return string(Must(os.ReadFile("testdata/" + name))) }

func TestEveryFormat(t *testing.T) {
	type row struct {
		A     float32
		B     *int32
		When  int32 `parquet:",date"`
		C     int64 `parquet:",decimal(2:10)"`
		Y     float64
		Index int64 `parquet:"__index_level_0__"`
	}
	tables := map[string]string{"Parquet": parquetFile(
		row{1.5, new(int32(0)), 1, 120025, 10, 9}, row{-2.25, new(int32(3)), 2, 0, 20.5, 8}, row{0, new(int32(4)), 3, 340000, 31, 7}, row{0.5, new(int32(0)), 3, 2500050, -4, 6})}
	for _, name := range []string{"table.npy", "table-fortran.npy", "table-array.mtx", "table-coordinate.mtx", "table.libsvm", "table-zero.libsvm", "table.xlsx",
		"table-csr.npz", "table-csc.npz", "table-coo.npz", "table.libsvm.bz2", "table.libsvm.xz"} {
		tables[name], tables[name+".gz"] = sampleFile(name), gzipped(sampleFile(name))
	}
	for name, content := range tables {
		t.Run(name, func(t *testing.T) {
			same(t, numbers(Must(Must(ReadTable(TempFile(t, "data", content), nil)).Design(Selection{}))), tableRows)
		})
	}

	type rating struct {
		Rating  float64
		MovieID uint64
		UserID  string
	}
	tabs := "1\t2\t4.5\t881250949\n1\t3\t0\t881250950\n2\t1\t3\t881250951\n3\t1\t1.5\t881250952\n3\t3\t5\t881250953\n"
	ratings := map[string]string{
		"Parquet":     parquetFile(rating{4.5, 2, "1"}, rating{0, 3, "1"}, rating{3, 1, "2"}, rating{1.5, 1, "3"}, rating{5, 3, "3"}),
		"u.data":      zipped("ml/u.item", "1|x", "ml/u.data", tabs),
		"ratings.dat": zipped("ml/movies.dat", "1::x", "ml/ratings.dat", replacing("\t", "::")(tabs)),
		"ratings.csv": zipped("ml/tags.csv", "x", "ml/ratings.csv", "userId,movieId,rating,timestamp\r\n"+replacing("\t", ",")(tabs)),
		"LIBSVM":      "1 2:4.5 3:0\n2 1:3\n3 3:5 1:1.5\n",
		"wide":        "user,1,2,3\n1,,4.5,0\n2,3,NA,\n3,1.5,,5\n",
		"pivoted":     ",1,2,3\n1,,4.5,0\n2,3,,\n3,1.5,,5\n",
	}
	for _, name := range []string{"ratings.npy", "ratings-wide.npy", "ratings.mtx", "ratings.xlsx"} {
		ratings[name] = sampleFile(name)
	}
	for name, content := range ratings {
		t.Run("ratings in "+name, func(t *testing.T) {
			r, err := ReadRatings(TempFile(t, "data", content), nil, Layout{})
			Check(t, err)
			same(t, cells(r), numericCells)
		})
	}
}

func TestMatrixMarketSymmetry(t *testing.T) {
	for banner, want := range map[string][][]float64{
		"coordinate real symmetric\n2 2 2\n1 1 5\n2 1 7\n": {{5, 7}, {7, 0}},
		"coordinate pattern general\n% note\n2 2 1\n1 2\n": {{0, 1}, {0, 0}},
		"array integer symmetric\n2 2\n1\n2\n3\n":          {{1, 2}, {2, 3}},
		"array real skew-symmetric\n3 3\n1\n2\n3\n":        {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}},
	} {
		same(t, numbers(Must(design("%%MatrixMarket matrix "+banner, Options{}, Selection{}))), want)
	}
}

// Blocks are cut wherever the reads fall: inside quotes, characters and line ends.
func TestLargeFilesAcrossBlocks(t *testing.T) {
	const rows = 330_000
	var text strings.Builder
	text.WriteString("user;item;rating\r\n")
	for i := range rows {
		// Only the very last rating shows that the dots group thousands.
		fmt.Fprintf(&text, "%d;\"é\r\n\"\"%d€\";1.%03d\r\n", i%7, i%5, i%1000)
	}
	path := TempFile(t, "big.csv", text.String()+"0;\"é\n\"\"0€\";2,5")
	for _, threads := range []int{1, 2} {
		r := Must(ReadRatings(path, &Options{Threads: threads}, Layout{}))
		d := Must(Must(ReadTable(path, &Options{Threads: threads})).Design(Selection{}))
		same(t, []int{len(r.Value), len(r.Items), len(d.Schema.Names())}, []int{rows + 1, 5, 6})
		for i, v := range r.Value[:rows] {
			if v != float64(1000+i%1000) || d.Y[i] != v || d.X.At(i, 1+i%5) != 1 {
				t.Fatalf("row %d is %v as a rating and %v in the table", i, v, d.Y[i])
			}
		}
	}
}
