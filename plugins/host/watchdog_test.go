package host

import (
	"testing"
	"time"
)

func TestOnlyOneLongWaitMissesTheDeadline(t *testing.T) {
	var w watchdog
	w.setDeadline(3 * time.Second)
	beatsUntilLate := func(most int) int {
		for beat := 1; beat <= most; beat++ {
			if w.beat(time.Second) != nil {
				return beat
			}
		}
		return 0
	}
	if beatsUntilLate(100) != 0 {
		t.Error("idle time was held against the plugin")
	}
	for range 10 {
		w.begin()
		if beatsUntilLate(3) != 0 {
			t.Error("short waits were added up")
		}
		w.end()
	}
	w.begin()
	if got := beatsUntilLate(100); got != 4 {
		t.Errorf("a hang was found at beat %d, want 3 after the first that saw it", got)
	}
}
