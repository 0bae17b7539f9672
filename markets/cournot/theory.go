package cournot

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/markets/internal/keys"
)

// theory checks the sufficient conditions in the paper's appendix on the linear
// market. It returns the stability constant ζ if they all hold, and else 0.
//
// The paper has k = ½. Any other k above 0 gives its game too, once output is
// measured in units of 1/2k, and ζ does not depend on units.
func (m *market) theory() ([]game.Condition, float64) {
	if m.QuadraticCost == 0 {
		return []game.Condition{{Name: "the cost of output is strictly convex"}}, 0
	}
	scale := 2 * m.QuadraticCost
	paper := *m
	paper.Slope /= scale
	paper.MaxGain = floats.ScaleTo(make([]float64, len(m.MaxGain)), scale, m.MaxGain)
	paper.MaxOffset = floats.ScaleTo(make([]float64, len(m.MaxOffset)), scale, m.MaxOffset)
	return paper.conditions()
}

// conditions is theory for k = ½.
func (m *market) conditions() ([]game.Condition, float64) {
	bounded := len(m.MaxGain) > 0 && len(m.MaxOffset) > 0
	conditions := []game.Condition{{Name: "gains and offsets are bounded, and the discount is below 1", Holds: bounded && m.Discount < 1}}
	if !conditions[0].Holds {
		return conditions, 0
	}
	rho := m.Discount
	s := m.Stickiness
	beta := m.impact()
	var allGains, allOffsets float64
	for i := range m.firms {
		allGains += keys.InTurn(m.MaxGain, i)
		allOffsets += keys.InTurn(m.MaxOffset, i)
	}
	// Costs move only the offsets, so every firm has the same gain F, faces the
	// same persistence A and has the same value P.
	gain := m.equilibriumGain()
	persistence := s + beta*float64(m.firms-1)*gain
	value := m.value(persistence)
	curvature := math.Abs(0.5 + beta + rho*value*beta*beta)
	offsetSlope := math.Abs(1-rho*persistence+2*rho*value*beta) / (2 * curvature * math.Abs(1-rho*(persistence+beta*gain))) // L_f

	posed := true
	gainsInside := true
	offsetsInside := true
	regular := true
	sum, least := 0.0, math.Inf(1) // of L_F over the firms
	for i := range m.firms {
		reach := beta * (allGains - keys.InTurn(m.MaxGain, i))
		low, high := s-reach, s+reach // C_A
		worst := -m.value(high)       // C_P
		floor := 0.5 + beta - rho*beta*beta*worst
		demand := (1 - s) * (m.Intercept + m.Slope*(allOffsets-keys.InTurn(m.MaxOffset, i)))
		offset := (max(1-rho*low, 2*rho*beta*worst+rho*high-1)*demand + (1-rho*low)*math.Abs(keys.InTurn(m.Costs, i))) /
			(2*floor - rho*high*(1+beta)) // C_f
		denominator := 2 + 4*beta - 2*rho*persistence*persistence + 4*rho*beta*beta*(value-worst)
		valueSlope := (math.Abs(persistence) + high) * (1 + 2*rho*worst) / denominator // L_P
		gainSlope := (math.Abs(persistence)*rho*beta*(1+beta)*valueSlope/curvature + 1) / (2 * floor)
		sum += gainSlope
		least = min(least, gainSlope)

		posed = posed && math.Sqrt(rho)*high < 1
		gainsInside = gainsInside && high/(2*floor) < keys.InTurn(m.MaxGain, i)
		offsetsInside = offsetsInside && offset < keys.InTurn(m.MaxOffset, i)
		regular = regular && denominator > 0
	}
	gains, offsets := beta*(sum-least), beta*float64(m.firms-1)*offsetSlope
	conditions = append(conditions,
		game.Condition{Name: "a best response exists to every admissible profile", Holds: posed},
		game.Condition{Name: "its gain is inside the bound", Holds: posed && gainsInside},
		game.Condition{Name: "its offset is inside the bound", Holds: posed && offsetsInside},
		game.Condition{Name: "its value is Lipschitz in the rivals' gains", Holds: posed && regular},
		game.Condition{Name: "best responses contract in the gains", Holds: posed && regular && gains < 1},
		game.Condition{Name: "best responses contract in the offsets", Holds: offsets < 1},
	)
	for _, c := range conditions {
		if !c.Holds {
			return conditions, 0
		}
	}
	return conditions, max(0.5+gains/2, offsets)
}

// impact is β = (1 − s)b, by which a unit of output lowers the next price.
func (m *market) impact() float64 { return (1 - m.Stickiness) * m.Slope }

// value is the stabilising root P of a firm's Riccati equation where the price
// has persistence A, written so that a small β cancels no digits:
//
//	4ρβ²P² + 4hP + A² = 0,   h = ½ + β − ρA²/2
func (m *market) value(a float64) float64 {
	beta := m.impact()
	h := 0.5 + beta - m.Discount*a*a/2
	return -a * a / (2 * (h + math.Sqrt(h*h-m.Discount*beta*beta*a*a)))
}

// equilibriumGain bisects for the persistence A in [0, s] that a firm faces when
// each rival plays the best response to that same A.
func (m *market) equilibriumGain() float64 {
	beta, gain := m.impact(), 0.0
	low, high := 0.0, m.Stickiness
	for range 64 {
		a := (low + high) / 2
		future := 2 * m.Discount * m.value(a) * beta
		gain = -a * (future + 1) / (1 + 2*beta + future*beta)
		if m.Stickiness+beta*float64(m.firms-1)*gain > a {
			low = a
		} else {
			high = a
		}
	}
	return gain
}
