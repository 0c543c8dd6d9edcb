// Package report draws charts, and writes studies as a folder with one self-contained page.
package report

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// Chart is a set of curves.
type Chart struct {
	Title, XLabel, YLabel string
	// LinearY makes the y axis linear. Otherwise both axes are logarithmic, and
	// points that they cannot show break the curve.
	LinearY bool
	Series  []Series
}

// Series is one curve. One with no label is drawn thin, and left out of the legend.
type Series struct {
	Label  string
	Points plotter.XYs
	// Guide marks a line of reference. It is black, and cut to the range of the other curves.
	Guide bool
}

const (
	width, height = 4.4 * vg.Inch, 3.6 * vg.Inch
	dpi           = 150
)

// Curves differ in marker and dashes as well as in colour, which is dark enough to print in grey.
var styles = []struct {
	color  color.Color
	marker draw.GlyphDrawer
	dashes []vg.Length
}{
	{color.RGBA{0x00, 0x72, 0xb2, 0xff}, draw.SquareGlyph{}, []vg.Length{5, 2}},
	{color.RGBA{0xb8, 0x74, 0x00, 0xff}, draw.TriangleGlyph{}, []vg.Length{1.5, 1.5}},
	{color.RGBA{0x80, 0x20, 0x00, 0xff}, draw.CircleGlyph{}, nil},
	{color.RGBA{0x00, 0x9e, 0x73, 0xff}, draw.CrossGlyph{}, []vg.Length{6, 2, 1, 2}},
	{color.RGBA{0xcc, 0x79, 0xa7, 0xff}, draw.BoxGlyph{}, []vg.Length{9, 3}},
	{color.RGBA{0x30, 0x90, 0xc8, 0xff}, draw.PyramidGlyph{}, []vg.Length{3, 3}},
	{color.RGBA{0x55, 0x55, 0x55, 0xff}, draw.RingGlyph{}, []vg.Length{1, 3}},
	{color.RGBA{0x70, 0x40, 0xa0, 0xff}, draw.PlusGlyph{}, []vg.Length{8, 2, 3, 2}},
}

// Format returns the image format that a file's name asks for.
func Format(name string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
	if !slices.Contains([]string{"png", "svg", "pdf"}, format) {
		return "", fmt.Errorf("cannot tell the image format of %s; end the name in .png, .svg or .pdf", name)
	}
	return format, nil
}

// Save writes the charts side by side into the file name.
func Save(name string, charts ...Chart) error {
	format, err := Format(name)
	if err != nil {
		return err
	}
	return safefile.Write(name, func(w io.Writer) error { return render(w, format, charts...) })
}

func render(w io.Writer, format string, charts ...Chart) error {
	total := width * vg.Length(len(charts))
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(total, height), vgimg.UseDPI(dpi))}
	case "svg":
		canvas = vgsvg.New(total, height)
	default:
		canvas = vgpdf.New(total, height)
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	tiles := draw.Tiles{Rows: 1, Cols: len(charts), PadX: 12, PadLeft: 4, PadRight: 8, PadTop: 4, PadBottom: 4}
	for k, chart := range charts {
		chart.draw(tiles.At(whole, k, 0))
	}
	_, err := canvas.WriteTo(w)
	return err
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// caption makes any text fit for one line of at most limit characters.
func caption(s string, limit int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, s))
	if len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return string(runes)
}

func (c Chart) draw(area draw.Canvas) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = caption(c.Title, 52), c.XLabel, c.YLabel
	p.Title.TextStyle.Font, p.Title.Padding = sans(11), 6
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Padding = sans(10), sans(9.5), 0
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xe4}, color.Gray{0xe4}
	p.Add(grid)
	c.frame(p)

	var entries []*curve
	var labelled, guides int
	for _, s := range c.Series {
		line := &curve{Series: s, chart: &c, line: draw.LineStyle{Color: color.Gray{0xa0}, Width: 0.6}}
		switch {
		case s.Guide && s.Label == "":
			line.line = draw.LineStyle{Color: color.Black, Width: 0.6}
		case s.Guide:
			line.line = draw.LineStyle{Color: color.Black, Width: 0.8, Dashes: [][]vg.Length{{8, 2, 1, 2}, {2, 2}}[guides%2]}
			guides++
		case s.Label != "":
			style := styles[labelled%len(styles)]
			line.line = draw.LineStyle{Color: style.color, Width: 1.3, Dashes: style.dashes}
			line.marker = draw.GlyphStyle{Color: style.color, Radius: 3.2, Shape: style.marker}
			line.phase = float64(labelled%4+1) / 4.5
			labelled++
		}
		if p.Add(line); s.Label != "" {
			entries = append(entries, line)
		}
	}
	p.Draw(drawLegend(area, p.X.Tick.Label, entries))
}

// drawLegend sets the entries in rows at the foot of area, where they hide no curve, and returns the rest of area.
func drawLegend(area draw.Canvas, text draw.TextStyle, entries []*curve) draw.Canvas {
	const sample, lineHeight, space = 20, 13, 5
	text.XAlign, text.YAlign = draw.XLeft, draw.YCenter
	places := make([]vg.Point, len(entries))
	var at vg.Point
	for k, e := range entries {
		// A viewer of SVG may put in a wider font.
		size := sample + 3 + 1.17*text.Width(caption(e.Label, 40)) + space
		if at.X > 0 && at.X+size-space > area.Size().X {
			at = vg.Point{Y: at.Y + lineHeight}
		}
		places[k] = at
		at.X += size
	}
	for k, e := range entries {
		x, y := area.Min.X+places[k].X, area.Min.Y+at.Y-places[k].Y+lineHeight/2
		area.StrokeLine2(e.line, x, y, x+sample, y)
		area.DrawGlyph(e.marker, vg.Point{X: x + sample/2, Y: y})
		area.FillText(text, vg.Point{X: x + sample + 3, Y: y}, caption(e.Label, 40))
	}
	return draw.Crop(area, 0, 0, at.Y+lineHeight+4, 0)
}

// Marked returns a chart with a linear y axis, with a vertical line added at x.
func (c Chart) Marked(label string, x float64) Chart {
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range c.Series {
		for _, p := range s.Points {
			low, high = min(low, p.Y), max(high, p.Y)
		}
	}
	c.Series = append(slices.Clip(c.Series), Series{Label: label, Guide: true, Points: plotter.XYs{{X: x, Y: low}, {X: x, Y: high}}})
	return c
}
