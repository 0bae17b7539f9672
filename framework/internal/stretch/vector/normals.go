package vector

import (
	"math/bits"

	"github.com/oligo-sim/oligo/framework/internal/random"
)

// Normals draws standard normals in bulk. Eight of Doty-Humphrey's SFC64
// generators take turns, and each word w gives random.Normal(w).
type Normals struct {
	state    [4][group]uint64 // a, b, c and the counter
	rejected [32]uint64       // scratch: a bit for each candidate that needs a second look
}

// Seed starts the stream of a well-mixed key.
func (g *Normals) Seed(key uint64) {
	for lane := range group {
		for i := range 3 {
			g.state[i][lane] = random.Child(key, uint64(3*lane+i))
		}
		g.state[3][lane] = 1
	}
}

// Fill fills a block with the stream's next normals.
func (ks *Kernels) Fill(g *Normals, block []float64) { ks.normals(g, block[:rows(block)]) }

func normalsPortable(g *Normals, out []float64) {
	for lane := range group {
		a, b, c, counter := g.state[0][lane], g.state[1][lane], g.state[2][lane], g.state[3][lane]
		for i := lane; i < len(out); i += group {
			word := a + b + counter
			a, b, c, counter = b^b>>11, c+c<<3, bits.RotateLeft64(c, 24)+word, counter+1
			x, ok := random.Candidate(word)
			if !ok {
				x = random.Normal(word)
			}
			out[i] = x
		}
		g.state[0][lane], g.state[1][lane], g.state[2][lane], g.state[3][lane] = a, b, c, counter
	}
}
