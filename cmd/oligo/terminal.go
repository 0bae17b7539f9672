package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// terminal shares standard error between the log and a progress bar. Into a pipe it draws no bar.
type terminal struct {
	file        *os.File
	interactive bool

	mutex sync.Mutex
	task  string
	since time.Time
	bar   *progressbar.ProgressBar
}

func newTerminal(file *os.File) *terminal {
	return &terminal{file: file, interactive: term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"}
}

func (t *terminal) logger() zerolog.Logger {
	console := zerolog.ConsoleWriter{
		Out: t.before(t.file), NoColor: !t.interactive || os.Getenv("NO_COLOR") != "", PartsExclude: []string{zerolog.TimestampFieldName},
	}
	return zerolog.New(console).Level(zerolog.InfoLevel)
}

const barSteps = 1000

// progress shows a bar for a task that lasts long enough to need one.
func (t *terminal) progress(task string, share float64) {
	if !t.interactive {
		return
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if task != t.task || share >= 1 {
		t.erase()
		t.task = task
		t.since = time.Now()
		t.bar = nil
	}
	if time.Since(t.since) < 150*time.Millisecond {
		return
	}
	if t.bar == nil {
		t.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(t.file), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	t.bar.Describe(task + timeLeft(time.Since(t.since), share))
	_ = t.bar.Set(min(int(share*barSteps), barSteps-1)) // a bar that cannot be drawn harms nothing
}

// timeLeft goes by the mean pace so far, since cohorts finish in bursts.
func timeLeft(spent time.Duration, share float64) string {
	seconds := spent.Seconds() * (1 - share) / share
	if !(seconds < 1e9) {
		return ""
	}
	return fmt.Sprintf(", about %v left", time.Duration(math.Ceil(seconds))*time.Second)
}

func (t *terminal) erase() {
	if t.bar != nil {
		_ = t.bar.Clear()
	}
}

// clear takes the bar off the screen until it next moves.
func (t *terminal) clear() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.erase()
}

// before returns a writer that takes the bar off the screen before it writes to w.
func (t *terminal) before(w io.Writer) io.Writer { return clearing{t, w} }

type clearing struct {
	terminal *terminal
	w        io.Writer
}

func (c clearing) Write(p []byte) (int, error) {
	c.terminal.mutex.Lock()
	defer c.terminal.mutex.Unlock()
	c.terminal.erase()
	return c.w.Write(p)
}
