// Package workbook decodes .xlsx workbooks (ECMA-376), a cell at a time and with its own type.
//
// The libraries for the format either hold a whole sheet as a tree, or stream it
// as text, without the types and formulas that tell a date or a stale value.
package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

type book struct {
	archive *zip.Reader
	Sheets  []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	// A writer that cannot calculate asks for that to be done on opening.
	Calculation struct {
		Pending bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`

	strings []string
	formats []format
}

const bookPath = "xl/workbook.xml"

// Open reads the sheet that the settings name, or else the first visible one with a table on it.
func Open(archive *zip.Reader, s *frame.Settings) (*frame.Typed, error) {
	b := &book{archive: archive}
	links, err := b.links(bookPath)
	if err == nil {
		err = errors.Join(b.unmarshal(bookPath, b), b.readStrings(links.ofType("sharedStrings")), b.readStyles(links.ofType("styles")))
	}
	if err != nil {
		return nil, fault.Damaged(".xlsx", err)
	}
	var names []string
	for _, entry := range b.Sheets {
		names = append(names, entry.Name)
	}
	for _, entry := range b.Sheets {
		if s.Sheet == "" && strings.HasSuffix(entry.State, "idden") || s.Sheet != "" && cell.Fold(entry.Name) != cell.Fold(s.Sheet) {
			continue
		}
		sheet, err := b.readSheet(links.withID(entry.ID), s.Skip)
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", suggest.Quote(entry.Name), fault.Damaged(".xlsx", err))
		}
		if s.Sheet == "" && len(names) > 1 {
			if !sheet.hasTable {
				continue
			}
			s.Note("Read the sheet %s, of %s; choose another with --sheet.", suggest.Quote(entry.Name), suggest.Some(names))
		}
		return sheet.table(s)
	}
	if s.Sheet != "" {
		return nil, fault.New(fault.ErrMalformed, "there is no sheet %s; %s", suggest.Quote(s.Sheet), suggest.Hint(s.Sheet, names))
	}
	return nil, fault.ErrEmpty
}

// read hands use a decoder of a member of the archive.
func (b *book) read(name string, use func(*xml.Decoder) error) error {
	k := slices.IndexFunc(b.archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	if k < 0 {
		return fmt.Errorf("%s: %w", name, fs.ErrNotExist)
	}
	file, err := b.archive.File[k].Open()
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	return use(xml.NewDecoder(file))
}

func (b *book) unmarshal(name string, v any) error {
	return b.read(name, func(d *xml.Decoder) error { return d.Decode(v) })
}

// elements calls visit at the start of each element of a member. It may read on to that element's end.
func (b *book) elements(name string, visit func(*xml.Decoder, *xml.StartElement) error) error {
	return b.read(name, func(d *xml.Decoder) error {
		for {
			token, err := d.Token()
			if start, ok := token.(xml.StartElement); ok {
				err = visit(d, &start)
			} else if errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return err
			}
		}
	})
}

func attribute(e *xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

// links returns those from a member to others, with their full paths.
func (b *book) links(from string) (links, error) {
	var all struct {
		Links links `xml:"Relationship"`
	}
	folder, name := path.Split(from)
	if err := b.unmarshal(folder+"_rels/"+name+".rels", &all); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for k, l := range all.Links {
		target, rooted := strings.CutPrefix(l.Target, "/")
		if all.Links[k].Target = target; !rooted {
			all.Links[k].Target = path.Join(folder, target)
		}
	}
	return all.Links, nil
}

func (all links) ofType(kind string) (targets []string) {
	for _, l := range all {
		if path.Base(l.Type) == kind {
			targets = append(targets, l.Target)
		}
	}
	return targets
}

func (all links) withID(id string) string {
	if k := slices.IndexFunc(all, func(l link) bool { return l.ID == id }); k >= 0 {
		return all[k].Target
	}
	return id
}

// content is what an element holds.
type content struct {
	text    []byte
	valued  bool // it has a value, if an empty one
	formula bool
}

// read takes the text of the values and runs in an element, but not that of a guide to pronunciation.
func (c *content) read(d *xml.Decoder) error {
	*c = content{text: c.text[:0]}
	inText := false
	for depth := 1; depth > 0; {
		token, err := d.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "rPh" {
				err = d.Skip()
				break
			}
			depth, inText = depth+1, t.Name.Local == "v" || t.Name.Local == "t"
			c.valued, c.formula = c.valued || inText, c.formula || t.Name.Local == "f"
		case xml.EndElement:
			depth, inText = depth-1, false
		case xml.CharData:
			if inText {
				c.text = append(c.text, t...)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// string returns the text on one line, with the characters that XML cannot hold put back.
func (c *content) string() string {
	text := string(c.text)
	if strings.Contains(text, "_x") {
		text = escaped.ReplaceAllStringFunc(text, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16)
			return string(rune(r))
		})
	}
	return strings.TrimSpace(strings.ReplaceAll(strings.ReplaceAll(text, "\r", ""), "\n", " "))
}

func (b *book) readStrings(names []string) error {
	if names == nil {
		return nil
	}
	var c content
	return b.elements(names[0], func(d *xml.Decoder, e *xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		err := c.read(d)
		b.strings = append(b.strings, c.string())
		return err
	})
}
