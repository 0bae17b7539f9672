package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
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
	ink   = color.NRGBA{0x22, 0x22, 0x22, 255}
	grey  = color.NRGBA{0x99, 0x99, 0x99, 255}
	faint = color.NRGBA{0xE8, 0xE8, 0xE8, 255}
	white = color.NRGBA{0xFF, 0xFF, 0xFF, 255}
)

// chart describes a figure. Its name becomes that of its files once it is made safe.
type chart struct {
	name, title, caption string
	// intervals is added to the caption if any are drawn.
	intervals string
	// rows makes the height follow the names on the vertical axis.
	rows   bool
	x, y   axis
	series []series
	tiles  []tile
	legend []entry
}

type style int

const (
	solid    style = iota // a line in a band
	dashed                // a line alone
	whiskers              // dots with their intervals
	filled                // for the legend's entry of a tile
)

// series draws estimates against the Tick of its points, whatever that stands for.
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

// exactly is a point with no interval.
func exactly(x, y float64) stats.Point {
	return stats.Point{Tick: x, Estimate: stats.Estimate{Mean: y, Low: math.NaN(), High: math.NaN()}}
}

func defined(x float64) bool { return numeric.Number(x).Defined() }

// fit sets the axes' ranges, and says whether there is anything to draw.
func (c *chart) fit() bool {
	var xs, ys []float64
	for _, s := range c.series {
		along, across, alongs, acrosses := &c.x, &c.y, &xs, &ys
		if s.sideways {
			along, across, alongs, acrosses = across, along, acrosses, alongs
		}
		for _, p := range s.points {
			if defined(along.place(p.Tick)) && defined(across.place(p.Mean)) {
				*alongs, *acrosses = append(*alongs, p.Tick), append(*acrosses, p.Mean, p.High)
				// On a logarithmic axis an interval that nearly reaches 0 would flatten all else.
				if !across.log || p.Low > p.Mean/10 {
					*acrosses = append(*acrosses, p.Low)
				}
			}
		}
	}
	for _, t := range c.tiles {
		xs, ys = append(xs, t.left, t.right), append(ys, t.bottom, t.top)
	}
	room := 0.04
	if len(c.tiles) > 0 {
		room = 0
	}
	return c.x.fit(xs, room) && c.y.fit(ys, room)
}

// legendRows breaks the legend into lines.
func (c *chart) legendRows(t typesetter) (rows [][]entry) {
	var used vg.Length
	for i, e := range c.legend {
		e.label = t.name(e.label, i, figureWidth-2*margin-swatch-4)
		width := swatch + 4 + t.width(e.label, textSize)
		if len(rows) == 0 || used+width > figureWidth-2*margin {
			rows, used = append(rows, nil), 0
		}
		rows[len(rows)-1], used = append(rows[len(rows)-1], e), used+width+10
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

func (e entry) draw(area draw.Canvas, x, y vg.Length) {
	if e.style == filled {
		area.FillPolygon(e.colour, corners(x, x+swatch, y-5, y+5))
		return
	}
	area.StrokeLine2(pen(e.colour, e.style), x, y, x+swatch, y)
}

func pen(colour color.NRGBA, s style) draw.LineStyle {
	if s == dashed {
		return draw.LineStyle{Color: colour, Width: 1, Dashes: []vg.Length{4, 2}}
	}
	return draw.LineStyle{Color: colour, Width: 1.4}
}

func corners(left, right, bottom, top vg.Length) []vg.Point {
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}

// marks is the plot.Plotter of a chart's data.
type marks struct {
	*chart
	typesetter
}

func (m marks) Plot(area draw.Canvas, p *plot.Plot) {
	trX, trY := p.Transforms(&area)
	at := func(x, y float64) vg.Point { return vg.Point{X: trX(m.x.clamp(x)), Y: trY(m.y.clamp(y))} }
	for _, t := range m.tiles {
		m.drawTile(area, t, at(t.left, t.bottom), at(t.right, t.top))
	}
	if len(m.tiles) == 0 {
		for _, tick := range p.Y.Tick.Marker.Ticks(0, 0) {
			rule := draw.LineStyle{Color: faint, Width: 0.6}
			if m.y.zero && tick.Value == 0 {
				rule.Color = grey
			}
			if !tick.IsMinor() {
				area.StrokeLine2(rule, area.Min.X, trY(tick.Value), area.Max.X, trY(tick.Value))
			}
		}
	}
	// Every band goes under every line.
	traces := make([]trace, len(m.series))
	for i, s := range m.series {
		if traces[i] = m.trace(s, at); s.style == solid && len(traces[i].low) > 1 {
			tint := s.colour
			tint.A = 56
			band := slices.Clone(traces[i].low)
			slices.Reverse(band)
			area.FillPolygon(tint, append(band, traces[i].high...))
		}
	}
	for i, s := range m.series {
		traces[i].draw(area, s)
	}
}

func (m marks) drawTile(area draw.Canvas, t tile, from, to vg.Point) {
	const overlap = 0.3 // or the paper would show through the seams
	area.FillPolygon(t.colour, corners(from.X-overlap, to.X+overlap, from.Y-overlap, to.Y+overlap))
	if t.text == "" || to.Y-from.Y < textSize || m.width(t.text, textSize)+2 > to.X-from.X {
		return
	}
	text := m.style(textSize, draw.XCenter)
	if color.GrayModel.Convert(t.colour).(color.Gray).Y < 128 {
		text.Color = white
	}
	area.FillText(text, from.Add(to).Scale(0.5), t.text)
}

// trace is a series on the canvas.
type trace struct{ mean, low, high []vg.Point }

func (m marks) trace(s series, at func(x, y float64) vg.Point) (t trace) {
	along, across, place := m.x, m.y, at
	if s.sideways {
		along, across, place = m.y, m.x, func(y, x float64) vg.Point { return at(x, y) }
	}
	for _, p := range thin(s.points) {
		if !defined(along.place(p.Tick)) || !defined(across.place(p.Mean)) {
			continue
		}
		t.mean = append(t.mean, place(p.Tick, p.Mean))
		if defined(p.Low) && defined(p.High) {
			t.low, t.high = append(t.low, place(p.Tick, p.Low)), append(t.high, place(p.Tick, p.High))
		}
	}
	return t
}

// thin keeps about a point for each pixel. Its stride is odd, so that a cycle of two stays one.
func thin(points []stats.Point) (kept []stats.Point) {
	stride := len(points)/500 | 1
	for i := (len(points) - 1) % stride; i < len(points); i += stride {
		kept = append(kept, points[i])
	}
	return kept
}

func (t trace) draw(area draw.Canvas, s series) {
	if s.style != whiskers && len(t.mean) > 1 {
		area.StrokeLines(pen(s.colour, s.style), t.mean)
		return
	}
	for i := range t.low {
		area.StrokeLines(pen(s.colour, solid), []vg.Point{t.low[i], t.high[i]})
	}
	for _, p := range t.mean {
		area.FillPolygon(s.colour, []vg.Point{{X: p.X - 3.5, Y: p.Y}, {X: p.X, Y: p.Y - 3.5}, {X: p.X + 3.5, Y: p.Y}, {X: p.X, Y: p.Y + 3.5}})
	}
}
