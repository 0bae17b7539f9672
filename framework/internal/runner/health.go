package runner

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// A plugin fails everywhere if it has failed this often and never got through,
// and then fails in as many replications spread over the whole run.
const patience = 6

// health counts each plugin's failures until it first gets through a replication.
type health struct {
	mutex    sync.Mutex
	failures map[string]int
	works    map[string]bool
}

func (h *health) passed(v *plan.Variant) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.works == nil {
		h.works = map[string]bool{}
	}
	for _, participant := range v.Participants() {
		h.works[participant.Program()] = true
	}
}

// suspect counts a failure, and says whether it is time to look further.
func (h *health) suspect(program string) bool {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.failures == nil {
		h.failures = map[string]int{}
	}
	h.failures[program]++
	return !h.works[program] && h.failures[program] == patience
}

// checkHealth returns an error if the plugin that failed an attempt fails everywhere.
func (w *worker) checkHealth(ctx context.Context, failed *attempt) error {
	program := failed.culprit().Program()
	if !w.health.suspect(program) {
		return nil
	}
	var users []int
	for i, v := range w.Plan.Variants {
		if slices.ContainsFunc(v.Participants(), func(p plan.Participant) bool { return p.Program() == program }) {
			users = append(users, i)
		}
	}
	for i := range patience {
		// From the end of the run back, as it is the start that has failed so far.
		variant := users[len(users)-1-i*len(users)/patience]
		replications := w.Plan.Variants[variant].Replications
		if len(users)*replications <= 2*patience {
			return nil // so small a run may as well finish
		}
		a, err := w.attempt(ctx, store.Span{Variant: variant, First: replications - i*replications/(2*patience), Count: 1})
		if err != nil || a.fault == nil || a.culprit().Program() != program {
			return err
		}
	}
	return fmt.Errorf("the run ends early, since %s failed in each of the %d replications tried: %s; `oligo check` may find the cause",
		failed.culprit().Name, 2*patience, failed.detail())
}
