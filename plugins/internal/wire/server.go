package wire

import (
	"cmp"
	"errors"
	"math"
	"strings"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Server answers one session's requests.
type Server struct {
	plugin  cohort.Plugin
	groups  map[uint32]*servedAgents
	markets map[uint32]*servedMarket
}

// NewServer serves a plugin.
func NewServer(plugin cohort.Plugin) *Server {
	return &Server{plugin, map[uint32]*servedAgents{}, map[uint32]*servedMarket{}}
}

// Answer gives the reply, which holds until the next call.
func (s *Server) Answer(request *pb.Request) *pb.Reply {
	reply, err := s.dispatch(request)
	if err == nil {
		return reply
	}
	if r, ok := errors.AsType[*game.Refusal](err); ok {
		return &pb.Reply{Answer: &pb.Reply_Refusal{Refusal: &pb.Refusal{Key: text(r.Key), Reason: text(r.Reason)}}}
	}
	failure := &pb.Failure{Cause: text(err.Error())}
	if p, ok := errors.AsType[*cohort.Panic](err); ok {
		failure.Stack = text(ownFrames(string(p.Stack)))
	}
	return &pb.Reply{Answer: &pb.Reply_Failure{Failure: failure}}
}

// ownFrames cuts a panic's stack down to the plugin's code.
func ownFrames(stack string) string {
	_, rest, ok := strings.Cut(stack, "\npanic(")
	if lines := strings.SplitN(rest, "\n", 3); ok && len(lines) == 3 {
		stack, _, _ = strings.Cut(lines[2], "\ngithub.com/oligo-sim/oligo/framework/cohort.")
	}
	return stack
}

func (s *Server) dispatch(request *pb.Request) (*pb.Reply, error) {
	id := request.GetId()
	group, market := s.groups[id], s.markets[id]
	switch {
	case request.GetDecide() != nil && group != nil:
		return group.decide(request.GetDecide())
	case request.GetStep() != nil && market != nil:
		return market.step(request.GetStep())
	case request.GetSample() != nil && market != nil:
		return market.sample(request.GetSample())
	case request.GetAdvance() != nil && market != nil:
		return market.advance(request.GetAdvance())
	case request.GetDescribe() != nil:
		d, err := packDescription(s.plugin.Describe())
		return &pb.Reply{Answer: &pb.Reply_Description{Description: d}}, err
	case request.GetOpenAgents() != nil:
		return done(), s.openAgents(id, request.GetOpenAgents())
	case request.GetOpenMarket() != nil:
		return s.openMarket(id, request.GetOpenMarket())
	case request.GetClose() != nil && group != nil:
		delete(s.groups, id)
		return done(), group.agents.Close()
	case request.GetClose() != nil && market != nil:
		delete(s.markets, id)
		return done(), market.market.Close()
	}
	return nil, malformed("the call is unknown, or nothing that could answer it is open as %d", id)
}

func done() *pb.Reply { return &pb.Reply{Answer: &pb.Reply_Done{Done: &pb.Empty{}}} }

func (s *Server) openAgents(id uint32, m *pb.OpenAgents) error {
	seat, err := unpackSeat(m.GetSeat())
	if err != nil {
		return err
	}
	params, err := tableFromJSON(m.GetParamsJson())
	if err != nil {
		return err
	}
	agents, err := s.plugin.Agents(seat, params, m.GetSeeds())
	if err == nil {
		s.groups[id] = &servedAgents{agents: agents, in: observationReader{view: viewOf(&seat), agents: len(m.Seeds)}}
	}
	return err
}

func (s *Server) openMarket(id uint32, m *pb.OpenMarket) (*pb.Reply, error) {
	params, err := tableFromJSON(m.GetParamsJson())
	if err != nil {
		return nil, err
	}
	market, err := s.plugin.Market(params)
	if err != nil {
		return nil, err
	}
	s.markets[id] = &servedMarket{market: market, size: sizesOf(market.Spec())}
	return &pb.Reply{Answer: &pb.Reply_Spec{Spec: packSpec(market.Spec())}}, nil
}

type servedAgents struct {
	agents    cohort.Agents
	in        observationReader
	decisions []game.Decision
	out       decisionWriter
}

func (a *servedAgents) decide(m *pb.Observations) (*pb.Reply, error) {
	if err := a.in.read(m); err != nil {
		return nil, err
	}
	a.decisions = resize(a.decisions, len(a.in.who))
	if err := a.agents.Decide(a.in.who, a.in.seen, a.decisions); err != nil {
		return nil, err
	}
	return &pb.Reply{Answer: &pb.Reply_Decisions{Decisions: a.out.write(a.decisions)}}, nil
}

type servedMarket struct {
	market cohort.Market
	size   sizes

	states, actions, shocks, ticks column
	results                        []float64
	rows                           pb.Rows

	in    stretchReader
	paths []cohort.Path
	out   pathWriter
}

func (s *servedMarket) step(m *pb.Steps) (*pb.Reply, error) {
	k := len(m.GetStates()) / (8 * s.size.states)
	if err := cmp.Or(s.states.load("states", m.GetStates(), k*s.size.states),
		s.actions.load("actions", m.GetActions(), k*s.size.actions), s.shocks.load("shocks", m.GetShocks(), k*s.size.shocks)); err != nil {
		return nil, err
	}
	err := s.market.Step(s.blank(k*s.size.states), s.states.values, s.actions.values, s.shocks.values)
	return s.resultRows(), err
}

func (s *servedMarket) sample(m *pb.Rows) (*pb.Reply, error) {
	k := len(m.GetNumbers()) / (8 * s.size.tick)
	if err := s.ticks.load("numbers", m.GetNumbers(), k*s.size.tick); err != nil {
		return nil, err
	}
	err := s.market.Sample(s.blank(k*s.size.sampled), s.ticks.values)
	return s.resultRows(), err
}

// blank gives room for n results. Any that the market forgets to set shows as NaN,
// and not as a number left over from another replication.
func (s *servedMarket) blank(n int) []float64 {
	s.results = resize(s.results, n)
	for i := range s.results {
		s.results[i] = math.NaN()
	}
	return s.results
}

func (s *servedMarket) resultRows() *pb.Reply {
	s.rows.Numbers = appendFloats(s.rows.Numbers[:0], s.results)
	return &pb.Reply{Answer: &pb.Reply_Rows{Rows: &s.rows}}
}

func (s *servedMarket) advance(m *pb.Stretches) (*pb.Reply, error) {
	if err := s.in.read(m, s.size); err != nil {
		return nil, err
	}
	s.paths = resize(s.paths, len(s.in.stretches))
	if err := s.market.Advance(s.in.stretches, s.paths); err != nil {
		return nil, err
	}
	paths, err := s.out.write(s.in.stretches, s.paths, s.size)
	return &pb.Reply{Answer: &pb.Reply_Paths{Paths: paths}}, err
}
