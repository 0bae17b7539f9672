package stats

import "github.com/oligo-sim/oligo/framework/internal/oracle"

// target is an affine equilibrium: each [Part] of each seat's policy.
type target [][2][]float64

// targets is empty if the equilibria are curves.
func targets(solution *oracle.Solution) []target {
	var all []target
	for _, profile := range solution.Equilibria {
		var t target
		for _, player := range profile.Players {
			if player.Curve != nil {
				return nil
			}
			t = append(t, partsOf(player))
		}
		all = append(all, t)
	}
	return all
}

// learning follows the policies of a variant, for its Errors and its Path.
type learning struct {
	variant  *Variant
	targets  []target
	errors   [2]*errorSamples
	learners []int // room for a replication's
	// opaque is set once the rows of policies.csv have not shown what a seat did:
	// it played a curve, or chose each action itself.
	opaque bool
}

func newLearning(v *Variant) *learning {
	l := &learning{variant: v, targets: targets(v.Solution)}
	for _, part := range Parts {
		l.errors[part] = newErrorSamples(part, l.targets, v.Spec.Updates)
	}
	return l
}

// add returns the equilibrium to measure the replication against, from 0: the one
// that it converged to, else the nearest, else the first.
func (l *learning) add(r run, policies policyRows, fitted bool) int {
	equilibrium := max(0, r.equilibrium-1)
	if fitted || !policies.affine() {
		l.opaque = true
		return equilibrium
	}
	var goal target
	if len(l.targets) > 0 {
		if r.equilibrium == 0 {
			equilibrium = policies.nearest(l.targets)
		}
		goal = l.targets[equilibrium]
		l.learners = policies.appendLearners(l.learners[:0])
		for _, errors := range l.errors {
			errors.add(policies, l.learners, goal)
		}
	}
	v := l.variant
	if v.hasCurves && v.Path == nil && r.outcome == v.commonest() {
		v.Path = policies.path(r, goal)
	}
	return equilibrium
}

func (l *learning) finish() {
	if l.opaque {
		return
	}
	for part, errors := range l.errors {
		l.variant.Errors[part] = errors.finish(l.variant.hasCurves)
	}
}
