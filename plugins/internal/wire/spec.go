package wire

import (
	"fmt"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

func packForm(form game.Form) *pb.Form {
	m := &pb.Form{}
	for _, t := range form {
		m.Coefficients = append(m.Coefficients, t.Coefficient)
		m.I = append(m.I, int64(t.I))
		m.J = append(m.J, int64(t.J))
	}
	return m
}

func unpackForm(m *pb.Form) (form game.Form, err error) {
	if n := len(m.GetCoefficients()); len(m.GetI()) != n || len(m.GetJ()) != n {
		return nil, malformed("a form has %d coefficients for %d and %d positions", n, len(m.GetI()), len(m.GetJ()))
	}
	for t, c := range m.GetCoefficients() {
		form = append(form, game.Term{Coefficient: c, I: int(m.I[t]), J: int(m.J[t])})
	}
	return form, nil
}

func packSpec(s *game.Spec) *pb.Spec {
	m := &pb.Spec{Discount: s.Discount, Start: s.Start, Shocks: int64(s.Shocks), Pooled: s.Pooled, Contraction: s.Contraction}
	for _, p := range s.Players {
		m.Players = append(m.Players, &pb.Player{Actions: int64(p.Actions), Cost: packForm(p.Cost), MaxGain: p.MaxGain, MaxOffset: p.MaxOffset})
	}
	for _, metric := range s.Metrics {
		m.Metrics = append(m.Metrics, &pb.Metric{Name: metric.Name, Form: packForm(metric.Form), Sampled: metric.Sampled})
	}
	for _, c := range s.Conditions {
		m.Conditions = append(m.Conditions, &pb.Condition{Name: text(c.Name), Holds: c.Holds})
	}
	if a := s.Affine; a != nil {
		m.Affine = &pb.Affine{Drift: a.Drift, Transition: a.Transition, Control: a.Control, Covariance: a.Covariance}
	}
	return m
}

// unpackSpec gives a spec that has passed its Check. One that fails is refused,
// as cohort.Local refuses it.
func unpackSpec(m *pb.Spec) (*game.Spec, error) {
	s := &game.Spec{Discount: m.GetDiscount(), Start: m.GetStart(), Shocks: int(m.GetShocks()), Pooled: m.GetPooled(), Contraction: m.GetContraction()}
	for _, p := range m.GetPlayers() {
		cost, err := unpackForm(p.GetCost())
		if err != nil {
			return nil, err
		}
		s.Players = append(s.Players, game.Player{Actions: int(p.GetActions()), Cost: cost, MaxGain: p.GetMaxGain(), MaxOffset: p.GetMaxOffset()})
	}
	for _, metric := range m.GetMetrics() {
		form, err := unpackForm(metric.GetForm())
		if err != nil {
			return nil, err
		}
		s.Metrics = append(s.Metrics, game.Metric{Name: metric.GetName(), Form: form, Sampled: metric.GetSampled()})
	}
	for _, c := range m.GetConditions() {
		s.Conditions = append(s.Conditions, game.Condition{Name: c.GetName(), Holds: c.GetHolds()})
	}
	if a := m.GetAffine(); a != nil {
		s.Affine = &game.Affine{Drift: a.Drift, Transition: a.Transition, Control: a.Control, Covariance: a.Covariance}
	}
	if err := s.Check(); err != nil {
		return nil, &game.Refusal{Reason: err.Error()}
	}
	return s, nil
}

// packSeat leaves out whatever the seat's information does not grant, even if it is set.
func packSeat(s *game.Seat) *pb.Seat {
	m := &pb.Seat{
		Information: pb.Information(s.Information), States: int64(s.States), Actions: int64(s.Actions), Discount: s.Discount,
		MaxGain: s.MaxGain, MaxOffset: s.MaxOffset, Cost: packForm(s.Cost), HiddenCost: s.HiddenCost,
		Pooled: s.Pooled && s.Information >= game.Aggregate,
	}
	if s.Information < game.Full || s.Game == nil {
		return m
	}
	m.Game = packSpec(s.Game)
	m.Index = int64(s.Index)
	for _, profile := range s.Equilibria {
		var w policyWriter
		m.Equilibria = append(m.Equilibria, w.start(false))
		w.addAll(profile)
	}
	return m
}

func unpackSeat(m *pb.Seat) (s game.Seat, err error) {
	s = game.Seat{
		Information: game.Information(m.GetInformation()), States: int(m.GetStates()), Actions: int(m.GetActions()),
		Discount: m.GetDiscount(), MaxGain: m.GetMaxGain(), MaxOffset: m.GetMaxOffset(), HiddenCost: m.GetHiddenCost(),
		Pooled: m.GetPooled(), Index: int(m.GetIndex()),
	}
	if s.Cost, err = unpackForm(m.GetCost()); err != nil || m.GetGame() == nil {
		return s, err
	}
	if s.Game, err = unpackSpec(m.Game); err != nil {
		return s, fmt.Errorf("the seat's game: %w", err)
	}
	for _, packed := range m.Equilibria {
		profile, err := new(policyReader).all(nil, packed, len(s.Game.Players))
		if err != nil {
			return s, err
		}
		s.Equilibria = append(s.Equilibria, profile)
	}
	return s, nil
}
