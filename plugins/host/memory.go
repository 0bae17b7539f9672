package host

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// residentBytes is the memory of a process and its descendants, as Linux's /proc
// tells it. It is 0 on other systems, and for a process that has ended.
func residentBytes(pid string) int64 {
	folder := filepath.Join("/proc", pid)
	statm, _ := os.ReadFile(filepath.Join(folder, "statm"))
	var virtual, pages int64
	if _, err := fmt.Sscan(string(statm), &virtual, &pages); err != nil {
		return 0
	}
	total := pages * int64(os.Getpagesize())
	threads, _ := os.ReadDir(filepath.Join(folder, "task"))
	for _, thread := range threads {
		children, _ := os.ReadFile(filepath.Join(folder, "task", thread.Name(), "children"))
		for child := range strings.FieldsSeq(string(children)) {
			total += residentBytes(child)
		}
	}
	return total
}
