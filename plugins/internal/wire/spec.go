package wire

import (
	"fmt"
	"slices"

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

func packList(list game.List) []byte {
	var data []byte
	for _, entry := range list {
		data = appendFloats(data, entry)
	}
	return data
}

// unpackList reads entries of width numbers each.
func unpackList(field string, data []byte, width int) (game.List, error) {
	if len(data) == 0 {
		return nil, nil
	}
	if width < 1 || len(data)/8%width != 0 {
		return nil, malformed("%s holds %d bytes, which are no rows of %d numbers", field, len(data), width)
	}
	values := make([]float64, len(data)/8)
	if err := readFloats(values, field, data); err != nil {
		return nil, err
	}
	return slices.Collect(slices.Chunk(values, width)), nil
}

func packSpec(s *game.Spec) *pb.Spec {
	m := &pb.Spec{
		Discount: s.Discount, Start: s.Start, Shocks: int64(s.Shocks), Noise: pb.Noise(s.Noise),
		Pooled: s.Pooled, Contraction: s.Contraction,
		OwnCosts: s.OwnCosts, StateList: packList(s.StateList), RandomStart: s.RandomStart,
	}
	for _, p := range s.Players {
		m.Players = append(m.Players, &pb.Player{
			Actions: int64(p.Actions), Cost: packForm(p.Cost),
			MaxGain: p.MaxGain, MaxOffset: p.MaxOffset, ActionList: packList(p.ActionList),
		})
	}
	for _, metric := range s.Metrics {
		m.Metrics = append(m.Metrics, &pb.Metric{Name: metric.Name, Form: packForm(metric.Form), Sampled: metric.Sampled, Share: metric.Share})
	}
	for _, c := range s.Conditions {
		m.Conditions = append(m.Conditions, &pb.Condition{Name: text(c.Name), Holds: c.Holds})
	}
	if a := s.Affine; a != nil {
		m.Affine = &pb.Affine{Drift: a.Drift, Transition: a.Transition, Control: a.Control, Covariance: a.Covariance, Loading: a.Loading}
	}
	if b := s.Benchmarks; b != nil {
		m.Benchmarks = &pb.Benchmarks{Nash: b.Nash, Cartel: b.Cartel}
	}
	return m
}

// unpackSpec gives a spec that has passed its Check. One that fails is refused,
// as cohort.Local refuses it.
func unpackSpec(m *pb.Spec) (s *game.Spec, err error) {
	s = &game.Spec{
		Discount: m.GetDiscount(), Start: m.GetStart(), Shocks: int(m.GetShocks()), Noise: game.Noise(m.GetNoise()),
		Pooled: m.GetPooled(), Contraction: m.GetContraction(),
		OwnCosts: m.GetOwnCosts(), RandomStart: m.GetRandomStart(),
	}
	if s.StateList, err = unpackList("state_list", m.GetStateList(), len(s.Start)); err != nil {
		return nil, err
	}
	for _, p := range m.GetPlayers() {
		player, err := unpackPlayer(p)
		if err != nil {
			return nil, err
		}
		s.Players = append(s.Players, player)
	}
	for _, metric := range m.GetMetrics() {
		form, err := unpackForm(metric.GetForm())
		if err != nil {
			return nil, err
		}
		s.Metrics = append(s.Metrics, game.Metric{Name: metric.GetName(), Form: form, Sampled: metric.GetSampled(), Share: metric.GetShare()})
	}
	for _, c := range m.GetConditions() {
		s.Conditions = append(s.Conditions, game.Condition{Name: Printable(c.GetName()), Holds: c.GetHolds()})
	}
	if a := m.GetAffine(); a != nil {
		s.Affine = &game.Affine{Drift: a.Drift, Transition: a.Transition, Control: a.Control, Covariance: a.Covariance, Loading: a.Loading}
	}
	if b := m.GetBenchmarks(); b != nil {
		s.Benchmarks = &game.Benchmarks{Nash: b.Nash, Cartel: b.Cartel}
	}
	if err := s.Check(); err != nil {
		return nil, &game.Refusal{Reason: err.Error()}
	}
	return s, nil
}

func unpackPlayer(m *pb.Player) (p game.Player, err error) {
	p = game.Player{Actions: int(m.GetActions()), MaxGain: m.GetMaxGain(), MaxOffset: m.GetMaxOffset()}
	if p.Cost, err = unpackForm(m.GetCost()); err != nil {
		return p, err
	}
	p.ActionList, err = unpackList("action_list", m.GetActionList(), p.Actions)
	return p, err
}

// packSeat leaves out whatever the seat's information does not grant, even if it is set.
func packSeat(s *game.Seat) *pb.Seat {
	m := &pb.Seat{
		Information: pb.Information(s.Information), States: int64(s.States), Actions: int64(s.Actions), Discount: s.Discount,
		MaxGain: s.MaxGain, MaxOffset: s.MaxOffset, Cost: packForm(s.Cost), HiddenCost: s.HiddenCost,
		Pooled: s.Pooled && s.Information >= game.Aggregate,
		Ticks:  s.Ticks, Updates: s.Updates,
		StateList: packList(s.StateList), ActionList: packList(s.ActionList), MeanCosts: s.MeanCosts,
	}
	if s.Information < game.Full || s.Game == nil {
		return m
	}
	m.Game = packSpec(s.Game)
	m.Index = int64(s.Index)
	for _, profile := range s.Equilibria {
		m.Equilibria = append(m.Equilibria, packPolicies(profile...))
	}
	return m
}

func unpackSeat(m *pb.Seat) (s game.Seat, err error) {
	s = game.Seat{
		Information: game.Information(m.GetInformation()), States: int(m.GetStates()), Actions: int(m.GetActions()),
		Discount: m.GetDiscount(), MaxGain: m.GetMaxGain(), MaxOffset: m.GetMaxOffset(), HiddenCost: m.GetHiddenCost(),
		Pooled: m.GetPooled(), Index: int(m.GetIndex()),
		Ticks: m.GetTicks(), Updates: m.GetUpdates(), MeanCosts: m.GetMeanCosts(),
	}
	if s.StateList, err = unpackList("state_list", m.GetStateList(), s.States); err != nil {
		return s, err
	}
	if s.ActionList, err = unpackList("action_list", m.GetActionList(), s.Actions); err != nil {
		return s, err
	}
	if s.Cost, err = unpackForm(m.GetCost()); err != nil {
		return s, err
	}
	if s.Information < game.Full {
		return s, nil
	}
	if s.Game, err = unpackSpec(m.GetGame()); err != nil {
		return s, fmt.Errorf("the seat's game: %w", err)
	}
	for _, packed := range m.Equilibria {
		profile, err := unpackPolicies(packed, len(s.Game.Players))
		if err != nil {
			return s, err
		}
		s.Equilibria = append(s.Equilibria, profile)
	}
	return s, nil
}
