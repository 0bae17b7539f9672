package runner

import (
	"testing"

	"github.com/oligo-sim/oligo/scenarios"
)

func builtinText(t testing.TB, path string) string {
	t.Helper()
	text, err := scenarios.Files.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// BenchmarkRows plays, scores and writes replications in this process. Its profile shows what scores and rows cost.
func BenchmarkRows(b *testing.B) {
	cases := []struct{ name, path, set string }{
		{"duopoly", "paper/duopoly.toml", "replications=50"},
		{"nonlinear", "paper/nonlinear.toml", "replications=10"},
		{"pricing", "pricing/pricing.toml", "replications=16"},
	}
	for _, c := range cases {
		b.Run(c.name, func(b *testing.B) {
			text := builtinText(b, c.path)
			for b.Loop() {
				b.StopTimer()
				job := newHarness().job(b, text, c.set)
				b.StartTimer()
				if err := job.Run(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
