package stats

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Parts names the two parts of an affine policy, in the order that arrays of two keep them.
var Parts = [2]string{"gain", "offset"}

// unthinned is how many updates policies.csv holds in full, at the least.
const unthinned = 200

// history is one seat's rows of policies.csv in one replication.
type history struct {
	columns        [2][]int
	updates, ticks []int64
	values         [2][]float64 // a row an update
}

// at is one part of the policy in the i-th row.
func (h *history) at(part, i int) []float64 {
	size := len(h.columns[part])
	return h.values[part][i*size : (i+1)*size]
}

func (h *history) last(part int) []float64 { return h.at(part, len(h.updates)-1) }

// changes says whether the seat ever left its first policy.
func (h *history) changes() bool {
	for i := range h.updates {
		if !slices.Equal(h.at(0, i), h.at(0, 0)) || !slices.Equal(h.at(1, i), h.at(1, 0)) {
			return true
		}
	}
	return false
}

// play is every seat's history. Its memory serves one replication after another.
type play []history

func newPlay(t *table, spec *store.Variant) play {
	p := make(play, len(spec.Seats))
	for m, seat := range spec.Seats {
		columns := &p[m].columns
		for i := 1; i <= seat.Actions && t.err == nil; i++ {
			for j := 1; j <= spec.States && t.err == nil; j++ {
				columns[0] = append(columns[0], t.column(fmt.Sprintf("gain_%d_%d", i, j)))
			}
			columns[1] = append(columns[1], t.column(fmt.Sprintf("offset_%d", i)))
		}
	}
	return p
}

func (p play) read(c *cursor, r run) {
	for m := range p {
		h := &p[m]
		h.updates, h.ticks, h.values = h.updates[:0], h.ticks[:0], [2][]float64{h.values[0][:0], h.values[1][:0]}
	}
	agent, update, tick := c.column("agent"), c.column("update"), c.column("tick")
	for ; c.in(r); c.next() {
		h := &p[c.seat(agent, len(p))]
		k, n := c.whole(update), len(h.updates)
		if n < unthinned && k != int64(n) || n > 0 && k <= h.updates[n-1] {
			c.fail("update %d is out of order, or the one before it is missing", k)
		}
		h.updates, h.ticks = append(h.updates, k), append(h.ticks, c.whole(tick))
		for part, columns := range h.columns {
			for _, column := range columns {
				h.values[part] = append(h.values[part], c.number(column))
			}
		}
	}
	for m := range p {
		if r.finished() && len(p[m].updates) == 0 {
			c.fail("agent %d has no policy in replication %d of %q", m+1, r.replication, r.variant)
		}
	}
}

// seat reads an agent's number, and returns its place from 0.
func (c *cursor) seat(column, seats int) int {
	m := c.whole(column)
	if m < 1 || m > int64(seats) {
		c.fail("there is no agent %d among %d", m, seats)
		return 0
	}
	return int(m - 1)
}

// affine says that no seat ever played a curve.
func (p play) affine() bool {
	return !slices.ContainsFunc(p, func(h history) bool { return floats.HasNaN(h.values[0]) || floats.HasNaN(h.values[1]) })
}

// learners appends the seats whose updates set the clock: those that changed their
// policy or, if none did, those that decided most often.
func (p play) learners(seats []int) []int {
	for m := range p {
		if p[m].changes() {
			seats = append(seats, m)
		}
	}
	if len(seats) > 0 {
		return seats
	}
	most := slices.MaxFunc(p, func(a, b history) int { return cmp.Compare(len(a.updates), len(b.updates)) })
	for m := range p {
		if len(p[m].updates) == len(most.updates) {
			seats = append(seats, m)
		}
	}
	return seats
}

// target is an affine equilibrium: for each seat, its gain and its offset.
type target [][2][]float64

// targets is empty if the equilibria are curves.
func targets(solution *oracle.Solution) (all []target) {
	for _, profile := range solution.Equilibria {
		var t target
		for _, player := range profile.Players {
			if player.Curve != nil {
				return nil
			}
			t = append(t, [2][]float64{slices.Concat(player.Gain...), player.Offset})
		}
		all = append(all, t)
	}
	return all
}

// nearest is the equilibrium with the least gap to the last policies, in the seat where it is largest.
func (p play) nearest(all []target) (nearest int) {
	least := math.Inf(1)
	for e, t := range all {
		gap := 0.0
		for m := range p {
			gap = max(gap, math.Hypot(floats.Distance(p[m].last(0), t[m][0], 2), floats.Distance(p[m].last(1), t[m][1], 2)))
		}
		if gap < least {
			nearest, least = e, gap
		}
	}
	return nearest
}

// Path follows the first entry of each seat's gain and offset through one replication.
type Path struct {
	Replication int64
	Outcome     string
	Seats       []SeatPath
}

// SeatPath is one seat's part of a [Path]. Target is the nearest equilibrium's, or NaN.
type SeatPath struct {
	Updates []float64
	Values  [2][]float64
	Target  [2]float64
}

func (p play) path(r run, t target) *Path {
	path := &Path{Replication: r.replication, Outcome: r.outcome}
	for m, h := range p[:min(len(p), Overlaid)] {
		seat := SeatPath{Target: [2]float64{math.NaN(), math.NaN()}}
		for _, k := range h.updates {
			seat.Updates = append(seat.Updates, float64(k))
		}
		for part := range Parts {
			for i := range h.updates {
				seat.Values[part] = append(seat.Values[part], h.at(part, i)[0])
			}
			if t != nil {
				seat.Target[part] = t[m][part][0]
			}
		}
		path.Seats = append(path.Seats, seat)
	}
	return path
}
