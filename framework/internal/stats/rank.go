package stats

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

const (
	// yardstick is the opponent that every entrant meets, whoever else has entered.
	yardstick = "oracle"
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
	matches   []*match
}

// Standing sums up an entrant's play against itself and against the oracle, in
// every seat. Those do not depend on who else has entered.
type Standing struct {
	store.Entrant
	record
	// Rank is 1 more than the number of entrants that are clearly better, or 0 without a score.
	Rank int
	// Tied says that some other entrant is neither clearly better nor clearly worse.
	Tied bool
	// Refused says why the entrant cannot play the market.
	Refused string

	matches      []*match
	entered      int // its place among the entrants
	replications int
	latest       float64  // the exploitability in the replication being read
	gaps         []sample // in exploitability, less each entrant's
}

// record is the scores of some runs, with a count of those that gave none.
type record struct {
	Scored
	runs, failed, exploded int
}

func (r *record) count(outcome string) {
	r.runs++
	switch outcome {
	case store.Failed:
		r.failed++
	case store.Exploded:
		r.exploded++
	}
}

// match is the record of a pairing.
type match struct {
	store.Pairing
	record
	source *source
}

func (m *match) card() []card { return m.source.cards[m.Seat-1 : m.Seat] }

// source reads one variant. All the sources of a market advance together, since
// replications of one number share their seed.
type source struct {
	cell             string
	outcomes, scores *cursor
	run              *run // nil if the variant lacks the replication being read
	cards            []card
}

// Rank reads the results folder of each market, and writes leaderboard.csv.
func Rank(dir string, b *store.Bench) (*Leaderboard, error) {
	l := &Leaderboard{Bench: b}
	for i := range b.Markets {
		market := &Market{BenchMarket: &b.Markets[i]}
		for j, entrant := range b.Entrants {
			market.Standings = append(market.Standings,
				&Standing{Entrant: entrant, Refused: market.Refused[entrant.Name], entered: j, gaps: make([]sample, len(b.Entrants))})
		}
		if len(market.Pairings) > 0 {
			if err := market.read(filepath.Join(dir, market.Name)); err != nil {
				return nil, err
			}
		}
		market.rank()
		l.Markets = append(l.Markets, market)
	}
	return l, store.WriteFile(filepath.Join(dir, store.LeaderboardFile), l.write)
}

func (m *Market) read(dir string) error {
	manifest, err := store.ReadManifest(dir)
	if err != nil {
		return err
	}
	if !manifest.Complete {
		return fmt.Errorf("%s is unfinished; run the benchmark again to finish it", dir)
	}
	f := &folder{dir: dir, manifest: manifest}
	sources := openSources(f)
	for _, p := range m.Pairings {
		s := sources[p.Variant]
		if f.err == nil && (s == nil || p.Seat < 1 || p.Seat > len(s.cards)) {
			f.err = fmt.Errorf("%s has no seat %d in a variant %q, which %s names; %s", dir, p.Seat, p.Variant, store.BenchFile, mend)
		}
		played := &match{Pairing: p, source: s}
		m.matches = append(m.matches, played)
		for _, standing := range m.Standings {
			if p.Agent == standing.Name && (p.Opponent == p.Agent || p.Opponent == yardstick) {
				standing.matches = append(standing.matches, played)
			}
		}
	}
	for advance(sources) && f.err == nil {
		m.add()
	}
	return f.close()
}

// openSources checks the order of the tables, and finds where each variant starts.
func openSources(f *folder) map[string]*source {
	outcomes, scores := f.open(store.Outcomes), f.open(store.Scores)
	ahead := source{outcomes: outcomes.at(outcomes.first), scores: scores.at(scores.first)}
	sources := map[string]*source{}
	for _, v := range f.manifest.Variants {
		s := &source{cell: cell(v.Name), outcomes: outcomes.at(ahead.outcomes.here), scores: scores.at(ahead.scores.here), cards: make([]card, len(v.Seats))}
		sources[v.Name] = s
		ahead.cell, ahead.cards = s.cell, s.cards
		runs := 0
		for previous := int64(0); ahead.outcomes.of(s.cell); runs++ {
			ahead.outcomes.follows(previous, &v)
			ahead.read()
			previous = ahead.run.replication
		}
		ahead.outcomes.counted(runs, &v)
	}
	ahead.outcomes.finish()
	ahead.scores.finish()
	return sources
}

