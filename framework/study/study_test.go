package study_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/study"
	"github.com/oligo-sim/oligo/plugins/builtin"
)

const market = `
ticks = 200

[market]
plugin = "cournot"
discount = 0.8
stickiness = 0
intercept = 60
slope = 1
costs = [20, 20]
`

const duopoly = market + `
[[agents]]
plugin = "fixed"
count = 2
offset = 8
`

func source(text string, set ...string) study.Scenario {
	return study.Scenario{Name: "game.toml", Text: []byte(text), Set: set}
}

func into(dir string, own ...game.Plugin) study.Options {
	return study.Options{Launcher: builtin.Launcher(own...), Out: dir, Workers: 1}
}

// hooked is an agent that plays 8, and asks hook at tick 50 whether to fail.
func hooked(hook func(replication int) error) game.Plugin {
	return game.DefineAgent("hooked", "calls a test", struct{}{}, func(seat game.Seat, _ struct{}) (game.Agent, error) {
		return hookedAgent{seat.Replication, hook}, nil
	})
}

type hookedAgent struct {
	replication int
	hook        func(int) error
}

func (a hookedAgent) Decide(o game.Observation) (decision game.Decision, err error) {
	if o.Tick == 50 {
		err = a.hook(a.replication)
	}
	return game.Decision{Policy: game.Constant(8), Hold: 50}, err
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, phrase string) {
	t.Helper()
	if !study.IsBadInput(err) || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want a refusal that says %q", err, phrase)
	}
}

// snapshot maps each file under a folder, but for unfinished work, to its content.
func snapshot(t *testing.T, dir string) map[string][]byte {
	t.Helper()
	files := map[string][]byte{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.Contains(name, "unfinished") {
			files[name], err = os.ReadFile(filepath.Join(dir, name))
		}
		return err
	}))
	return files
}

// same compares the files of two snapshots whose names end in a suffix.
func same(t *testing.T, suffix string, got, want map[string][]byte) {
	t.Helper()
	for _, files := range []map[string][]byte{got, want} {
		for name := range files {
			if strings.HasSuffix(name, suffix) && (!bytes.Equal(got[name], want[name]) || (got[name] == nil) != (want[name] == nil)) {
				t.Fatalf("%s differs", name)
			}
		}
	}
}

func TestAJobWithoutALauncherIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, game, opts := t.Context(), source(duopoly), study.Options{}
	_, splitErr := study.Split(ctx, game, 2, opts)
	for _, err := range []error{
		study.Run(ctx, game, opts),
		study.Solve(ctx, game, false, opts),
		study.Reproduce(ctx, []study.Scenario{game}, opts),
		study.Bench(ctx, []study.Entrant{{Command: []string{"ils"}}}, study.Suite{Markets: []study.Scenario{game}}, opts),
		splitErr,
	} {
		refused(t, err, "no Launcher")
	}
}

// BenchmarkVariants times all that is done for one variant of a large sweep.
func BenchmarkVariants(b *testing.B) {
	text := fmt.Sprintf("%s[sweep]\nmarket.stickiness = { from = 0.1, to = 0.8, count = %d }", duopoly, b.N+1)
	must(b, study.Run(b.Context(), source(text), study.Options{Launcher: builtin.Launcher(), Out: b.TempDir()}))
}
