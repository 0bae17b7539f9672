package sdk

import (
	"context"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/test/bufconn"
)

// suspendable is a host's connection, which takes in nothing while its one turn is taken away.
type suspendable struct {
	net.Conn
	turn chan struct{}
}

func (c suspendable) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.turn <- <-c.turn
	return n, err
}

// afterSuspension holds a stream open through a day, on a simulated clock, in which the host answers nothing.
func afterSuspension(t *testing.T, server *grpc.Server) error {
	listener := bufconn.Listen(1 << 16)
	service := health.NewServer()
	healthpb.RegisterHealthServer(server, service)
	go func() { _ = server.Serve(listener) }() // it ends with Stop
	defer server.Stop()

	turn := make(chan struct{}, 1)
	turn <- struct{}{}
	dial := func(ctx context.Context, _ string) (net.Conn, error) {
		conn, err := listener.DialContext(ctx)
		return suspendable{conn, turn}, err
	}
	client, err := grpc.NewClient("passthrough:plugin", grpc.WithContextDialer(dial), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	stream, err := healthpb.NewHealthClient(client).Watch(t.Context(), &healthpb.HealthCheckRequest{})
	if err == nil {
		_, err = stream.Recv()
	}
	if err != nil {
		t.Fatal(err)
	}

	<-turn
	time.Sleep(24 * time.Hour)
	turn <- struct{}{}
	service.Shutdown() // which sends the stream another status
	_, err = stream.Recv()
	return err
}

func TestAPluginWaitsForASuspendedHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if err := afterSuspension(t, newGRPCServer(nil)); err != nil {
			t.Errorf("the plugin hung up: %v", err)
		}
		if afterSuspension(t, grpc.NewServer()) == nil {
			t.Error("a server with gRPC's defaults waited too, so this test shows nothing")
		}
	})
}
