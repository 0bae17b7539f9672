// Package mailbox carries a connection's bytes through shared memory while their
// reader is watching for them, and through the connection when it is not.
//
// Waking a process costs several times what a tick of a small cohort does. So a
// reader first watches its mailbox for a moment, giving way to any other process
// that wants the core. Only then does it close the mailbox and sleep on the
// connection, which is also how it learns that its peer has gone.
// BenchmarkAct in package host shows the gain.
//
// The two ends must take turns: each reads all of a message before it writes.
package mailbox

import (
	"errors"
	"io"
	"sync/atomic"
	"time"
	"unsafe"
)

// The shared file holds the mailbox for requests, and then that for replies.
const (
	boxSize  = 1 << 17
	fileSize = 2 * boxSize
	// open is set in a mailbox's word while bytes may be added. The other bits count them.
	open = 1 << 31
)

const (
	// watchLimit is how often a reader gives way before it sleeps. That takes about as long as a wake-up.
	watchLimit = 64
	// On a busy machine, giving way can lose a whole time slice, which shows as a wait above longWatch.
	longWatch = time.Millisecond
	// A watch that was in vain or long runs up a debt of restFactor times its length, at
	// most largestDebt, which passing time pays off. While the debt is above allowance, a
	// reader sleeps without watching. So a rare loss costs nothing, and losses stay a small share.
	restFactor  = 16
	largestDebt = 200 * time.Millisecond
	allowance   = 200 * time.Millisecond
)

type box struct {
	word *atomic.Uint32
	data []byte
}

func boxAt(memory []byte) box {
	return box{word: (*atomic.Uint32)(unsafe.Pointer(&memory[0])), data: memory[8:boxSize]}
}

// Pair is the two mailboxes, mapped into this process.
type Pair struct{ memory []byte }

// HostEnd gives the end that sends requests. It is not safe for concurrent use.
func (p *Pair) HostEnd(conn io.ReadWriter) io.ReadWriter {
	return &end{conn: conn, out: boxAt(p.memory), in: boxAt(p.memory[boxSize:])}
}

// PluginEnd gives the end that answers them.
func (p *Pair) PluginEnd(conn io.ReadWriter) io.ReadWriter {
	return &end{conn: conn, in: boxAt(p.memory), out: boxAt(p.memory[boxSize:])}
}

type end struct {
	conn      io.ReadWriter
	in, out   box
	taken     int // bytes of in
	restUntil time.Time
}

// Write opens this end's mailbox for the answer, and sends p.
func (e *end) Write(p []byte) (int, error) {
	e.taken = 0
	e.in.word.Store(open)
	if e.out.add(p) {
		return len(p), nil
	}
	return e.conn.Write(p)
}

// add appends p if the mailbox is open and has room. Otherwise it leaves it closed.
func (b box) add(p []byte) bool {
	word := b.word.Load()
	size := int(word &^ open)
	if word&open == 0 || len(p) > len(b.data)-size {
		b.word.And(open - 1)
		return false
	}
	copy(b.data[size:], p)
	return b.word.CompareAndSwap(word, word+uint32(len(p)))
}

var errOverwritten = errors.New("the memory shared with the plugin was overwritten")

// Read takes what is in the mailbox, and once that is closed and empty, what is in the connection.
func (e *end) Read(p []byte) (int, error) {
	if e.isWaiting() {
		e.watch()
	}
	size := int(e.in.word.Load() &^ open)
	switch {
	case size < e.taken || size > len(e.in.data):
		return 0, errOverwritten
	case size == e.taken:
		return e.conn.Read(p)
	}
	n := copy(p, e.in.data[e.taken:size])
	e.taken += n
	return n, nil
}

// isWaiting says that the mailbox is open, and has nothing new.
func (e *end) isWaiting() bool { return e.in.word.Load() == open|uint32(e.taken) }

// watch returns once the mailbox has something new, or is closed.
func (e *end) watch() {
	start := time.Now()
	if start.After(e.restUntil) {
		var waited time.Duration
		for i := 0; i < watchLimit && waited < longWatch && e.isWaiting(); i++ {
			yield()
			waited = time.Since(start)
		}
		if waited >= longWatch || e.isWaiting() {
			e.rest(start, waited)
		}
	}
	e.in.word.CompareAndSwap(open|uint32(e.taken), uint32(e.taken))
}

func (e *end) rest(now time.Time, lost time.Duration) {
	if earliest := now.Add(-allowance); e.restUntil.Before(earliest) {
		e.restUntil = earliest
	}
	e.restUntil = e.restUntil.Add(min(restFactor*lost, largestDebt))
}
