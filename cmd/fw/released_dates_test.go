package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// dateFormats are those that are built in, by number, and those of Excel's menus, LibreOffice and pandas.
var dateFormats = []string{
	"14", "15", "16", "17", "18", "19", "20", "21", "22", "45", "46", "47",
	"yyyy-mm-dd", "YYYY-MM-DD HH:MM:SS", "yyyy-mm-dd h:mm:ss", `yyyy\-mm\-dd\Thh:mm:ss`, "yyyy-mm", "dd/mm/yyyy", `dd\.mm\.yy`, "m/d/yyyy;@",
	`[$-409]mmmm\ d\,\ yyyy;@`, `[$-409]d\-mmm\-yy;@`, `[$-409]m/d/yy\ h:mm\ AM/PM;@`, `[$-F800]dddd\,\ mmmm\ dd\,\ yyyy`, `[$-F400]h:mm:ss\ AM/PM`,
	"mmmm yyyy", "ddd d mmm yyyy", `d" "mmmm" "yyyy`, "h:mm", "h:mm a/p", "h:mm am/pm", "hh:mm:ss.000", "[h]:mm", "[mm]:ss", "mmm", "yyyy", "dddd",
}

// dated is a cell with a count of days, in one of the dateFormats.
type dated struct {
	days   float64
	format int
}

func writeWorkbook(t *testing.T, path string, rows [][]any) {
	t.Helper()
	const main, links = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	var codes, styles, cells strings.Builder
	for k, code := range dateFormats {
		id, err := strconv.Atoi(code)
		if err != nil {
			id = 200 + k
			fmt.Fprintf(&codes, `<numFmt numFmtId="%d" formatCode="%s"/>`, id, html.EscapeString(code))
		}
		fmt.Fprintf(&styles, `<xf numFmtId="%d"/>`, id)
	}
	for _, row := range rows {
		cells.WriteString("<row>")
		for _, value := range row {
			switch value := value.(type) {
			case dated:
				fmt.Fprintf(&cells, `<c s="%d"><v>%v</v></c>`, value.format+1, value.days)
			case string:
				fmt.Fprintf(&cells, `<c t="inlineStr"><is><t>%s</t></is></c>`, value)
			default:
				fmt.Fprintf(&cells, "<c><v>%v</v></c>", value)
			}
		}
		cells.WriteString("</row>")
	}
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, links, kind, target)
	}
	linked := func(all string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + all + "</Relationships>"
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"_rels/.rels":                linked(link("b", "officeDocument", "xl/workbook.xml")),
		"xl/_rels/workbook.xml.rels": linked(link("a", "worksheet", "worksheets/sheet1.xml") + link("s", "styles", "styles.xml")),
		"xl/workbook.xml":            fmt.Sprintf(`<workbook %s xmlns:r="%s"><sheets><sheet name="a" sheetId="1" r:id="a"/></sheets></workbook>`, main, links),
		"xl/styles.xml":              fmt.Sprintf(`<styleSheet %s><numFmts>%s</numFmts><cellXfs><xf numFmtId="0"/>%s</cellXfs></styleSheet>`, main, &codes, &styles),
		"xl/worksheets/sheet1.xml":   fmt.Sprintf(`<worksheet %s><sheetData>%s</sheetData></worksheet>`, main, &cells),
	} {
		Must(Must(archive.Create(name)).Write([]byte(content)))
	}
	Check(t, archive.Close())
	Check(t, os.WriteFile(path, file.Bytes(), 0o600))
}

// dates holds that a model reads dates as the release that saved it did: as levels, numbers, names and ids.
func (r release) dates(t *testing.T) {
	moments := []float64{43831, 43866.55, 43870.55, 44196.999, 44227.0123, 0.375, 0.5, 1.0625}
	predicts := func(fit string, rows [][]any, uses ...string) {
		writeWorkbook(t, filepath.Join(r.old.dir, "dates.xlsx"), rows)
		r.old.run(t, fit+" --model dated")
		for _, use := range uses {
			sameTable(t, fmt.Sprint(rows[1], use), r.old.run(t, use), r.now.run(t, use), 1e-12)
		}
		r.now.run(t, fit+" --resume dated")
	}
	for format, code := range dateFormats {
		rows := [][]any{{"g", "x", "y"}}
		for i := range 40 {
			k := i % len(moments)
			rows = append(rows, []any{dated{moments[k], format}, i % 7, k*k + i%7})
		}
		predicts("fit dates.xlsx --categorical g --radius 9", rows, "predict dated dates.xlsx")
		if r.place == 0 && code == "mmm" {
			predicts("fit dates.xlsx --radius 9", rows, "predict dated dates.xlsx")
		}
	}
	const month = 3
	named, long := [][]any{{"x", dated{43831, month}, dated{43862, month}, "y"}}, [][]any{{"user", "item", "rating"}}
	for i := range 12 {
		named = append(named, []any{i, i * i % 5, i % 3, i + i*i%5})
		long = append(long, []any{fmt.Sprint("u", i/3), dated{float64(43831 + 31*(i%4)), month}, 1 + i*i%5})
	}
	predicts("fit dates.xlsx --header --radius 9", named, "predict dated dates.xlsx --header")
	predicts("complete dates.xlsx --radius 3", long, "predict dated dates.xlsx")
}
