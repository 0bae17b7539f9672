package wire

import (
	"errors"
	"strings"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Server answers one session's requests.
type Server struct {
	plugin cohort.Plugin
	open   map[uint32]served
}

// served is a group of agents or a market.
type served interface {
	answer(*pb.Request) (*pb.Reply, error)
	close() error
}

// NewServer serves a plugin.
func NewServer(plugin game.Plugin) *Server {
	return &Server{cohort.Local(plugin), map[uint32]served{}}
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
	switch call := request.GetCall().(type) {
	case *pb.Request_Describe:
		d, err := packDescription(s.plugin.Describe())
		return &pb.Reply{Answer: &pb.Reply_Description{Description: d}}, err
	case *pb.Request_OpenAgents:
		return s.openAgents(id, call.OpenAgents)
	case *pb.Request_OpenMarket:
		return s.openMarket(id, call.OpenMarket)
	}
	target, ok := s.open[id]
	if !ok {
		return nil, malformed("the call is unknown, or nothing is open as %d", id)
	}
	if request.GetClose() != nil {
		delete(s.open, id)
		return done(), target.close()
	}
	return target.answer(request)
}

func done() *pb.Reply { return &pb.Reply{Answer: &pb.Reply_Done{Done: &pb.Empty{}}} }
