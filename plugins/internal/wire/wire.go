// Package wire carries the interfaces of package cohort over the messages of
// plugins/plugin.proto: [Client] turns calls into requests, and [Server] turns
// requests back into calls. It knows nothing of processes.
package wire

import (
	"context"
	"math"
	"net"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/experimental"

	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Version is the version of the protocol.
const Version = 1

// Handshake is what go-plugin needs to know on both sides.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: Version, MagicCookieKey: "OLIGO_PLUGIN", MagicCookieValue: "1"}

// A fixed window spares the pings with which gRPC would size it, and the buffers
// take a usual message in one system call.
const (
	window = 1 << 24
	buffer = 1 << 17
)

// DialOptions tunes the host's side of the connection.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		grpc.WithReadBufferSize(buffer), grpc.WithWriteBufferSize(buffer), grpc.WithDisableRetry(), grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(codec{})), experimental.WithBufferPool(frames),
		grpc.WithTransportCredentials(plain{insecure.NewCredentials()}),
	}
}

// NewGRPCServer makes the plugin's side of the connection.
func NewGRPCServer(options []grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append(options,
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window), grpc.ForceServerCodecV2(codec{}),
		grpc.ReadBufferSize(buffer), grpc.WriteBufferSize(buffer), grpc.MaxRecvMsgSize(math.MaxInt32),
		experimental.BufferPool(frames), grpc.Creds(plain{insecure.NewCredentials()}))...)
}

// plain adds no security. It is gRPC's one hook for wrapping a connection on either side.
type plain struct {
	credentials.TransportCredentials
}

func (p plain) ClientHandshake(ctx context.Context, authority string, conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return p.TransportCredentials.ClientHandshake(ctx, authority, quicken(conn))
}

func (p plain) ServerHandshake(conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return p.TransportCredentials.ServerHandshake(quicken(conn))
}

func (p plain) Clone() credentials.TransportCredentials { return p }

// ServiceName is the key of the one service in [Services].
const ServiceName = "oligo"

// Services tells go-plugin of the service, which it dispenses as a pb.PluginClient.
// The host needs no register.
func Services(register func(*grpc.Server)) plugin.PluginSet {
	return plugin.PluginSet{ServiceName: service{register: register}}
}

type service struct {
	plugin.NetRPCUnsupportedPlugin
	register func(*grpc.Server)
}

func (s service) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	s.register(server)
	return nil
}

func (service) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return pb.NewPluginClient(conn), nil
}
