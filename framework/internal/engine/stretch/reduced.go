package stretch

import (
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/random"
	"github.com/oligo-sim/oligo/framework/internal/engine/vector"
)

// explorer is an entry of an action that has exploration added to it.
type explorer struct {
	action int // its place among all the players' actions
	scale  float64
}

// reduced is what the shortcuts share. They follow only w = (1, x, η, …), where
// η = Qξ is the part of the normals ξ that moves the state. The rest of ξ is
// independent of the path, so expand can draw its sums afterwards, exactly.
type reduced struct {
	states, size int // of x and of z
	explorers    []explorer
	basis        matrix // Q; its last columns are the explorers'
	sums         game.Moments
	tally        tally // into sums
	kernels      *vector.Kernels
	normals      vector.Normals
	normalsKey   uint64
	seeded       bool // whether normals has been started from its key; a leap never needs it
	stream       random.Stream

	block                    game.Moments // scratch, like all that follows
	gap                      []float64
	comoment, root, w, xi, z matrix
}

func newReduced(spec *game.Spec) reduced {
	kernels, _ := vector.Chosen() // the command reports the error, through VectorPath
	return reduced{states: len(spec.Start), size: spec.Layout().Size(), kernels: kernels}
}

// open starts a stretch's streams and lists its explorers.
func (r *reduced) open(s *Stretch) {
	r.normalsKey, r.seeded = random.Derive(s.Seed, roleTuned, uint64(s.First)), false
	r.stream = random.Stream(random.Derive(s.Seed, roleSums, uint64(s.First)))
	r.explorers = r.explorers[:0]
	action := 0
	for m := range s.Policies {
		for range max(len(s.Policies[m].Offset), 1) { // a curve has no offset, and here one action
			if scale := s.Policies[m].Exploration; scale != 0 {
				r.explorers = append(r.explorers, explorer{action, scale})
			}
			action++
		}
	}
}

// fill draws whole rows of normals, enough for the count.
func (r *reduced) fill(buffer *[]float64, count int) []float64 {
	block := resize(buffer, (count+vector.Lanes-1)/vector.Lanes*vector.Lanes)
	if !r.seeded {
		r.normals.Seed(r.normalsKey)
		r.seeded = true
	}
	if count > 0 {
		r.kernels.Fill(&r.normals, block)
	}
	return block
}

// setBlock makes block the moments of some ticks, from the sums and the sums of
// products of w's entries after its 1, of which it reads the lower triangle. Each
// is measured from 0, or from the centre that the caller then adds to its mean.
func (r *reduced) setBlock(ticks int64, sums, products []float64) {
	d := len(sums)
	mean, comoment := resize(&r.block.Mean, d+1), zeros(&r.block.Comoment, (d+1)*(d+1))
	r.block.Count, mean[0] = ticks, 1
	for i, sum := range sums {
		mean[1+i] = sum / float64(ticks)
		for j := range i + 1 {
			centred := products[i*d+j] - mean[1+i]*sums[j]
			comoment[(1+i)*(d+1)+1+j], comoment[(1+j)*(d+1)+1+i] = centred, centred
		}
	}
}

// expand merges into out the moments of z, given that x' = drift + next·(x, η, …).
// The entries of w after those are the values of any curves.
//
// Rotate the τ ticks so that the first is their mean and the next d span the
// centred path of w, which has d entries after its 1. Independent standard
// normals look the same in any such frame, and the last τ − 1 − d ticks matter
// only through a Wishart matrix. So a few made-up ticks, the columns of the
// matrices below, have the same moments as the real ones, and z is linear in each.
func (r *reduced) expand(out *game.Moments, policies []game.Policy, drift []float64, next *matrix) {
	r.tally.flush()
	if r.sums.Count == 0 {
		return
	}
	r.makeUp()
	n, z := r.states, &r.z
	z.reset(r.size, r.w.cols)
	z.data[0] = 1
	for i := range n {
		copy(z.row(1+i), r.w.row(i))
		row := z.row(r.size - n + i)
		row[0] = drift[i]
		r.w.addCombined(row, 1, next.row(i))
	}
	at, curve := 1+n, next.cols
	for m := range policies {
		if policies[m].Curve != nil {
			copy(z.row(at), r.w.row(curve))
			at, curve = at+1, curve+1
		}
		for i, offset := range policies[m].Offset {
			z.row(at)[0] = offset
			if gain := policies[m].Gain; len(gain) > 0 {
				r.w.addCombined(z.row(at), -1, gain[i*n:][:n])
			}
			at++
		}
	}
	for j, e := range r.explorers {
		addScaled(z.row(1+n+e.action), e.scale, r.xi.row(r.xi.rows-len(r.explorers)+j))
	}
	mean := resize(&r.block.Mean, r.size)
	for i := range mean {
		mean[i], z.data[i*z.cols] = z.at(i, 0), 0
	}
	r.block.Count = r.sums.Count
	z.gram(resize(&r.block.Comoment, r.size*r.size))
	out.Merge(&r.block)
}

// makeUp stores the made-up ticks of w, without its 1, and of ξ.
func (r *reduced) makeUp() {
	d, k := len(r.sums.Mean)-1, r.basis.cols
	if len(r.explorers) == 0 {
		k = 0 // then nothing in z shows ξ
	}
	degrees := r.sums.Count - 1 - int64(d)
	columns := 1 + d + int(min(int64(k), degrees))
	r.comoment.reset(d, d)
	for i := range d {
		copy(r.comoment.row(i), r.sums.Comoment[(1+i)*(1+d)+1:])
	}
	r.root.root(&r.comoment)
	r.w.reset(d, columns)
	for i := range d {
		r.w.row(i)[0] = r.sums.Mean[1+i]
		copy(r.w.row(i)[1:], r.root.row(i))
	}
	if overflowed(&r.sums) {
		r.w.data[0] = math.Inf(1) // root passes over an overflow, and Run must see it
	}

	// Draw all of ξ afresh, and then put η in place of its part Qξ.
	r.xi.reset(k, columns)
	for i := range k {
		row := r.xi.row(i)
		for j := range 1 + d {
			row[j] = r.stream.Normal()
		}
		row[0] /= math.Sqrt(float64(r.sums.Count))
	}
	r.xi.bartlett(1+d, degrees, &r.stream)
	for i := range r.basis.rows {
		q, gap := r.basis.row(i)[:k], resize(&r.gap, columns)
		copy(gap, r.w.row(r.states+i))
		r.xi.addCombined(gap, -1, q)
		r.xi.addOuter(1, q, gap)
	}
}
