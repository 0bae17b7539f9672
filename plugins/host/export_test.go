package host

import (
	"time"

	"github.com/oligo-sim/oligo/framework/cohort"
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
