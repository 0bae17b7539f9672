package main

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/schollz/progressbar/v3"
)

// meter shows how far a task has come. The terminal's lock guards it.
type meter interface {
	// show is called often, with the time since the task began.
	show(task string, share float64, spent time.Duration)
	// erase makes way for other output.
	erase()
}

// barMeter draws a bar for a task that lasts long enough to need one.
type barMeter struct {
	w   io.Writer
	bar *progressbar.ProgressBar
}

const barSteps = 1000

func (m *barMeter) show(task string, share float64, spent time.Duration) {
	if spent < 150*time.Millisecond {
		return
	}
	if m.bar == nil {
		m.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(m.w), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	m.bar.Describe(task + timeLeft(spent, share))
	_ = m.bar.Set(min(int(share*barSteps), barSteps-1)) // a bar that cannot be drawn harms nothing
}

func (m *barMeter) erase() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}

// lineMeter writes into a log file: a line after 10 s, and then at gaps that double up to 10 minutes.
type lineMeter struct {
	w    io.Writer
	last time.Duration
}

func (m *lineMeter) show(task string, share float64, spent time.Duration) {
	gap := min(max(m.last, 10*time.Second), 10*time.Minute)
	if spent >= m.last+gap {
		m.last = spent
		fmt.Fprintf(m.w, "INF %s: %d%% done%s\n", task, int(100*share), timeLeft(spent, share))
	}
}

func (*lineMeter) erase() {}

// jsonMeter writes for a program to read, at most ten times a second.
type jsonMeter struct {
	w    io.Writer
	next time.Duration
}

func (m *jsonMeter) show(task string, share float64, spent time.Duration) {
	if spent >= m.next {
		m.next = spent + 100*time.Millisecond
		writeEvent(m.w, progressEvent{task, share})
	}
}

func (*jsonMeter) erase() {}

// timeLeft goes by the mean pace so far, since cohorts finish in bursts.
func timeLeft(spent time.Duration, share float64) string {
	seconds := spent.Seconds() * (1 - share) / share
	if !(seconds < 1e9) {
		return ""
	}
	return fmt.Sprintf(", about %v left", time.Duration(math.Ceil(seconds))*time.Second)
}
