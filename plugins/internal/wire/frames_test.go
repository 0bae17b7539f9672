package wire

import (
	"bytes"
	"encoding/hex"
	"io"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

type readWriter struct {
	io.Reader
	io.Writer
}

// tap is a direct channel to a server in this process. Each message's replies
// pass through a function, which may spoil them.
type tap struct {
	*Loopback
	frames   *Frames
	requests [][]byte
	replies  bytes.Buffer
	pass     func(message int, replies []byte) []byte
}

func newTap(plugin game.Plugin, pass func(int, []byte) []byte) *tap {
	t := &tap{Loopback: NewLoopback(plugin), pass: pass}
	t.frames = NewFrames(readWriter{&t.replies, t})
	return t
}

func (t *tap) Write(message []byte) (int, error) {
	var replies bytes.Buffer
	err := t.server.ServeFrames(readWriter{bytes.NewReader(message), &replies})
	t.replies.Write(t.pass(len(t.requests), replies.Bytes()))
	t.requests = append(t.requests, bytes.Clone(message))
	return len(message), err
}

func (t *tap) Send(requests []*pb.Request) error { return t.frames.Send(requests) }

func (t *tap) Receive() (*pb.Reply, error) { return t.frames.Receive() }

func unspoilt(_ int, replies []byte) []byte { return replies }

// Other SDKs are written against these bytes.
func TestATickOfTwoSeatsIsOneMessageOfColumns(t *testing.T) {
	channel := newTap(everything(), unspoilt)
	client, err := NewClient(channel)
	if err != nil {
		t.Fatal(err)
	}
	calls, err := openEveryTick(client)
	if err != nil {
		t.Fatal(err)
	}
	before := len(channel.requests)
	if _, err := client.Ask([]*cohort.Call{calls[0], calls[1]}); err != nil {
		t.Fatal(err)
	}
	want := strings.Join(strings.Fields(`
		24000000 01000000 0100000000000000
		0700000000000000  00000000000000c0  000000000000f03f  0000000000000840  01000000  00000000
		1c000000 02000000 0000000000000000
		0700000000000000  00000000000000c0  01000000  00000000  01000000  00000000`), "")
	if sent := channel.requests[before:]; len(sent) != 1 || hex.EncodeToString(sent[0]) != want {
		t.Errorf("sent %x, want %s", sent, want)
	}
}

func TestASecondReplyIsNotTakenForTheNext(t *testing.T) {
	_, err := NewClient(newTap(everything(), func(_ int, replies []byte) []byte { return bytes.Repeat(replies, 2) }))
	if err == nil || !strings.Contains(err.Error(), "more than one reply") {
		t.Errorf("got %v", err)
	}
}

// FuzzChannel spoils the replies to one message of a session. The host must not
// panic, nor let through what it promises to have checked.
func FuzzChannel(f *testing.F) {
	if _, err := tappedSession(func(message int, replies []byte) []byte {
		f.Add(message, bytes.Clone(replies))
		f.Add(message+1, bytes.Clone(replies))
		f.Add(message, bytes.Clone(replies[:len(replies)/2]))
		return replies
	}); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, spoilt int, data []byte) {
		a, err := tappedSession(func(message int, replies []byte) []byte {
			if message == spoilt {
				return data
			}
			return replies
		})
		if err != nil {
			return
		}
		for _, spec := range a.Specs {
			if err := spec.Check(); err != nil {
				t.Errorf("a bad spec got through: %v", err)
			}
		}
		for _, strategy := range a.Strategies {
			if err := strategy.Check(1, 1); err != nil {
				t.Errorf("a bad strategy got through: %v", err)
			}
		}
		for _, d := range a.Decisions {
			if d.Check(1, 1) == nil {
				d.Policy.Act(make([]float64, 1), []float64{40})
			}
		}
	})
}
