package wire

import (
	"fmt"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

func startMoments(m *pb.Moments, width int) *pb.Moments {
	m.Width = uint32(width)
	m.Counts = m.Counts[:0]
	m.Means = m.Means[:0]
	m.Comoments = m.Comoments[:0]
	return m
}

func addMoments(m *pb.Moments, sums *game.Moments) error {
	width := int(m.Width)
	if sums.Count > 0 && len(sums.Mean) != width || sums.Count > 1 && len(sums.Comoment) != width*width {
		return fmt.Errorf("moments of %d means and %d co-moments cannot be sent where the width is %d",
			len(sums.Mean), len(sums.Comoment), width)
	}
	m.Counts = appendInt64(m.Counts, sums.Count)
	if sums.Count > 0 {
		m.Means = appendFloats(m.Means, sums.Mean)
	}
	if sums.Count > 1 {
		m.Comoments = appendFloats(m.Comoments, sums.Comoment)
	}
	return nil
}

// momentsReader unpacks moments, which hold until the next load.
type momentsReader struct {
	width            int
	counts           rows
	read             int
	means, comoments column
	// filled is how many of the runs have any ticks.
	filled int
}

func (r *momentsReader) load(m *pb.Moments, runs, width int) (err error) {
	r.width = width
	r.read = 0
	r.filled = 0
	if r.counts, err = rowsOf("moments.counts", m.GetCounts(), runs, 8); err != nil {
		return err
	}
	if runs > 0 && int(m.GetWidth()) != width {
		return malformed("moments.width is %d, not %d", m.GetWidth(), width)
	}
	spread := 0
	for i := range runs {
		count := int64At(r.counts.at(i), 0)
		if count > 0 {
			r.filled++
		}
		if count > 1 {
			spread++
		}
	}
	if err := r.means.load("moments.means", m.GetMeans(), r.filled*width); err != nil {
		return err
	}
	return r.comoments.load("moments.comoments", m.GetComoments(), spread*width*width)
}

func (r *momentsReader) next(sums *game.Moments) {
	*sums = game.Moments{Count: int64At(r.counts.at(r.read), 0)}
	r.read++
	if sums.Count > 0 {
		sums.Mean = r.means.take(r.width)
	}
	if sums.Count > 1 {
		sums.Comoment = r.comoments.take(r.width * r.width)
	}
}
