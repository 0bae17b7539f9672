package wire

import (
	"google.golang.org/protobuf/proto"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Loopback is a transport to a plugin in this process, which meets every check
// that a program does.
type Loopback struct {
	server *Server
	// Stack is the plugin's, once it has panicked.
	Stack string
}

// NewLoopback serves a plugin.
func NewLoopback(plugin cohort.Plugin) *Loopback { return &Loopback{server: NewServer(plugin)} }

// Call answers at once. As with a process, the two sides share no memory.
func (l *Loopback) Call(request *pb.Request) (*pb.Reply, error) {
	return proto.CloneOf(l.server.Answer(proto.CloneOf(request))), nil
}

// Failed keeps the stack.
func (l *Loopback) Failed(_ error, stack string) { l.Stack = stack }

// Close has nothing to end.
func (*Loopback) Close() error { return nil }
