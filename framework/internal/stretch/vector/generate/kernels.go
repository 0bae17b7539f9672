//go:build generate

package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (w width) candidates() {
	TEXT("candidates"+w.name, NOSPLIT, "func(state *[4][8]uint64, edges *float64, out []float64, rejected *uint64)")
	w.words()
	w.ziggurat()
	finish()
}

// words fills out with the generators' words.
func (w width) words() {
	state, out := pointer("state"), base("out")
	var parts [4][]vec
	for i := range parts {
		parts[i] = w.each(group, func(at int) vec { return w.load(state.Offset(8*group*i + at)) })
	}
	counter, one, rotate := parts[3][0], w.constant(1), w.rotator() // all the counters are equal
	loop("words", "out", group, []Mem{out}, func() {
		for i, a := range parts[0] {
			b, c := parts[1][i], parts[2][i]
			word := w.op(VPADDQ, counter, w.op(VPADDQ, a, b))
			VMOVUPD(word, out.Offset(w.offset(i)))
			w.bitwise(VPXOR, VPXORQ)(w.op(VPSRLQ, U8(11), b), b, a)
			VPADDQ(w.op(VPSLLQ, U8(3), c), c, b)
			rotate(c)
			VPADDQ(word, c, c)
		}
		VPADDQ(one, counter, counter)
	})
	for i, regs := range parts {
		for j, part := range regs {
			if i == 3 {
				part = counter
			}
			VMOVUPD(part, state.Offset(8*group*i+w.offset(j)))
		}
	}
}

// ziggurat turns the words into candidates. A layer's two edges are neighbours,
// so plain loads fetch both, and beat gathers, which are slow on many processors.
func (w width) ziggurat() {
	edges, out, rejected, others := pointer("edges"), base("out"), pointer("rejected"), GP32()
	MOVL(U32(1<<32-layers), others)
	two, three, magnitude := w.constant(0x4000000000000000), w.constant(0x4008000000000000), w.constant(1<<63-1)
	loop("layers", "out", lanes, []Mem{out}, func() {
		var all reg.GPVirtual
		for i := range lanes / w.doubles {
			at := out.Offset(w.offset(i))
			lookUp := func(first int) vec {
				return w.pairs(func(pair int) Mem {
					layer := GP64()
					ANDNL(at.Offset(8*(2*pair+first)), others, layer.As32())
					return edges.Idx(layer, 8)
				})
			}
			even, odd, word := lookUp(0), lookUp(1), w.load(at)
			across := w.op(VSUBPD, three, w.op(w.bitwise(VPOR, VPORQ), two, w.op(VPSRLQ, U8(12), word)))
			x := w.op(VMULPD, w.op(VUNPCKLPD, odd, even), across)
			bits, blend := w.compare(w.op(w.bitwise(VPAND, VPANDQ), magnitude, x), notLess, w.op(VUNPCKHPD, odd, even))
			blend(word, x)
			VMOVUPD(x, at)
			if i == 0 {
				all = bits
			} else {
				SHLL(U8(i*w.doubles), bits)
				ORL(bits, all)
			}
		}
		MOVW(all.As16(), rejected)
		ADDQ(U8(lanes/8), rejected.Base)
	})
}

func (w width) linear() {
	TEXT("linear"+w.name, NOSPLIT, "func(path, noise []float64, k, scale, d float64)") // g is a register
	path, noise := base("path"), base("noise")
	scalar := func(name string) vec {
		param, err := Param(name).Resolve()
		if err != nil {
			panic(err)
		}
		return w.broadcast(param.Addr)
	}
	k, g, d := scalar("k"), scalar("scale"), scalar("d")
	xs := w.each(lanes, func(at int) vec { return w.load(path.Offset(at)) })
	loop("row", "noise", lanes, []Mem{path, noise}, func() {
		for i, x := range xs {
			VFMADD213PD(w.op(VADDPD, d, w.op(VMULPD, noise.Offset(w.offset(i)), g)), k, x)
			VMOVUPD(x, path.Offset(8*lanes+w.offset(i)))
		}
	})
	finish()
}

func (w width) curved() {
	TEXT("curved"+w.name, NOSPLIT, "func(path, v, w, terms []float64) (outside uint64)")
	path, v, shock, terms := base("path"), base("v"), base("w"), base("terms")
	count := Load(Param("terms").Len(), GP64())
	// AVX2 has too few registers to keep t, and the part that is linear, through Horner's rule.
	ts, next := AllocLocal(8*lanes), path.Offset(8*lanes)
	peak := w.constant(0)
	xs := w.each(lanes, func(at int) vec { return w.load(path.Offset(at)) })
	loop("row", "v", lanes, []Mem{path, v, shock}, func() {
		a, sigma, p, q := w.broadcast(terms), w.broadcast(terms.Offset(8)), w.broadcast(terms.Offset(16)), w.broadcast(terms.Offset(24))
		for i, x := range xs {
			t, straight := w.op(VMULPD, v.Offset(w.offset(i)), q), w.op(VMULPD, shock.Offset(w.offset(i)), sigma)
			VFMADD231PD(x, p, t)
			VFMADD231PD(x, a, straight)
			VMOVUPD(t, ts.Offset(w.offset(i)))
			VMOVUPD(straight, next.Offset(w.offset(i)))
			VMULPD(t, t, x)
			VMAXPD(peak, x, peak) // keeps the peak if x is NaN
		}
		evens, odds := w.horner(xs, terms, count)
		for i, x := range xs {
			VFMADD231PD(ts.Offset(w.offset(i)), odds[i], evens[i])
			VADDPD(next.Offset(w.offset(i)), evens[i], x)
			VMOVUPD(x, next.Offset(w.offset(i)))
		}
	})
	bits, _ := w.compare(peak, greater, w.constant(0x3ff0000000000000))
	Store(bits.As64(), Return("outside"))
	finish()
}

// horner evaluates the even and the odd terms of the polynomial at each of the squares.
func (w width) horner(squares []vec, terms Mem, count reg.Register) (evens, odds []vec) {
	j := GP64()
	MOVQ(count, j)
	top := terms.Idx(j, 8)
	evens = w.each(lanes, func(int) vec { return w.broadcast(top.Offset(-16)) })
	odds = w.each(lanes, func(int) vec { return w.broadcast(top.Offset(-8)) })
	Label("term")
	even, odd := w.broadcast(top.Offset(-32)), w.broadcast(top.Offset(-24))
	for i, square := range squares {
		VFMADD213PD(even, square, evens[i])
		VFMADD213PD(odd, square, odds[i])
	}
	SUBQ(U8(2), j)
	CMPQ(j, U8(6))
	JG(LabelRef("term"))
	return evens, odds
}

func (w width) sums() {
	TEXT("sums"+w.name, NOSPLIT, "func(partial *[5][8]float64, a, b []float64)")
	partial, a, b := pointer("partial"), base("a"), base("b")
	var sums [5][]vec
	for i := range sums {
		sums[i] = w.each(group, func(int) vec { return w.constant(0) })
	}
	loop("group", "a", group, []Mem{a, b}, func() {
		for j := range sums[0] {
			x, y := w.load(a.Offset(w.offset(j))), w.load(b.Offset(w.offset(j)))
			for i, term := range []vec{x, y, w.op(VMULPD, x, x), w.op(VMULPD, x, y), w.op(VMULPD, y, y)} {
				VADDPD(term, sums[i][j], sums[i][j])
			}
		}
	})
	for i, regs := range sums {
		for j, sum := range regs {
			VMOVUPD(sum, partial.Offset(8*group*i+w.offset(j)))
		}
	}
	finish()
}
