package store

import "github.com/oligo-sim/oligo/framework/internal/scenario"

// Format is the version of the folder's layout that this program writes.
const Format = 1

// The tables that hold rows for each replication. Every row starts with the
// variant and the replication, rows come in that order, and none spans lines.
const (
	// Policies: agent, update, tick, exploration, gain_1_1…, offset_1….
	// A curve leaves the gains and offsets empty.
	Policies = "policies.csv"
	// Metrics: window, first_tick, ticks, the market's metrics, distance, action_gap_1….
	Metrics = "metrics.csv"
	// Diagnostics: agent, update, tick, name, value.
	Diagnostics = "diagnostics.csv"
	// Scores: agent, fitted, distance, exploitability, regret, collusion_index, ticks_to_1_percent.
	Scores = "scores.csv"
	// Outcomes: outcome, equilibrium, ticks, detail, leapt, samples, samples_left_out.
	Outcomes = "outcomes.csv"
)

// Tables lists those tables.
var Tables = []string{Policies, Metrics, Diagnostics, Scores, Outcomes}

// The other files of a folder.
const (
	ManifestFile    = "manifest.json"
	ScenarioFile    = "scenario.toml"
	SolutionsFile   = "equilibria.json"
	ComparisonsFile = "comparisons.csv"
	SummaryFile     = "summary.json"
	ReportFile      = "report.html"
	FiguresFolder   = "figures"
)

// The outcomes of a replication.
const (
	Converged   = "converged"
	Oscillatory = "oscillatory"
	Unsettled   = "unsettled"
	Exploded    = "exploded"
	Failed      = "failed"
)

// Manifest is manifest.json: what was run, and how far it got.
type Manifest struct {
	Format       int    `json:"format"`
	Version      string `json:"version"`
	Architecture string `json:"architecture"`
	Engine       string `json:"engine"`
	// Complete is set once every file of the folder is whole.
	Complete bool `json:"complete"`
	// Shard is "I/N" in a folder that holds only that shard.
	Shard string `json:"shard,omitempty"`
	// Name is the scenario's name: its file's, without the extension.
	Name  string `json:"name"`
	Title string `json:"title"`
	// Command reruns the scenario, as words for a shell.
	Command []string `json:"command"`
	// Plugins maps each program and script that was run to its SHA-256.
	Plugins map[string]string `json:"plugins"`
	// Files maps each table to its SHA-256 when it was last joined.
	Files map[string]string `json:"files,omitempty"`
	// Sweep lists the swept keys, in the order of each variant's Point.
	Sweep     []string             `json:"sweep,omitempty"`
	Variants  []Variant            `json:"variants"`
	Published []scenario.Published `json:"published,omitempty"`
	Notes     []string             `json:"notes,omitempty"`
}

// Variant describes one variant of a run.
type Variant struct {
	Name string `json:"name"`
	// Baseline names the variant to compare with, and is empty for a baseline.
	Baseline string `json:"baseline,omitempty"`
	// Group is the named variant, if any, and Point the value of each swept key.
	Group        string `json:"group,omitempty"`
	Point        []any  `json:"point,omitempty"`
	Replications int    `json:"replications"`
	// Joined is how many replications the tables held when they were last joined.
	Joined int `json:"joined"`
	// One of Updates and Ticks ends a replication.
	Updates int64    `json:"updates,omitempty"`
	Ticks   int64    `json:"ticks,omitempty"`
	Market  string   `json:"market"`
	States  int      `json:"states"`
	Metrics []string `json:"metrics"`
	Seats   []Seat   `json:"seats"`
}

// Seat describes who sat in a seat.
type Seat struct {
	Name        string `json:"name"`
	Information string `json:"information"`
	Actions     int    `json:"actions"`
}
