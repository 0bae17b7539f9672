package report

import (
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

type pdfCanvas struct {
	*vgpdf.Canvas
}

func newPDF(width, height vg.Length) vg.CanvasWriterTo { return pdfCanvas{vgpdf.New(width, height)} }

func (c pdfCanvas) SetColor(k color.Color) {
	n := color.NRGBAModel.Convert(k).(color.NRGBA)
	c.Canvas.SetColor(color.RGBA(n))
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(em)
	for _, r := range s {
		g, _ := face.Face.GlyphIndex(&buffer, r)
		segs, _ := face.Face.LoadGlyph(&buffer, g, em, nil)
		pt := func(p fixed.Point26_6) vg.Point {
			return vg.Point{X: at.X + vg.Length(p.X)*scale, Y: at.Y - vg.Length(p.Y)*scale}
		}
		for _, sg := range segs {
			switch sg.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(pt(sg.Args[0]))
			case sfnt.SegmentOpLineTo:
				path.Line(pt(sg.Args[0]))
			default:
				path.QuadTo(pt(sg.Args[0]), pt(sg.Args[1]))
			}
		}
		at.X += face.Width(string(r))
	}
	c.Fill(path)
}
