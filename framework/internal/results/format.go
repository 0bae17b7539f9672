// Package results defines a results folder: its files, and how they are written and read.
package results

import (
	"encoding/json"
	"math"

	"github.com/oligo-sim/oligo/framework/game"
)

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

// WindowTicks is the full length of the window that starts at a tick. The first starts at 0.
func WindowTicks(first int64) int64 { return 100 + first/10 }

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
	Sweep     []string    `json:"sweep,omitempty"`
	Variants  []Variant   `json:"variants"`
	Published []Published `json:"published,omitempty"`
	Notes     []string    `json:"notes,omitempty"`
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

// Published is a figure from the literature, to show beside the measured one.
type Published struct {
	Variant string  `json:"variant" key:"variant" help:"the variant's name; default: the only one"`
	Figure  string  `json:"figure" key:"figure" required:"true" help:"the figure's name in summary.json"`
	Value   float64 `json:"value" key:"value" required:"true" help:"the published value"`
	Source  string  `json:"source" key:"source" help:"where it was published"`
	Note    string  `json:"note,omitempty" key:"note" help:"a remark to show beside it"`
}

// Solutions is equilibria.json, and the output of `oligo solve --json`.
type Solutions struct {
	Variants []Solution `json:"variants"`
}

// Solution is what the oracle knows of one variant.
type Solution struct {
	Name string `json:"name"`
	// Zeta is the stability constant ζ, and Exponent the q for which Theorem 1
	// predicts that the learners' error falls as t^−q.
	Zeta     Number `json:"zeta"`
	Exponent Number `json:"exponent"`
	// StateBound bounds the closed loop's norm over all admissible profiles. The
	// paper assumes it to be below 1.
	StateBound Number           `json:"state_bound"`
	Conditions []game.Condition `json:"conditions"`
	Equilibria []Profile        `json:"equilibria"`
	// Complete says that there is no other equilibrium. Search says how that is
	// known, how far the search went, or why it found none.
	Complete bool     `json:"complete"`
	Search   string   `json:"search"`
	Cartel   *Profile `json:"cartel"`
	Warnings []string `json:"warnings"`
}

// Profile is a policy for each player, with its figures in the long run.
type Profile struct {
	Players []Player `json:"players"`
	// SpectralRadius is that of the best-response map's Jacobian.
	SpectralRadius Number `json:"spectral_radius"`
	// Residual is the relative error in the Bellman equations.
	Residual Number `json:"residual"`
	// Metrics holds each metric's stationary mean, and NAME_variance for one that
	// is linear. Costs holds each player's stationary cost per tick.
	Metrics map[string]Number `json:"metrics"`
	Costs   []Number          `json:"costs"`
}

// Player is a policy: a gain and an offset, or a curve.
type Player struct {
	Gain   [][]float64 `json:"gain,omitempty"`
	Offset []float64   `json:"offset,omitempty"`
	Curve  *game.Curve `json:"curve,omitempty"`
	// Bound says that an admissible bound binds.
	Bound bool `json:"bound,omitempty"`
}

// Number is a figure that may be undefined: NaN here, null in JSON and empty in CSV.
type Number float64

// Undefined is the Number that has no value.
var Undefined = Number(math.NaN())

// Defined says whether the number is finite.
func (n Number) Defined() bool { return n*0 == 0 }

// MarshalJSON writes null for what is not finite.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Undefined
	return json.Unmarshal(data, (*float64)(n))
}
