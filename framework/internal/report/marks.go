package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

func (e entry) draw(area draw.Canvas, x, y vg.Length) {
	switch e.style {
	case filled:
		area.FillPolygon(e.colour, corners(x, x+swatch, y-5, y+5))
	case dotted:
		area.StrokeLine2(pen(e.colour, e.style), x+swatch/2, y-5, x+swatch/2, y+5)
	case whiskers:
		area.FillPolygon(e.colour, diamond(vg.Point{X: x + swatch/2, Y: y}))
	default:
		area.StrokeLine2(pen(e.colour, e.style), x, y, x+swatch, y)
	}
}

func pen(colour color.NRGBA, s style) draw.LineStyle {
	switch s {
	case dashed:
		return draw.LineStyle{Color: colour, Width: 1, Dashes: []vg.Length{4, 2}}
	case dotted:
		return draw.LineStyle{Color: colour, Width: 1, Dashes: []vg.Length{1.5, 1.5}}
	}
	return draw.LineStyle{Color: colour, Width: 1.4}
}

func diamond(p vg.Point) []vg.Point {
	const r = 3.5
	return []vg.Point{{X: p.X - r, Y: p.Y}, {X: p.X, Y: p.Y - r}, {X: p.X + r, Y: p.Y}, {X: p.X, Y: p.Y + r}}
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
		m.drawGrid(area, p.Y.Tick.Marker.Ticks(0, 0), trY)
	}
	for _, mark := range m.markers {
		x := trX(m.x.place(mark.x))
		area.StrokeLine2(pen(mark.colour, mark.style), x, area.Min.Y, x, area.Max.Y)
	}
	// Every band goes under every line.
	lines := make([]line, len(m.series))
	for i, s := range m.series {
		lines[i] = m.place(s, at)
		lines[i].drawBand(area, s)
	}
	for i, s := range m.series {
		lines[i].draw(area, s)
	}
}

func (m marks) drawGrid(area draw.Canvas, ticks []plot.Tick, height func(float64) vg.Length) {
	for _, tick := range ticks {
		rule := draw.LineStyle{Color: faint, Width: 0.6}
		if m.y.zero && tick.Value == 0 {
			rule.Color = grey
		}
		if !tick.IsMinor() {
			area.StrokeLine2(rule, area.Min.X, height(tick.Value), area.Max.X, height(tick.Value))
		}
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

// line is a series on the canvas.
type line struct{ mean, low, high []vg.Point }

func (m marks) place(s series, at func(x, y float64) vg.Point) line {
	along, across := m.axesOf(s)
	position := at
	if s.sideways {
		position = func(y, x float64) vg.Point { return at(x, y) }
	}
	var l line
	for _, p := range thin(s.points) {
		if !defined(along.place(p.X)) || !defined(across.place(p.Mean)) {
			continue
		}
		l.mean = append(l.mean, position(p.X, p.Mean))
		if defined(p.Low) && defined(p.High) {
			l.low = append(l.low, position(p.X, p.Low))
			l.high = append(l.high, position(p.X, p.High))
		}
	}
	return l
}

func (l line) drawBand(area draw.Canvas, s series) {
	if s.style != solid || len(l.low) < 2 {
		return
	}
	tint := s.colour
	tint.A = 56
	band := slices.Clone(l.low)
	slices.Reverse(band)
	area.FillPolygon(tint, append(band, l.high...))
}

// thin keeps about a point for each pixel. Its stride is odd, so that a cycle of two stays one.
func thin(points []stats.Point) (kept []stats.Point) {
	stride := len(points)/500 | 1
	for i := (len(points) - 1) % stride; i < len(points); i += stride {
		kept = append(kept, points[i])
	}
	return kept
}

func (l line) draw(area draw.Canvas, s series) {
	if s.style != whiskers && len(l.mean) > 1 {
		area.StrokeLines(pen(s.colour, s.style), l.mean)
		return
	}
	for i := range l.low {
		area.StrokeLines(pen(s.colour, solid), []vg.Point{l.low[i], l.high[i]})
	}
	for _, p := range l.mean {
		area.FillPolygon(s.colour, diamond(p))
	}
}
