package host

import (
	"time"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// NewOn is New with a value in place of the variable OLIGO_CHANNEL.
func NewOn(channel string, opts Options) cohort.Launcher {
	return &launcher{opts: opts, channel: channel}
}

// Channel names the channel that a plugin is on.
func Channel(plugin cohort.Plugin) string {
	switch p := plugin.(remotePlugin).process; {
	case p.socket == nil:
		return "grpc"
	case p.mailboxes == nil:
		return "socket"
	}
	return "memory"
}

// SetDeadline lets a test shorten the deadline once a plugin is stuck, so that no sound call has to beat it.
func SetDeadline(plugin cohort.Plugin, deadline time.Duration) {
	plugin.(remotePlugin).process.watchdog.setDeadline(deadline)
}

// ReadLate makes the host wait after each message until the plugin's process is gone.
func ReadLate(plugin cohort.Plugin) {
	p := plugin.(remotePlugin).process
	p.channel = lateReader{p.channel, p.child.gone}
}

type lateReader struct {
	channel
	gone <-chan struct{}
}

func (l lateReader) Send(requests []*pb.Request) error {
	err := l.channel.Send(requests)
	<-l.gone
	return err
}
