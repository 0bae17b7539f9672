package host

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"github.com/rs/zerolog"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
	"github.com/oligo-sim/oligo/plugins/internal/wire"
)

// grace is how long a process gets to finish what it has begun: to exit once its
// session is over, or to have its last output read.
const grace = 2 * time.Second

// process is a plugin's process and its session: a wire.Transport.
type process struct {
	source cohort.Source
	output *output
	// life ends with the first reason to give the process up, which is its cause.
	// That unblocks every call and kills the process.
	life     context.Context
	end      context.CancelCauseFunc
	launched context.Context

	client *goplugin.Client
	child  *child
	stream pb.Plugin_SessionClient
	// calls goes up at the start and at the end of each call, so it is odd during one.
	calls   atomic.Uint64
	cleanUp sync.Once
}

func newProcess(ctx context.Context, source cohort.Source, name string, log zerolog.Logger) *process {
	p := &process{source: source, output: newOutput(log, name), launched: ctx}
	p.life, p.end = context.WithCancelCause(ctx)
	return p
}

// open starts the process and the session.
func (p *process) open() error {
	p.calls.Add(1)
	defer p.calls.Add(1)
	go p.watch()
	p.client = goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          wire.Services(nil),
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		StartTimeout:     math.MaxInt64, // watch keeps the time
		SkipHostEnv:      true,          // the child adds it, at the right priority
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: socketParent()},
		Logger:           hclog.New(&hclog.LoggerOptions{Level: hclog.Debug, DisableTime: true, Output: debugLog{p.output}}),
		SyncStdout:       p.output,
		SyncStderr:       p.output,
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, folder string) (runner.Runner, error) {
			p.child = newChild(p, template.Env, folder)
			return p.child, nil
		},
	})
	conn, err := p.client.Client()
	if err != nil {
		return p.cause(err)
	}
	service, err := conn.Dispense(wire.ServiceName)
	if err != nil {
		return err
	}
	if p.stream, err = service.(pb.PluginClient).Session(p.life); err != nil {
		return p.cause(err)
	}
	// The connection needs no name now. Without one, nobody else can join, and no
	// way of dying can leave it behind. If this fails, stop tries again.
	_ = os.RemoveAll(p.child.folder)
	return nil
}

// socketParent is the folder for temporary files, unless a socket could not be
// made or announced there: a socket's whole path has about 100 bytes at most.
func socketParent() string {
	dir := os.TempDir()
	if os.PathSeparator == '/' && (len(dir) > 60 || !filepath.IsAbs(dir) || strings.ContainsAny(dir, "|%\n") || !writable(dir)) {
		return "/tmp"
	}
	return dir
}

// lateError is the cause for a plugin that missed its deadline.
type lateError struct{ deadline time.Duration }

func (e lateError) Error() string {
	return fmt.Sprintf("no answer within the deadline of %g s; if the plugin is only slow, raise host.deadline", e.deadline.Seconds())
}

// watch enforces the deadline. It counts beats rather than reading a clock, so
// that time for which the host itself was suspended is not held against the plugin.
func (p *process) watch() {
	beat := min(max(p.source.Deadline/8, time.Millisecond), time.Second/4)
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	var last uint64
	var waited time.Duration
	for {
		select {
		case <-p.life.Done():
			return
		case <-ticker.C:
		}
		now := p.calls.Load()
		if now != last || now%2 == 0 {
			last = now
			waited = 0
			continue
		}
		waited += beat
		if waited >= p.source.Deadline {
			p.end(lateError{p.source.Deadline})
		}
	}
}

func (p *process) Call(request *pb.Request) (*pb.Reply, error) {
	p.calls.Add(1)
	defer p.calls.Add(1)
	_ = p.stream.Send(request) // a failure ends the stream, and Recv then says why
	reply, err := p.stream.Recv()
	if err != nil {
		return nil, p.cause(err)
	}
	return reply, nil
}

// cause finds what lies behind an error of the connection. Most often the process
// is on its way out, and how it ends says more.
func (p *process) cause(err error) error {
	if p.child == nil || p.child.cmd.Process == nil {
		return err
	}
	select {
	case <-p.life.Done():
		return context.Cause(p.life)
	case <-time.After(grace):
	}
	if code := status.Code(err); code != codes.Unknown && code != codes.Unavailable {
		return fmt.Errorf("the session broke off (gRPC status %v)", code)
	}
	return errors.New("the session broke off")
}

func (p *process) Failed(cause error, stack string) {
	p.stop()
	if p.launched.Err() == nil { // an interrupt is not the plugin's fault
		p.output.logFailure(cause, stack)
	}
}

// Close lets a healthy plugin exit by itself, so that it can flush its own files.
func (p *process) Close() error {
	if p.life.Err() == nil && p.stream.CloseSend() == nil {
		select {
		case <-p.life.Done():
		case <-time.After(grace):
		}
	}
	p.stop()
	return nil
}

// stop returns once the process is gone and its output is logged.
func (p *process) stop() {
	p.cleanUp.Do(func() {
		p.end(errors.New("the plugin was closed"))
		if p.child != nil {
			p.child.finish()
		}
		p.client.Kill() // would block on a stopped process, but that is dead by now
	})
}
