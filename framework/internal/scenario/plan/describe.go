package plan

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Describe is what a results folder is to say of the plan. The manifest starts
// as a copy of how, which holds what the plan does not know.
func (p *Plan) Describe(how store.Manifest, builtins []game.Description) (run store.Run, err error) {
	m := &how
	m.Format = store.Format
	m.Architecture = runtime.GOARCH
	m.Name = p.Name
	m.Title = p.Title
	m.Sweep = p.Sweep
	m.Published = p.Published
	m.Notes = p.Notes
	m.Paper = p.Paper
	m.Exhibits = p.Exhibits
	var entries [][]*scenario.Entry
	var programs []string
	for _, v := range p.Variants {
		described := store.Variant{
			Name: v.Name, Baseline: v.Baseline, Group: v.Group, Point: v.Point, Replications: v.Replications,
			Updates: v.Updates, Ticks: v.Ticks, Market: v.Market.Name, States: len(v.Outline.Start),
		}
		for _, metric := range v.Outline.Metrics {
			described.Metrics = append(described.Metrics, metric.Name)
		}
		var seats []*scenario.Entry
		programs = addPrograms(programs, v.Market)
		for i, seat := range v.Seats {
			described.Seats = append(described.Seats,
				store.Seat{Name: seat.Name, Information: seat.Information.String(), Actions: v.Outline.Players[i].Actions})
			seats = append(seats, seat.Entry)
			programs = addPrograms(programs, seat)
		}
		m.Variants = append(m.Variants, described)
		entries = append(entries, seats)
	}
	if m.Plugins, err = checksums(programs); err != nil {
		return run, err
	}
	run.Manifest = m
	run.Solutions = p.Solutions()
	run.Scenario, err = p.Resolve(entries, builtins)
	return run, err
}

// addPrograms adds the files that a participant's command or description names. The command's first
// word counts only if it is a path or the whole plugin: an interpreter differs between machines.
func addPrograms(programs []string, participant Participant) []string {
	command := participant.Source.Command
	files := slices.DeleteFunc(slices.Concat(command, participant.files), func(word string) bool {
		if slices.Contains(programs, word) {
			return false
		}
		info, err := os.Stat(word)
		return !filepath.IsAbs(word) || err != nil || !info.Mode().IsRegular()
	})
	if len(files) == 0 && len(command) > 0 {
		if path, err := exec.LookPath(command[0]); err == nil {
			files = []string{path}
		}
	}
	for _, file := range files {
		if !slices.Contains(programs, file) {
			programs = append(programs, file)
		}
	}
	return programs
}

// checksums goes by the files' own names, so that a project can move between folders and machines.
func checksums(programs []string) (map[string]string, error) {
	sums := map[string]string{}
	for _, path := range programs {
		name := filepath.Base(path)
		for i := 2; sums[name] != ""; i++ {
			name = fmt.Sprintf("%s (%d)", filepath.Base(path), i)
		}
		var err error
		if sums[name], err = store.Checksum(path); err != nil {
			return nil, err
		}
	}
	return sums, nil
}
