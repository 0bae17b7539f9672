package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

// A figure is as wide as a phone, so that its text is not shrunk there. Its title
// and legend add to the height.
const (
	figureWidth vg.Length = 360
	plotHeight  vg.Length = 210
	margin      vg.Length = 6
	lineHeight  vg.Length = 14
	swatch      vg.Length = 16
)

// palette is that of Okabe and Ito, which colour-blind readers can tell apart.
var palette = [stats.Overlaid]color.NRGBA{
	{0x00, 0x72, 0xB2, 255}, {0xD5, 0x5E, 0x00, 255}, {0x00, 0x9E, 0x73, 255},
	{0xCC, 0x79, 0xA7, 255}, {0xE6, 0x9F, 0x00, 255}, {0x56, 0xB4, 0xE9, 255},
}

var (
	ink    = color.NRGBA{0x22, 0x22, 0x22, 255}
	grey   = color.NRGBA{0x99, 0x99, 0x99, 255}
	silver = color.NRGBA{0xC4, 0xC4, 0xC4, 255}
	faint  = color.NRGBA{0xE8, 0xE8, 0xE8, 255}
	white  = color.NRGBA{0xFF, 0xFF, 0xFF, 255}
)

// chart describes a figure. Its name becomes that of its files once it is made safe.
type chart struct {
	name, title, caption string
	// intervals is added to the caption if any are drawn.
	intervals string
	// rows makes the height follow the names on the vertical axis.
	rows    bool
	x, y    axis
	series  []series
	tiles   []tile
	markers []marker
	legend  []entry
}

type style int

const (
	solid    style = iota // a line in a band
	dashed                // a line alone
	whiskers              // dots with their intervals
	dotted                // a marker
	filled                // for the legend's entry of a tile
)

// series is one line, or one set of dots.
type series struct {
	colour color.NRGBA
	style  style
	points []stats.Point
	// sideways puts the estimates on the horizontal axis.
	sideways bool
}

// tile is a rectangle in the axes' units, with text in it if that fits.
type tile struct {
	left, right, bottom, top float64
	colour                   color.NRGBA
	text                     string
}

// marker is a vertical line, drawn if it falls within the data's range.
type marker struct {
	x float64
	entry
}

type entry struct {
	label  string
	colour color.NRGBA
	style  style
}

// add draws a series, and lists it in the legend if it has a label that is new.
func (c *chart) add(label string, s series) {
	if len(s.points) == 0 {
		return
	}
	c.series = append(c.series, s)
	if label != "" && !c.lists(label) {
		c.legend = append(c.legend, entry{label, s.colour, s.style})
	}
}

func (c *chart) lists(label string) bool {
	return slices.ContainsFunc(c.legend, func(e entry) bool { return e.label == label })
}

func (c *chart) fullCaption() string {
	for _, s := range c.series {
		if slices.ContainsFunc(s.points, func(p stats.Point) bool { return p.Low < p.High }) {
			return c.caption + " " + c.intervals
		}
	}
	return c.caption
}

// point has no interval.
func point(x, y float64) stats.Point {
	p := stats.Point{X: x, Statistic: stats.Undefined}
	p.Mean = y
	return p
}

// level is a horizontal line.
func level(from, to, y float64) []stats.Point { return []stats.Point{point(from, y), point(to, y)} }

// axesOf gives the axis that a series runs along, and that of its values.
func (c *chart) axesOf(s series) (along, across *axis) {
	if s.sideways {
		return &c.y, &c.x
	}
	return &c.x, &c.y
}

// fit sets the axes' ranges, and says whether there is anything to draw.
func (c *chart) fit() bool {
	values := map[*axis][]float64{}
	for _, s := range c.series {
		along, across := c.axesOf(s)
		for _, p := range s.points {
			if !defined(along.place(p.X)) || !defined(across.place(p.Mean)) {
				continue
			}
			values[along] = append(values[along], p.X)
			values[across] = append(values[across], p.Mean, p.High)
			// On a logarithmic axis an interval that nearly reaches 0 would flatten all else.
			if !across.log || p.Low > p.Mean/10 {
				values[across] = append(values[across], p.Low)
			}
		}
	}
	room := 0.04
	for _, t := range c.tiles {
		values[&c.x] = append(values[&c.x], t.left, t.right)
		values[&c.y] = append(values[&c.y], t.bottom, t.top)
		room = 0
	}
	if !c.x.fit(values[&c.x], room) || !c.y.fit(values[&c.y], room) {
		return false
	}
	c.markers = filter(c.markers, func(m marker) bool { return c.x.place(m.x) >= c.x.low && c.x.place(m.x) <= c.x.high })
	for _, m := range c.markers {
		if !c.lists(m.label) {
			c.legend = append(c.legend, m.entry)
		}
	}
	return true
}

// legendRows breaks the legend into lines.
func (c *chart) legendRows(t typesetter) (rows [][]entry) {
	var used vg.Length
	for i, e := range c.legend {
		e.label = t.name(e.label, i, figureWidth-2*margin-swatch-4)
		width := swatch + 4 + t.width(e.label, textSize)
		if len(rows) == 0 || used+width > figureWidth-2*margin {
			rows = append(rows, nil)
			used = 0
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], e)
		used += width + 10
	}
	return rows
}

// draw draws a fitted chart on a canvas that it asks for once it knows the height.
func (c *chart) draw(t typesetter, newCanvas func(width, height vg.Length) vg.CanvasWriterTo) vg.CanvasWriterTo {
	rows := c.legendRows(t)
	head := margin + lineHeight*vg.Length(1+len(rows)) + 8
	height := plotHeight
	if c.rows {
		height = 50 + 20*vg.Length(len(c.y.names))
	}
	canvas := newCanvas(figureWidth, head+height)
	area := draw.New(canvas)
	area.SetColor(white)
	area.Fill(area.Path())

	y := area.Max.Y - margin - lineHeight/2
	area.FillText(t.style(titleSize, draw.XLeft), vg.Point{X: margin, Y: y + 2}, t.shorten(t.legible(c.title), titleSize, figureWidth-2*margin))
	for _, row := range rows {
		x := margin
		y -= lineHeight
		for _, e := range row {
			e.draw(area, x, y)
			area.FillText(t.style(textSize, draw.XLeft), vg.Point{X: x + swatch + 4, Y: y}, e.label)
			x += swatch + 14 + t.width(e.label, textSize)
		}
	}

	p := plot.New()
	p.BackgroundColor = nil
	c.x.apply(&p.X, t, true)
	c.y.apply(&p.Y, t, false)
	p.Add(marks{c, t})
	p.Draw(draw.Crop(area, margin, -2*margin, margin, -head))
	return canvas
}
