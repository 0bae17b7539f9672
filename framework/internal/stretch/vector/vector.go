// Package vector holds the inner loops of tuned ticks, in portable Go and in
// AVX2 and AVX-512. All three give the same bytes: the lanes are logical, and
// each multiply-add is fused on every path or on none.
package vector

//go:generate go run -tags generate ./generate -pkg vector -out kernels_amd64.s -stubs kernels_amd64.go

import (
	"fmt"
	"os"
	"slices"
	"sync"
)

// Lanes is how many runs of ticks advance side by side. A block of ticks is a
// flat matrix with a row a step and a column a lane, and has at least one row.
const Lanes = 16

// group is how many generators, or partial sums, work side by side.
const group = 8

// Kernels is one implementation of the loops.
type Kernels struct {
	Name    string
	normals func(g *Normals, out []float64)
	linear  func(path, noise []float64, k, g, d float64)
	curved  func(path, v, w, terms []float64) (outside uint64)
	sums    func(partial *[5][group]float64, a, b []float64)
}

// Linear fills a path, one row longer than the noise, from its first row by
//
//	x' = k·x + g·noise + d
func (ks *Kernels) Linear(path, noise []float64, k, g, d float64) {
	ks.linear(path[:rows(noise)+Lanes], noise, k, g, d)
}

// Curved fills a path, one row longer than v and w, from its first row by
//
//	x' = a·x + σ·w + c₀ + c₁t + c₂t² + …,   t = p·x + q·v
//
// The terms are a, σ, p, q and then an even number of c's, at least four. It
// reports whether every t lay in [−1, 1]; if not, the path means nothing.
func (ks *Kernels) Curved(path, v, w, terms []float64) bool {
	if len(terms) < 8 || len(terms)%2 != 0 {
		panic("vector: wrong number of terms")
	}
	return ks.curved(path[:rows(v)+Lanes], v, w[:len(v)], terms) == 0
}

// Sums adds up two blocks and their products. It keeps its scratch between calls.
type Sums struct {
	A, B, AA, AB, BB float64
	partial          [5][group]float64
}

// Sum stores in s the sums of blocks a and b.
func (ks *Kernels) Sum(s *Sums, a, b []float64) {
	ks.sums(&s.partial, a, b[:rows(a)])
	total := func(p *[group]float64) float64 {
		return ((p[0] + p[1]) + (p[2] + p[3])) + ((p[4] + p[5]) + (p[6] + p[7]))
	}
	s.A, s.B = total(&s.partial[0]), total(&s.partial[1])
	s.AA, s.AB, s.BB = total(&s.partial[2]), total(&s.partial[3]), total(&s.partial[4])
}

// rows is the length of a block, checked because assembly checks no bounds.
func rows(block []float64) int {
	if len(block) == 0 || len(block)%Lanes != 0 {
		panic("vector: a block must hold whole rows")
	}
	return len(block)
}

// Supported lists the kernels that this processor can run, from the portable
// ones to the fastest.
func Supported() []*Kernels { return append([]*Kernels{&portable}, accelerated()...) }

// Chosen is the kernels that OLIGO_VECTOR names, or else the fastest that agree
// with the portable ones. With an error it gives the portable ones.
var Chosen = sync.OnceValues(func() (*Kernels, error) { return choose(os.Getenv("OLIGO_VECTOR"), Supported()) })

func choose(name string, supported []*Kernels) (*Kernels, error) {
	if !slices.Contains([]string{"", "portable", "avx2", "avx512"}, name) {
		return &portable, fmt.Errorf("OLIGO_VECTOR: no vector path %q; use portable, avx2 or avx512, or unset it", name)
	}
	for _, ks := range slices.Backward(supported) {
		switch {
		case name != "" && name != ks.Name:
		case ks == &portable || slices.Equal(ks.probe(1, 33), portable.probe(1, 33)):
			return ks, nil
		case name != "":
			return &portable, fmt.Errorf("OLIGO_VECTOR: %s gives wrong numbers on this processor; unset it", name)
		}
	}
	return &portable, fmt.Errorf("OLIGO_VECTOR: this processor cannot run %s; unset it", name)
}

// probe runs every kernel on blocks of the given height, and returns all that they gave.
func (ks *Kernels) probe(key uint64, height int) []float64 {
	var (
		normals Normals
		sums    Sums
	)
	size := height * Lanes
	out := make([]float64, 5*size+3*Lanes)
	v, w, paths := out[:size], out[size:2*size], out[2*size:]
	normals.Seed(key)
	ks.Fill(&normals, v)
	ks.Fill(&normals, w)
	for i, reach := range []float64{0.1, 3} { // inside the polynomial's range, and outside it
		path := paths[i*(size+Lanes):]
		copy(path, w[:Lanes])
		if !ks.Curved(path, v, w, []float64{0.5, 0.7, 0.03, reach, 0.1, -0.3, 0.02, 0.01, -1e-3, 1e-4}[:8+2*(height%2)]) {
			clear(path[:size+Lanes])
		}
	}
	path := paths[2*(size+Lanes):]
	copy(path, w[:Lanes])
	ks.Linear(path, v, 0.7, 1.3, 0.1)
	ks.Sum(&sums, path[:size], v)
	return append(out, sums.A, sums.B, sums.AA, sums.AB, sums.BB)
}
