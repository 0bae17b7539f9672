package runner

import (
	"sync"
	"time"

	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// A cohort's size changes no result. A large one shares the cost of each call
// to a plugin; a small one loses less when a run is cut off, and fits the cache.
const (
	largestCohort      = 512
	largestLocalCohort = 64
	firstCohort        = 4
	cohortTime         = 2 * time.Second
	callTime           = 150 * time.Microsecond
	cohortBytes        = 32 << 20
)

// queue hands out cohorts, sized by how long the last ones took.
type queue struct {
	mutex sync.Mutex
	spans []store.Span
	share int // of all the replications, for one worker
	sizes map[pace]int
}

// pace tells apart the variants whose replications cost very different amounts.
type pace struct{ affine, shortHolds bool }

func paceOf(v *plan.Variant) pace {
	return pace{v.Outline.Affine != nil, v.ShortestHold > 0 && v.ShortestHold < 100}
}

func (q *queue) fill(spans []store.Span, workers int) (total int) {
	for _, span := range spans {
		total += span.Count
	}
	q.spans = spans
	q.share = (total + workers - 1) / workers
	q.sizes = map[pace]int{}
	return total
}

func (q *queue) take(variants []*plan.Variant) (cohort store.Span, ok bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if len(q.spans) == 0 {
		return cohort, false
	}
	v := variants[q.spans[0].Variant]
	size := q.sizes[paceOf(v)]
	switch {
	case v.Remote && paceOf(v).shortHolds: // the calls are the cost, however few replications share them
		size = largestCohort
	case size == 0:
		size = firstCohort
	}
	cohort, q.spans[0] = q.spans[0].Cut(min(size, q.share, room(v)))
	if q.spans[0].Count == 0 {
		q.spans = q.spans[1:]
	}
	return cohort, true
}

// room is the largest cohort for a variant, by a rough count of a replication's memory.
func room(v *plan.Variant) int {
	size, seats := v.Outline.Layout().Size(), len(v.Seats)
	rows := 150 * (len(v.Outline.Metrics) + size*len(v.Outline.Start))
	bytes := 8*(4*size*size+v.Samples*size) + 32*rows + 512*seats
	if !v.Remote {
		return max(1, min(largestLocalCohort, cohortBytes/bytes))
	}
	return max(1, min(largestCohort, cohortBytes/bytes))
}

// learn sizes the next cohorts to take cohortTime, or longer if calls would take over a tenth of that.
func (q *queue) learn(v *plan.Variant, size, rounds int, took time.Duration) {
	var calls time.Duration
	if v.Remote {
		calls = time.Duration(rounds) * callTime
	}
	growth := min(16, float64(max(cohortTime, 10*calls))/float64(max(1, took-calls)))
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if next := max(1, int(growth*float64(size))); growth < 1 || next > q.sizes[paceOf(v)] {
		q.sizes[paceOf(v)] = next
	}
}
