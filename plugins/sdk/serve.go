// Package sdk turns a game.Plugin into a program that Oligo can start, and lets
// a test play an agent with no process.
package sdk

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"text/tabwriter"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/mailbox"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
	"github.com/oligo-sim/oligo/plugins/internal/wire"
)

// Serve is the whole of a plugin's main. It returns when Oligo has finished with
// the plugin. In a program that was started by hand, it says what the plugin is
// and how to use it, and exits with status 2.
func Serve(plugin game.Plugin) {
	if os.Getenv(wire.Handshake.MagicCookieKey) != wire.Handshake.MagicCookieValue {
		explain(os.Stderr, plugin.Description, os.Args[0])
		os.Exit(2)
	}
	if program, err := os.Executable(); err == nil { // which a command such as `go run` does not name
		plugin.Files = append(slices.Clip(plugin.Files), program)
	}
	s := &session{plugin: plugin, stdout: os.Stdout, stderr: os.Stderr}
	fmt.Println() // ends any line left open, so that the handshake has its own
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		GRPCServer:      newGRPCServer,
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: os.Stderr, DisableTime: true}),
		Plugins: wire.Services(func(server *grpc.Server) {
			s.server = server
			pb.RegisterPluginServer(server, s)
		}),
	})
}

// noKeepalive stops the pings after which gRPC would hang up on a suspended host.
var noKeepalive = keepalive.ServerParameters{Time: math.MaxInt64}

func newGRPCServer(options []grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(math.MaxInt32), grpc.KeepaliveParams(noKeepalive))...)
}

type session struct {
	pb.UnimplementedPluginServer
	plugin         game.Plugin
	taken          atomic.Bool
	server         *grpc.Server
	stdout, stderr *os.File
}

func (s *session) Session(stream pb.Plugin_SessionServer) error {
	if s.taken.Swap(true) {
		return errors.New("a plugin serves one session")
	}
	// go-plugin has pointed these at a gRPC stream, which loses the last words of a crash.
	os.Stdout, os.Stderr = s.stdout, s.stderr
	defer func() { go s.server.Stop() }()
	server := wire.NewServer(s.plugin)
	for {
		request, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		var reply *pb.Reply
		if path := request.GetOpenChannel(); path == "" {
			reply = server.Answer(request)
		} else if socket, err := net.Dial("unix", path); err != nil {
			reply = &pb.Reply{Answer: &pb.Reply_Refusal{Refusal: &pb.Refusal{Reason: "the socket is out of reach"}}}
		} else {
			return serveChannel(stream, server, socket, path)
		}
		if err := stream.Send(reply); err != nil {
			return err
		}
	}
}

// serveChannel accepts the direct channel, and serves the rest of the session on it.
func serveChannel(stream pb.Plugin_SessionServer, server *wire.Server, socket net.Conn, path string) error {
	defer func() { _ = socket.Close() }() // every reply has been written
	var conn io.ReadWriter = socket
	if mailboxes, err := mailbox.Open(path + wire.MailboxSuffix); err == nil {
		defer func() { _ = mailboxes.Close() }()
		conn = mailboxes.PluginEnd(socket)
	}
	if err := stream.Send(&pb.Reply{Answer: &pb.Reply_Done{Done: &pb.Empty{}}}); err != nil {
		return err
	}
	return server.ServeFrames(conn)
}

func explain(w io.Writer, d game.Description, program string) {
	table := "[[agents]]"
	if d.Kind == game.MarketKind {
		table = "[market]"
	}
	fmt.Fprintf(w, "%s is an Oligo %s: %s\n\n", d.Name, d.Kind, d.Summary)
	fmt.Fprintf(w, "Oligo starts it. Test it with `oligo check %s`, or name it in a scenario:\n\n  %s\n  plugin = %q\n", program, table, program)
	if len(d.Params) > 0 {
		fmt.Fprint(w, "\nParameters:\n")
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, p := range d.Params {
		note := ""
		if p.Required {
			note = " (required)"
		} else if p.Default != nil {
			note = fmt.Sprintf(" (default %v)", p.Default)
		}
		fmt.Fprintf(columns, "  %s\t%s\t%s%s\n", p.Name, p.Type, p.Help, note)
	}
	_ = columns.Flush() // there is nowhere else to complain
}
