// Package study does what the oligo command does: it runs, solves, merges and
// reports on scenarios, and ranks agents.
package study

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/rs/zerolog"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/internal/engine/stretch"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
	"github.com/oligo-sim/oligo/framework/internal/scenario/params"
	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Version is this release's. Results of different versions are never mixed in one folder.
const Version = "1.0.0"

// Scenario is a scenario's text and the changes to make to it.
type Scenario struct {
	// Name is the file's name in messages, and Dir the folder that its paths are relative to.
	Name, Dir string
	Text      []byte
	// Set holds overrides of the form KEY=VALUE.
	Set []string
}

// Read reads a scenario from a file.
func Read(path string) (Scenario, error) {
	s := Scenario{Name: path}
	file, err := os.Open(path)
	if err != nil {
		return s, plan.Invalid{Err: err}
	}
	s.Text, err = io.ReadAll(io.LimitReader(file, scenario.MaxBytes+1))
	if err = errors.Join(err, file.Close()); err != nil {
		return s, plan.Invalid{Err: err}
	}
	s.Dir, err = filepath.Abs(filepath.Dir(path))
	return s, err
}

// Title is the scenario's title, or else its name.
func (s Scenario) Title() (string, error) {
	parsed, err := s.parse()
	if err != nil {
		return "", err
	}
	return parsed.Title, nil
}

func (s Scenario) parse() (*scenario.Scenario, error) {
	parsed, err := scenario.Parse(s.Name, s.Dir, s.Text, s.Set)
	if err != nil {
		return nil, plan.Invalid{Err: err}
	}
	return parsed, nil
}

// ParseSet reads KEY=VALUE as an override is read: the value is TOML, or else text without quotes.
func ParseSet(flag string) (key string, value any, err error) {
	if key, value, err = scenario.ParseSet(flag); err != nil {
		return "", nil, plan.Invalid{Err: err}
	}
	return key, value, nil
}

// Options says how to do a job. Only Launcher must be set, and only for a job that starts plugins.
type Options struct {
	Launcher cohort.Launcher
	// Out is the results folder. By default it is the first of results/NAME,
	// results/NAME-2, … that is free or holds the same run.
	Out string
	// Engine is "auto", the default, or "exact", which never leaps.
	Engine string
	// Workers defaults to the number of cores.
	Workers int
	// Shard, as "I/N", runs one of N parts.
	Shard string
	// Command is how a report says that the job can be rerun.
	Command []string
	// Output takes the summary, Log takes warnings, and Progress hears what share
	// of a task is done, from any goroutine.
	Output   io.Writer
	Log      zerolog.Logger
	Progress func(task string, share float64)
}

// IsBadInput tells an error in what was asked from something that failed on the way.
func IsBadInput(err error) bool {
	return errors.As(err, new(plan.Invalid)) || errors.As(err, new(store.Conflict))
}

func invalidf(format string, args ...any) error {
	return plan.Invalid{Err: fmt.Errorf(format, args...)}
}

// maxWorkers bounds the processes that a slip of the finger can start.
const maxWorkers = 1024

// session holds the options of a job, checked, and the plugins that it has started.
type session struct {
	Options
	planner plan.Planner
}

func begin(opts Options) (*session, error) {
	s := &session{Options: opts}
	s.Engine, s.Workers = cmp.Or(s.Engine, "auto"), cmp.Or(s.Workers, min(maxWorkers, runtime.GOMAXPROCS(0)))
	if s.Output == nil {
		s.Output = io.Discard
	}
	if s.Progress == nil {
		s.Progress = func(string, float64) {}
	}
	if s.Engine != "auto" && s.Engine != "exact" {
		return nil, invalidf("--engine: %s", params.Unknown("engine", s.Engine, []string{"auto", "exact"}))
	}
	if s.Workers < 1 || s.Workers > maxWorkers {
		return nil, invalidf("--workers %d: give a number from 1 to %d", s.Workers, maxWorkers)
	}
	if _, err := stretch.VectorPath(); err != nil {
		return nil, plan.Invalid{Err: err}
	}
	if s.Shard != "" {
		shard, err := store.ParseShard(s.Shard)
		if err != nil {
			return nil, err
		}
		s.Shard = shard.String()
	}
	for range s.Workers {
		s.planner.Pools = append(s.planner.Pools, &plan.Pool{Launcher: s.Launcher})
	}
	s.planner.Progress = func(share float64) { s.Progress("solving", share) }
	return s, nil
}

// end stops the plugins. By then their work is done, so trouble with that fails nothing.
func (s *session) end() {
	for _, pool := range s.planner.Pools {
		if err := pool.Close(); err != nil {
			s.Log.Debug().Err(err).Msg("a plugin did not stop cleanly")
		}
	}
}

// inFolder calls open with the folder that was asked for, or else with each
// default in turn until one is in no conflict.
func (s *session) inFolder(name string, open func(dir string) error) error {
	if s.Out != "" {
		return open(s.Out)
	}
	name = cmp.Or(strings.Trim(name, ". "), "scenario")
	first := filepath.Join("results", name)
	for i, dir := 2, first; ; i++ {
		err := open(dir)
		if err == nil && dir != first {
			s.Log.Info().Msgf("%s is taken, so this goes to %s; add --out %[1]s to see what differs", first, dir)
		}
		if !errors.As(err, new(store.Conflict)) || i > 10_000 {
			return err
		}
		dir = fmt.Sprintf("%s-%d", first, i)
	}
}
