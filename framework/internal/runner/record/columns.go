package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Columns is the union of what the variants of a run need in the tables.
type Columns struct {
	states, actions int
	metrics         []string
	gaps            int
}

// Include makes room for a variant, which has a twin path or not.
func (c *Columns) Include(spec *game.Spec, twin bool) {
	c.states = max(c.states, len(spec.Start))
	for _, p := range spec.Players {
		c.actions = max(c.actions, p.Actions)
	}
	if twin {
		c.gaps = max(c.gaps, len(spec.Players))
	}
	after := 0 // a new metric goes after the one before it, so profit_3 follows profit_2
	for _, metric := range spec.Metrics {
		at := after
		if at >= len(c.metrics) || c.metrics[at] != metric.Name {
			at = slices.Index(c.metrics, metric.Name)
		}
		if at < 0 {
			at = after
			c.metrics = slices.Insert(c.metrics, at, metric.Name)
		}
		after = at + 1
	}
}

// Headers is the first line of each table.
func (c *Columns) Headers() store.Rows {
	var policies, gaps []string
	for i := range c.actions {
		for j := range c.states {
			policies = append(policies, fmt.Sprintf("gain_%d_%d", i+1, j+1))
		}
	}
	for i := range c.actions {
		policies = append(policies, fmt.Sprintf("offset_%d", i+1))
	}
	for m := range c.gaps {
		gaps = append(gaps, fmt.Sprintf("action_gap_%d", m+1))
	}
	columns := map[string][]string{
		store.Policies:    append([]string{"agent,update,tick,exploration"}, policies...),
		store.Metrics:     slices.Concat([]string{"window,first_tick,ticks"}, c.metrics, []string{"distance"}, gaps),
		store.Diagnostics: {"agent,update,tick,name,value"},
		store.Scores:      {"agent,fitted,distance,exploitability,regret,collusion_index,ticks_to_1_percent"},
		store.Outcomes:    {"outcome,equilibrium,ticks,detail,leapt,samples,samples_left_out"},
	}
	headers := store.Rows{}
	for table, names := range columns {
		headers[table] = []byte("variant,replication," + strings.Join(names, ",") + "\n")
	}
	return headers
}
