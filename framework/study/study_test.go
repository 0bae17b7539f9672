package study_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/agents/fixed"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/study"
	"github.com/oligo-sim/oligo/markets/cournot"
	"github.com/oligo-sim/oligo/plugins/host"
)

const duopoly = `
ticks = 200

[market]
plugin = "cournot"
discount = 0.8
stickiness = 0
intercept = 60
slope = 1
costs = [20, 20]
noise_variance = 0

[[agents]]
plugin = "fixed"
count = 2
offset = 8
`

var launcher = host.New(host.Options{Builtins: []game.Plugin{cournot.Plugin, fixed.Plugin}, InProcess: true})

// A program can run scenarios with plugins of its choice, and start no process.
func ExampleRun() {
	dir, err := os.MkdirTemp("", "oligo")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	scenario := study.Scenario{Name: "cartel.toml", Text: []byte(duopoly), Set: []string{"ticks=1000"}}
	if err := study.Run(context.Background(), scenario, study.Options{Launcher: launcher, Out: dir}); err != nil {
		log.Fatal(err)
	}
	outcomes, err := os.ReadFile(dir + "/outcomes.csv")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Split(string(outcomes), "\n")[1])
	// Output: base,1,unsettled,,1000,at distance 0.2 from equilibrium 1,0,128,0
}

// BenchmarkVariants times all that is done for one variant of a large sweep.
func BenchmarkVariants(b *testing.B) {
	text := fmt.Sprintf("%s[sweep]\nmarket.stickiness = { from = 0.1, to = 0.8, count = %d }", duopoly, b.N+1)
	if err := study.Run(b.Context(), study.Scenario{Name: "sweep.toml", Text: []byte(text)}, study.Options{Launcher: launcher, Out: b.TempDir()}); err != nil {
		b.Fatal(err)
	}
}
