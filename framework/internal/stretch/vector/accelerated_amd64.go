package vector

import (
	"math"
	"math/bits"

	"golang.org/x/sys/cpu"

	"github.com/oligo-sim/oligo/framework/internal/random"
)

var (
	avx2   = Kernels{"avx2", settling(candidatesAVX2), linearAVX2, curvedAVX2, sumsAVX2}
	avx512 = Kernels{"avx512", settling(candidatesAVX512), linearAVX512, curvedAVX512, sumsAVX512}
)

func accelerated() []*Kernels {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI1:
		return nil
	case !x.HasAVX512F || !x.HasAVX512VL:
		return []*Kernels{&avx2}
	}
	return []*Kernels{&avx2, &avx512}
}

// settling completes a kernel that stores candidates. Where one is rejected the
// kernel stores its word instead, and sets its bit.
func settling(candidates func(state *[4][group]uint64, edges *float64, out []float64, rejected *uint64)) func(*Normals, []float64) {
	return func(g *Normals, out []float64) {
		for len(out) > 0 {
			part := out[:min(len(out), 64*len(g.rejected))]
			rejected := g.rejected[:(len(part)+63)/64]
			rejected[len(rejected)-1] = 0 // the kernel may write only some of it
			candidates(&g.state, &random.Edges[0], part, &rejected[0])
			for i, set := range rejected {
				for ; set != 0; set &= set - 1 {
					x := &part[64*i+bits.TrailingZeros64(set)]
					*x = random.Normal(math.Float64bits(*x))
				}
			}
			out = out[len(part):]
		}
	}
}
