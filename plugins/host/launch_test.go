//go:build unix

package host_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/markets/cournot"
	"github.com/oligo-sim/oligo/plugins/host"
)

func TestLaunchRefusesWithAdvice(t *testing.T) {
	t.Parallel()
	plain := filepath.Join(t.TempDir(), "mine.py")
	if err := os.WriteFile(plain, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for want, command := range map[string][]string{
		"run `go build` first":                 {"./missing"},
		"give a path such as ./no-such-plugin": {"no-such-plugin"},
		"is a folder":                          {t.TempDir()},
		"chmod +x":                             {plain},
		"not a program for this machine":       {script(t, "print('no first line')\n")},
		`names "/no/such/julia", which is`:     {script(t, "#!/no/such/julia\n")},
		"there is no interpreter python0.1":    {"python0.1", "mine.py"},
		"needs python0.1, which is missing":    {script(t, "#!/usr/bin/env python0.1\n")},
		"Windows line ends":                    {script(t, "#!/usr/bin/env sh\r\n")},
		"status 0 (it last printed: hello)":    {"echo", "hello"},
		"status 0; a plugin's main must reach": {"cat"},
		"no answer within the deadline":        {"sleep", "1000"},
		"speaks version 2 of the protocol":     {script(t, "#!/bin/sh\necho '1|2|unix|/nowhere|grpc'; sleep 1000")},
		"the command is empty":                 {},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			source := cohort.Source{Command: command, Dir: t.TempDir()}
			if strings.Contains(want, "deadline") {
				source.Deadline = 50 * time.Millisecond
			}
			_, err := host.New(host.Options{}).Launch(t.Context(), source)
			if r, ok := errors.AsType[*game.Refusal](err); !ok || !strings.Contains(r.Reason, want) {
				t.Errorf("got %#v, want a refusal that says %q", err, want)
			}
		})
	}
}

func TestAPathIsTakenFromTheSourcesFolder(t *testing.T) {
	t.Parallel()
	plugin, _ := launch(t, cohort.Source{Command: []string{"./faulty"}, Dir: filepath.Dir(faulty)})
	if name := plugin.Describe().Name; name != "faulty" {
		t.Errorf("started %q", name)
	}
}

func TestABuiltinIsServedAsItIs(t *testing.T) {
	t.Parallel()
	plugin, _ := launchOn(t, "grpc", cohort.Source{Builtin: "cournot"})
	if diff := cmp.Diff(cournot.Plugin.Params, plugin.Describe().Params); diff != "" {
		t.Error(diff)
	}
	_, err := plugin.Market(map[string]any{"stickyness": 0.5})
	if r, ok := errors.AsType[*game.Refusal](err); !ok || r.Key != "stickyness" {
		t.Errorf("got %#v, want a refusal of the key", err)
	}
	// The session outlives a refusal, and carries more than gRPC's default of 4 MiB.
	market, err := plugin.Market(duopoly)
	if err != nil {
		t.Fatal(err)
	}
	const steps = 600_000
	next := make([]float64, steps)
	if err := market.Step(next, make([]float64, steps), make([]float64, 2*steps), make([]float64, steps)); err != nil {
		t.Fatal(err)
	}
	if got := next[steps-1]; got < 11.999 || got > 12.001 {
		t.Errorf("the last step gave %v, want (1 - 0.8)·60", got)
	}
}

func TestInProcessStartsNothing(t *testing.T) {
	t.Parallel()
	launcher := host.New(host.Options{Builtins: builtins, Serve: []string{"/no/such/oligo"}, InProcess: true})
	plugin, err := launcher.Launch(t.Context(), cohort.Source{Builtin: launcher.Builtins()[1].Name})
	if err != nil {
		t.Fatal(err)
	}
	if out, err := decide(plugin, nil, 1); err != nil || out[0].Policy.Offset[0] != 20 {
		t.Errorf("got %v and %v", out, err)
	}
}

func TestAPluginRunByHandExplainsItself(t *testing.T) {
	t.Parallel()
	cmd := exec.Command(faulty)
	out, _ := cmd.CombinedOutput()
	for _, want := range []string{"faulty is an Oligo agent", "oligo check", "[[agents]]", "ticks between decisions (default 10)"} {
		if !strings.Contains(string(out), want) || cmd.ProcessState.ExitCode() != 2 {
			t.Errorf("want %q and status 2, got %v:\n%s", want, cmd.ProcessState, out)
		}
	}
}
