package stats

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

const (
	// Yardstick is the opponent that every entrant meets, whoever else has entered.
	Yardstick = "oracle"
	// Negligible is a score, or a difference in one, that is only a solver's rounding.
	Negligible = 1e-8
)

// Leaderboard ranks the entrants of a benchmark in each of its markets.
type Leaderboard struct {
	Bench   *store.Bench
	Markets []*Market
}

// Market is one market's part of a leaderboard.
type Market struct {
	*store.BenchMarket
	// Standings has an entry for each entrant, the best first.
	Standings []*Standing
	// Matches has an entry for each pairing.
	Matches []*Match
	// Losses counts the runs of all pairings.
	Losses
}

// Standing sums up an entrant's play against itself and against the oracle, in
// every seat. Those do not depend on who else has entered.
type Standing struct {
	store.Entrant
	Scores
	Losses
	Replications int
	// Rank is 1 more than the number of entrants that are clearly better, or 0 without a score.
	Rank int
	// Tied says that some other entrant is neither clearly better nor clearly worse.
	Tied bool
	// Refused says why the entrant cannot play the market.
	Refused string

	matches []*Match
	samples scoreSamples
	entered int      // its place among the entrants
	latest  float64  // its score in the replication being read
	gaps    []sample // its score less each entrant's
}

// Rank reads the results folder of each market.
func Rank(dir string, b *store.Bench) (*Leaderboard, error) {
	l := &Leaderboard{Bench: b}
	for i := range b.Markets {
		market := &Market{BenchMarket: &b.Markets[i]}
		for j, entrant := range b.Entrants {
			market.Standings = append(market.Standings, &Standing{
				Entrant: entrant,
				Refused: market.Refused[entrant.Name],
				entered: j,
				gaps:    make([]sample, len(b.Entrants)),
			})
		}
		if len(market.Pairings) > 0 {
			if err := market.read(filepath.Join(dir, market.Name)); err != nil {
				return nil, err
			}
		}
		market.rank()
		l.Markets = append(l.Markets, market)
	}
	return l, nil
}

// Standing is that of the entrant of a name.
func (m *Market) Standing(name string) *Standing {
	i := slices.IndexFunc(m.Standings, func(s *Standing) bool { return s.Name == name })
	return m.Standings[i]
}

// tier orders entrants before their scores do.
type tier int

const (
	lostNone tier = iota
	lostSome      // a mean over the survivors flatters it
	unscored
)

func (s *Standing) tier() tier {
	switch {
	case s.Of[Exploitability].N == 0:
		return unscored
	case s.Failed+s.Exploded > 0:
		return lostSome
	}
	return lostNone
}

// Beats says that s is clearly better than another. With one pair there is
// no interval, and so nothing is clear.
func (s *Standing) Beats(other *Standing) bool {
	if s.tier() != other.tier() {
		return s.tier() < other.tier()
	}
	return s.gaps[other.entered].estimate().High < -Negligible
}

func (m *Market) rank() {
	for _, s := range m.Standings {
		s.Scores = s.samples.finish()
	}
	for _, s := range m.Standings {
		if s.tier() == unscored {
			continue
		}
		s.Rank = 1
		for _, other := range m.Standings {
			if other.Beats(s) {
				s.Rank++
			} else if other != s && !s.Beats(other) {
				s.Tied = true
			}
		}
	}
	slices.SortStableFunc(m.Standings, func(a, b *Standing) int {
		return cmp.Or(
			cmp.Compare(a.tier(), b.tier()),
			cmp.Compare(a.Rank, b.Rank),
			cmp.Compare(a.Of[Exploitability].Mean, b.Of[Exploitability].Mean),
		)
	})
}
