package stats

import (
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Scores lists the columns of scores.csv that are averaged.
var Scores = [...]string{"distance", "exploitability", "regret", "collusion_index", "ticks_to_1_percent"}

// The positions in [Scores] that have a use of their own.
const (
	DistanceScore  = 0
	Exploitability = 1
	ticksScore     = 4
)

// card is a row of scores.csv.
type card struct {
	fitted bool
	scores [len(Scores)]float64
}

// readCards fills in a card a seat.
func readCards(c *cursor, r run, cards []card) {
	for m := range cards {
		if !c.in(r) || c.seat(c.column("agent"), len(cards)) != m {
			c.fail("the scores of agent %d in replication %d of %q should come here", m+1, r.replication, r.variant)
			return
		}
		cards[m].fitted = c.choice(c.column("fitted"), "true", "false", "") == 0
		for i, name := range Scores {
			cards[m].scores[i] = c.number(c.column(name))
		}
		c.next()
	}
}

func anyFitted(cards []card) bool {
	return slices.ContainsFunc(cards, func(c card) bool { return c.fitted })
}

// Scored is the mean scores of some seats. They are averaged within a replication
// first, since only replications are independent. A replication in which one of
// the seats has no score gives none.
type Scored struct {
	Fitted  bool
	samples [len(Scores)]sample
}

// Score is the estimate of the i-th of [Scores].
func (s *Scored) Score(i int) Estimate { return s.samples[i].estimate() }

// add takes the seats' cards in one replication, and returns their mean.
func (s *Scored) add(cards []card) (means [len(Scores)]float64) {
	s.Fitted = s.Fitted || anyFitted(cards)
	for i := range Scores {
		for _, c := range cards {
			means[i] += c.scores[i]
		}
		means[i] /= float64(len(cards))
		s.samples[i].add(means[i])
	}
	return means
}

// team is the seats that one kind of agent fills.
type team struct {
	store.Seat
	Scored
	seats []int
}

// scorer gathers a variant's scores for all seats, for each team and for each seat.
type scorer struct {
	all    Scored
	teams  []team
	seats  []Scored
	picked []card
}

func newScorer(seats []store.Seat) *scorer {
	s := &scorer{seats: make([]Scored, len(seats))}
	for m, seat := range seats {
		i := slices.IndexFunc(s.teams, func(t team) bool { return t.Name == seat.Name && t.Information == seat.Information })
		if i < 0 {
			i, s.teams = len(s.teams), append(s.teams, team{Seat: seat})
		}
		s.teams[i].seats = append(s.teams[i].seats, m)
	}
	return s
}

func (s *scorer) add(cards []card) {
	s.all.add(cards)
	for i := range s.teams {
		s.picked = s.picked[:0]
		for _, m := range s.teams[i].seats {
			s.picked = append(s.picked, cards[m])
			s.seats[m].add(cards[m : m+1])
		}
		s.teams[i].add(s.picked)
	}
}

func (s *scorer) finish(v *Variant) {
	v.teams = s.teams
	for i, name := range Scores {
		v.setEstimate("score."+name, s.all.Score(i))
		for m := range s.seats {
			v.set("score."+name+"."+strconv.Itoa(m+1), s.seats[m].Score(i).Mean)
		}
	}
	v.set("score.reached_1_percent", float64(s.all.Score(ticksScore).N))
}
