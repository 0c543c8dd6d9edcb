package report

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

func (c *Chart) shows(p plotter.XY) bool {
	return p.X > 0 && (c.LinearY || p.Y > 0) && kernel.Finite(p.X+p.Y)
}

// frame sets the axes to hold every curve but the guides.
func (c *Chart) frame(p *plot.Plot) {
	for _, s := range c.Series {
		for _, point := range s.Points {
			if !s.Guide && c.shows(point) {
				p.X.Min, p.X.Max = min(p.X.Min, point.X), max(p.X.Max, point.X)
				p.Y.Min, p.Y.Max = min(p.Y.Min, point.Y), max(p.Y.Max, point.Y)
			}
		}
	}
	if p.X.Min > p.X.Max {
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 1, 10, 1, 10
		p.X.Label.Text += " (nothing above zero to draw)"
	}
	logarithmic(&p.X, 1)
	if !c.LinearY {
		logarithmic(&p.Y, 2)
		return
	}
	margin := (p.Y.Max - p.Y.Min) / 25
	p.Y.Min, p.Y.Max = p.Y.Min-margin, p.Y.Max+margin
}

// logarithmic widens an axis by the factor margin, and until it has two powers of ten to label.
func logarithmic(axis *plot.Axis, margin float64) {
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	axis.Min, axis.Max = max(axis.Min/margin, 1e-300), max(axis.Max*margin, 1e-299)
	if math.Floor(math.Log10(axis.Max)) <= math.Ceil(math.Log10(axis.Min)) {
		axis.Min = math.Pow(10, math.Floor(math.Log10(axis.Min)))
		axis.Max = max(axis.Max, 10*axis.Min)
	}
}

func decades(low, high float64) []plot.Tick {
	first, last := int(math.Ceil(math.Log10(low)-1e-9)), int(math.Floor(math.Log10(high)+1e-9))
	stride := 1 + (last-first)/8
	var ticks []plot.Tick
	for e := first; e <= last; e++ {
		tick := plot.Tick{Value: min(max(math.Pow10(e), low), high)}
		if e%stride == 0 {
			if tick.Label = fmt.Sprintf("1e%d", e); e >= -1 && e <= 3 {
				tick.Label = strconv.FormatFloat(math.Pow10(e), 'f', -1, 64)
			}
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// curve draws a Series, with a few markers spread along it.
type curve struct {
	Series
	chart  *Chart
	line   draw.LineStyle
	marker draw.GlyphStyle
	phase  float64 // staggers the markers of different curves
}

const markersAcross = 5

// Plot implements plot.Plotter.
func (c *curve) Plot(area draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&area)
	spacing := area.Size().X / markersAcross
	next := area.Min.X + spacing*vg.Length(c.phase)
	var stretch []vg.Point
	flush := func() {
		area.StrokeLines(c.line, area.ClipLinesXY(stretch)...)
		if len(stretch) == 1 {
			area.DrawGlyph(c.marker, stretch[0])
		}
		stretch = nil
	}
	for _, point := range c.Points {
		if !c.chart.shows(point) {
			flush()
			continue
		}
		at := vg.Point{X: x(point.X), Y: y(point.Y)}
		stretch = append(stretch, at)
		if at.X >= next {
			area.DrawGlyph(c.marker, at)
			next = at.X + spacing
		}
	}
	flush()
}
