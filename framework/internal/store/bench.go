package store

// The files that `oligo bench` writes beside one results folder a market.
const (
	BenchFile       = "bench.json"
	LeaderboardFile = "leaderboard.csv"
)

// Bench is bench.json: who played whom, and where the results are.
type Bench struct {
	Format int `json:"format"`
	// Suite names the suite, with its version.
	Suite string `json:"suite"`
	// RankBy names the score that ranks. It is empty in a folder of release 1.0.0.
	RankBy   string        `json:"rank_by,omitempty"`
	Command  []string      `json:"command"`
	Entrants []Entrant     `json:"entrants"`
	Markets  []BenchMarket `json:"markets"`
}

// Entrant is an agent that is ranked.
type Entrant struct {
	Name        string `json:"name"`
	Information string `json:"information"`
}

// BenchMarket is one market of a suite.
type BenchMarket struct {
	// Name is also that of its results folder, which is missing if there are no pairings.
	Name     string    `json:"name"`
	Title    string    `json:"title"`
	Pairings []Pairing `json:"pairings"`
	// Refused gives the reason for each entrant that cannot play here.
	Refused map[string]string `json:"refused,omitempty"`
}

// Pairing says that, in a variant, Agent sat in Seat (from 1) and Opponent in all the others.
type Pairing struct {
	Agent    string `json:"agent"`
	Opponent string `json:"opponent"`
	Seat     int    `json:"seat"`
	Variant  string `json:"variant"`
}