func (s *source) read() {
	r := readRun(s.outcomes, s.cell)
	s.run = &r
	readCards(s.scores, r, s.cards)
	s.outcomes.next()
}

// advance reads the next replication of every source that has it, and says whether any had.
func advance(sources map[string]*source) (found bool) {
	next := int64(math.MaxInt64)
	for _, s := range sources {
		if s.run = nil; s.outcomes.of(s.cell) {
			next, found = min(next, s.outcomes.replication), true
		}
	}
	for _, s := range sources {
		if s.outcomes.of(s.cell) && s.outcomes.replication == next {
			s.read()
		}
	}
	return found
}

// add takes in one replication of every pairing.
func (m *Market) add() {
	for _, played := range m.matches {
		if r := played.source.run; r != nil {
			if played.count(r.outcome); r.finished() {
				played.add(played.card())
			}
		}
	}
	for _, s := range m.Standings {
		s.addReplication()
	}
	for _, s := range m.Standings {
		for j, other := range m.Standings {
			s.gaps[j].add(s.latest - other.latest)
		}
	}
}

// addReplication scores the replication only if all its runs finished, so that every
// one is a mean over the same seats and opponents.
func (s *Standing) addReplication() {
	var cards []card
	counted := map[*source]bool{} // the seats of self-play share one run
	for _, played := range s.matches {
		r := played.source.run
		if r != nil && !counted[played.source] {
			counted[played.source] = true
			s.count(r.outcome)
		}
		if r != nil && r.finished() {
			cards = append(cards, played.card()...)
		}
	}
	s.replications++
	if s.latest = math.NaN(); len(cards) > 0 && len(cards) == len(s.matches) {
		s.latest = s.add(cards)[Exploitability]
	}
}

// tier puts entrants that lost runs after those that lost none, since a mean over
// the survivors flatters them. Those with no score come last.
func (s *Standing) tier() int {
	switch {
	case s.Score(Exploitability).N == 0:
		return 2
	case s.failed+s.exploded > 0:
		return 1
	}
	return 0
}

// beats says that s is clearly better than another. With one pair there is
// no interval, and so nothing is clear.
func (s *Standing) beats(other *Standing) bool {
	if s.tier() != other.tier() {
		return s.tier() < other.tier()
	}
	return s.gaps[other.entered].estimate().High < -Negligible
}

func (m *Market) rank() {
	for _, s := range m.Standings {
		if s.tier() == 2 {
			continue
		}
		s.Rank = 1
		for _, other := range m.Standings {
			if other.beats(s) {
				s.Rank++
			} else if other != s && !s.beats(other) {
				s.Tied = true
			}
		}
	}
	slices.SortStableFunc(m.Standings, func(a, b *Standing) int {
		return cmp.Or(a.tier()-b.tier(), a.Rank-b.Rank, cmp.Compare(a.Score(Exploitability).Mean, b.Score(Exploitability).Mean))
	})
}

func (l *Leaderboard) write(w io.Writer) error {
	text := []byte("market,agent,opponent,seat,information,fitted,failed,metric,mean,low,high,exploded,runs,scored,refused\n")
	for _, m := range l.Markets {
		for _, entrant := range l.Bench.Entrants {
			start, level := store.Text(m.Name)+","+store.Text(entrant.Name), store.Text(entrant.Information)
			if reason, refused := m.Refused[entrant.Name]; refused {
				text = fmt.Appendf(text, "%s,,,%s,,,,,,,,,,%s\n", start, level, store.Text(reason))
			}
			for _, p := range filter(m.matches, func(p *match) bool { return p.Agent == entrant.Name }) {
				for i, name := range Scores {
					e := p.Score(i)
					text = fmt.Appendf(text, "%s,%s,%d,%s,%t,%d,%s", start, store.Text(p.Opponent), p.Seat, level, p.Fitted, p.failed, name)
					text = fmt.Appendf(e.appendTo(text), ",%d,%d,%d,\n", p.exploded, p.runs, e.N)
				}
			}
		}
	}
	_, err := w.Write(text)
	return err
}
