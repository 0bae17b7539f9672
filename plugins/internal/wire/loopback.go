package wire

import (
	"google.golang.org/protobuf/proto"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Loopback is a transport to a plugin in this process, which meets every check
// that a program does.
type Loopback struct {
	server     *Server
	unanswered []*pb.Request
	// Stack is the plugin's, once it has panicked.
	Stack string
}

// NewLoopback serves a plugin.
func NewLoopback(plugin game.Plugin) *Loopback { return &Loopback{server: NewServer(plugin)} }

// Send queues the requests.
func (l *Loopback) Send(requests []*pb.Request) error {
	l.unanswered = requests
	return nil
}

// Receive answers the next of them. As with a process, the two sides share no memory.
func (l *Loopback) Receive() (*pb.Reply, error) {
	request := proto.CloneOf(l.unanswered[0])
	l.unanswered = l.unanswered[1:]
	return proto.CloneOf(l.server.Answer(request)), nil
}

// Described has nothing to arrange.
func (*Loopback) Described(*pb.Description) error { return nil }

// Failed keeps the stack.
func (l *Loopback) Failed(_ error, stack string) { l.Stack = stack }

// Close has nothing to end.
func (*Loopback) Close() error { return nil }
