package stats

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Score is a column of scores.csv that is averaged.
type Score int

// The scores, in the order of leaderboard.csv.
const (
	Distance Score = iota
	Exploitability
	Regret
	CollusionIndex
	TicksToOnePercent
	scoreCount
)

var scoreNames = [scoreCount]string{"distance", "exploitability", "regret", "collusion_index", "ticks_to_1_percent"}

func (s Score) String() string { return scoreNames[s] }

// Scores is the mean scores of some seats. They are averaged within a replication
// first, since only replications are independent. A replication in which one of
// the seats has no score gives none.
type Scores struct {
	// Fitted says that some seat acts every tick, and so is scored by a fitted policy.
	Fitted bool
	Of     [scoreCount]Statistic
}

// Team is the seats that one kind of agent fills.
type Team struct {
	store.Seat
	Scores
}

// scoreRow is a row of scores.csv.
type scoreRow struct {
	fitted bool
	values [scoreCount]float64
}

func anyFitted(rows []scoreRow) bool {
	return slices.ContainsFunc(rows, func(row scoreRow) bool { return row.fitted })
}

// scoreRows is one replication's rows of scores.csv, with the positions of its columns.
type scoreRows struct {
	seats         []scoreRow
	agent, fitted int
	columns       [scoreCount]int
}

func newScoreRows(t *store.Table, seats int) *scoreRows {
	s := &scoreRows{seats: make([]scoreRow, seats), agent: t.Column("agent"), fitted: t.Column("fitted")}
	for score, name := range scoreNames {
		s.columns[score] = t.Column(name)
	}
	return s
}

func (s *scoreRows) read(c *store.Cursor, r run) {
	for m := range s.seats {
		if !c.In(r.variant, r.replication) || readSeat(c, s.agent, len(s.seats)) != m {
			c.Failf("the scores of agent %d in replication %d of %q should come here", m+1, r.replication, r.variant)
			return
		}
		row := &s.seats[m]
		row.fitted = readFlag(c, s.fitted)
		for score, column := range s.columns {
			row.values[score] = c.Number(column)
		}
		c.Next()
	}
}

// readFlag takes an empty cell for false.
func readFlag(c *store.Cursor, column int) bool { return c.Choice(column, "true", "false", "") == 0 }

// scoreSamples gathers [Scores].
type scoreSamples struct {
	fitted  bool
	samples [scoreCount]sample
}

// add takes the seats' rows in one replication, and returns their mean.
func (s *scoreSamples) add(rows []scoreRow) [scoreCount]float64 {
	s.fitted = s.fitted || anyFitted(rows)
	var means [scoreCount]float64
	for score := range scoreCount {
		for _, row := range rows {
			means[score] += row.values[score]
		}
		means[score] /= float64(len(rows))
		s.samples[score].add(means[score])
	}
	return means
}

func (s *scoreSamples) finish() Scores {
	scores := Scores{Fitted: s.fitted}
	for score, values := range s.samples {
		scores.Of[score] = values.estimate()
	}
	return scores
}

// scorer gathers a variant's scores for all seats, for each team and for each seat.
type scorer struct {
	all    scoreSamples
	seats  []scoreSamples
	teams  []teamSamples
	picked []scoreRow // room for a team's rows
}

type teamSamples struct {
	scoreSamples
	kind  store.Seat
	seats []int
}

func newScorer(seats []store.Seat) *scorer {
	s := &scorer{seats: make([]scoreSamples, len(seats))}
	for m, seat := range seats {
		i := slices.IndexFunc(s.teams, func(t teamSamples) bool {
			return t.kind.Name == seat.Name && t.kind.Information == seat.Information
		})
		if i < 0 {
			i = len(s.teams)
			s.teams = append(s.teams, teamSamples{kind: seat})
		}
		s.teams[i].seats = append(s.teams[i].seats, m)
	}
	return s
}

func (s *scorer) add(rows []scoreRow) {
	s.all.add(rows)
	for m := range s.seats {
		s.seats[m].add(rows[m : m+1])
	}
	for i := range s.teams {
		s.picked = s.picked[:0]
		for _, m := range s.teams[i].seats {
			s.picked = append(s.picked, rows[m])
		}
		s.teams[i].add(s.picked)
	}
}

func (s *scorer) finish(v *Variant) {
	v.Scores = s.all.finish()
	for _, seat := range s.seats {
		v.Seats = append(v.Seats, seat.finish())
	}
	for _, team := range s.teams {
		v.Teams = append(v.Teams, Team{team.kind, team.finish()})
	}
}
