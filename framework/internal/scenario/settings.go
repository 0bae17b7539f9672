package scenario

// Settings holds the top-level keys that a variant may change.
type Settings struct {
	Seed         int64   `key:"seed" help:"every random stream derives from it"`
	Replications int     `key:"replications" min:"1" max:"1e7" help:"independent runs of each variant"`
	Updates      int64   `key:"updates" min:"1" max:"1e9" help:"end a run when every updating agent has decided this often after its first policy"`
	Ticks        int64   `key:"ticks" min:"1" max:"1e15" help:"end a run after this many ticks"`
	UntilStable  int64   `key:"until_stable" min:"0" max:"1e15" help:"end it sooner, once no strategy has changed for this many ticks"`
	Span         []int64 `key:"span" min:"0" max:"1e15" help:"the first and the last tick behind the means and biases"`
	Samples      int     `key:"samples" min:"2" max:"10000" help:"ticks sampled in each window, for metrics that are not quadratic"`
	Trace        *Trace  `key:"trace" help:"the ticks to store one by one"`
	Start        *Start  `key:"start" help:"each replication's first state, in place of the market's"`
	Outcomes     Rule    `key:"outcomes" help:"the rule that names a run's outcome"`
	Oracle       struct {
		Starts int  `key:"starts" min:"0" max:"1e6" help:"starting points of the search for equilibria; 0 chooses by the game's size"`
		Skip   bool `key:"skip" help:"run without an oracle, and so without the scores that need one"`
	} `key:"oracle" help:"the search for equilibria"`
}

// Trace names the ticks of trace.csv.
type Trace struct {
	FirstTick    int64 `key:"first_tick" min:"0" max:"1e15" help:"the first tick to store"`
	Ticks        int64 `key:"ticks" required:"true" min:"1" max:"1e15" help:"how many ticks to store"`
	Replications int   `key:"replications" min:"1" max:"1e7" help:"trace the first so many; default 1"`
}

// Start gives first states, as a list or as a results folder. Planning reads the folder into the list.
type Start struct {
	States  [][]float64 `key:"states" help:"replication r starts from entry r, wrapping round"`
	From    *string     `key:"from" help:"a results folder: each replication starts on the limit cycle of its namesake there"`
	Variant *string     `key:"variant" help:"which of that folder's variants, if it has several"`
}

// Rule holds the thresholds that name a run's outcome.
type Rule struct {
	Tolerance float64 `key:"tolerance" above:"0" help:"the distance within which a run has converged"`
	Rounds    int     `key:"rounds" min:"8" max:"1000" help:"how many of the last rounds of updates are judged"`
	Explosion float64 `key:"explosion" above:"0" max:"1e100" help:"the size of a state's entry that counts as an explosion"`
}

// Defaults are the settings of an empty file.
var Defaults = Settings{Seed: 1, Replications: 1, Samples: 16, Outcomes: Rule{Tolerance: 0.05, Rounds: 24, Explosion: 1e12}}

// CheckLength says what is wrong with how long the variant is to run, or with the ticks that it names.
func (v *Variant) CheckLength() error {
	switch {
	case v.Updates == 0 && v.Ticks == 0:
		return v.Errorf("", "nothing ends a run; add updates = 130 or ticks = 1_000_000 at the top of the file")
	case v.Updates != 0 && v.Ticks != 0:
		return v.Errorf("ticks", "a run ends by updates or by ticks; remove one")
	case len(v.Span) > 0 && (len(v.Span) != 2 || v.Span[0] >= v.Span[1]):
		return v.Errorf("span", "give a first tick and a later one, such as [50_000, 1_000_000]")
	case v.Ticks == 0:
		return nil
	}
	return v.checkHorizon()
}

// checkHorizon refuses what would never happen in a run that ends by ticks, and notes what would be cut short.
func (v *Variant) checkHorizon() error {
	last := v.Ticks - 1
	if v.UntilStable >= v.Ticks {
		v.Noticef("until_stable", "this has no effect, since a run has only %d ticks", v.Ticks)
	}
	if len(v.Span) > 0 && v.Span[1] > v.Ticks {
		return v.Errorf("span", "it reaches tick %d, beyond the horizon of %d ticks; shorten it, or raise ticks", v.Span[1], v.Ticks)
	}
	if v.Trace != nil && v.Trace.FirstTick > last {
		return v.Errorf("trace.first_tick", "tick %d is beyond the horizon, whose last tick is %d; lower it, or raise ticks", v.Trace.FirstTick, last)
	}
	if v.Trace != nil && v.Trace.FirstTick+v.Trace.Ticks > v.Ticks {
		v.Noticef("trace.ticks", "the trace ends with the run, at tick %d", last)
	}
	for _, e := range v.Events {
		if e.Tick > last {
			return e.Errorf("tick", "tick %d is beyond the horizon, whose last tick is %d; lower it, or raise ticks", e.Tick, last)
		}
		if e.End() > v.Ticks {
			return e.Errorf("ticks", "it lasts until tick %d, beyond the horizon, whose last tick is %d; shorten it, or raise ticks", e.End()-1, last)
		}
	}
	return nil
}

// CheckReached says what a replication missed if its updates ended it after so many
// ticks. Where ticks end a run, [Variant.CheckLength] has seen to that.
func (v *Variant) CheckReached(ticks int64) error {
	const reason = "tick %d is beyond the horizon: a run's %d updates took %d ticks; lower it, or end the run with ticks"
	for _, e := range v.Events {
		if e.Tick >= ticks {
			return e.Errorf("tick", reason, e.Tick, v.Updates, ticks)
		}
	}
	if v.Trace != nil && v.Trace.FirstTick >= ticks {
		return v.Errorf("trace.first_tick", reason, v.Trace.FirstTick, v.Updates, ticks)
	}
	return nil
}
