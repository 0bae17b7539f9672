package host

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"github.com/oligo-sim/oligo/plugins/internal/wire"
)

const (
	longestLine = 64 << 10 // a longer one is logged in pieces
	tailLines   = 40
	tailWidth   = 500
)

// output logs what a plugin prints, and remembers the end of it.
type output struct {
	log zerolog.Logger

	mu   sync.Mutex
	name string
	last []string
}

func newOutput(log zerolog.Logger, name string) *output { return &output{log: log, name: name} }

func (o *output) rename(name string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.name = name
}

// handshakeLine may follow text that was printed without a newline.
var handshakeLine = regexp.MustCompile(`1\|(\d+)\|(unix|tcp)\|([^|]+)\|grpc[|a-z]*\s*$`)

// readLines gives take everything up to the end of r but the first handshake, which goes to greet.
func readLines(r io.Reader, greet func(version, network, address string), take func(line []byte)) {
	lines := bufio.NewReaderSize(r, longestLine)
	greeted := false
	for {
		line, err := lines.ReadSlice('\n')
		if !greeted && err == nil && bytes.Contains(line, []byte("|grpc")) {
			if m := handshakeLine.FindSubmatch(line); m != nil {
				greet(string(m[1]), string(m[2]), string(m[3]))
				line = line[:len(line)-len(m[0])]
				greeted = true
			}
		}
		take(line)
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return
		}
	}
}

// Write takes what a Go plugin prints in the moment between its handshake and its
// session, which go-plugin sends over the connection.
func (o *output) Write(printed []byte) (int, error) {
	for line := range bytes.Lines(printed) {
		o.print(line)
	}
	return len(printed), nil
}

func (o *output) print(raw []byte) {
	line := wire.Printable(string(bytes.TrimRight(raw, "\r\n")))
	if line == "" {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.log.Info().Str("plugin", o.name).Msg(line)
	if len(line) > tailWidth {
		line = strings.ToValidUTF8(line[:tailWidth], "") + "…"
	}
	o.last = append(o.last[max(0, len(o.last)+1-tailLines):], line)
}

func (o *output) tail() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Clone(o.last)
}

// logFailure puts the details in the message, where a console keeps their lines apart.
func (o *output) logFailure(cause error, stack string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	details := ""
	if len(o.last) > 0 {
		details += "\nthe end of its output:\n  " + strings.Join(o.last, "\n  ")
	}
	if stack != "" {
		details += "\nits stack:\n  " + strings.ReplaceAll(strings.TrimSpace(stack), "\n", "\n  ")
	}
	if details != "" {
		o.log.Warn().Str("plugin", o.name).Msg(cause.Error() + details)
	}
}

// debugLog takes go-plugin's account of its own work.
type debugLog struct{ output *output }

func (d debugLog) Write(line []byte) (int, error) {
	d.output.log.Debug().Msg(string(bytes.TrimSpace(line)))
	return len(line), nil
}
