package main

import (
	"math"
	"os"
	"strconv"
	"testing"
)

func TestWhatFormat1StoredStillOpens(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	stored := workspace{TB: t, dir: "testdata/format-1"}
	w.must(os.CopyFS(w.dir, os.DirFS(stored.dir)))
	// A later release may add columns, and another architecture may round otherwise.
	same := func(folder, original, table string) {
		t.Helper()
		got, want := w.table(folder, table), stored.table(original, table)
		if len(got) != len(want) || len(want) == 0 {
			t.Fatalf("%s/%s has %d rows, want %d", folder, table, len(got), len(want))
		}
		for i := range want {
			for column, cell := range want[i] {
				if got[i][column] == cell {
					continue
				}
				number, err := strconv.ParseFloat(cell, 64)
				if err != nil || !(math.Abs(got[i].number(column)-number) <= 1e-9*(1+math.Abs(number))) {
					t.Errorf("%s/%s: %s in row %d is %q, want %q", folder, table, column, i+1, got[i][column], cell)
				}
			}
		}
	}

	w.must(os.Remove(w.path("run", "comparisons.csv")))
	w.says(w.exits(0, "report", "run"), "Stored in format 1: 3 variants, 6 replications", "[0.5324]")
	w.says(w.exits(0, "run", "stored.toml", "--out", "run"), "already holds 6 of 6")
	w.exits(0, "merge", "shard-1", "shard-2", "--out", "merged")
	for _, table := range []string{"policies.csv", "metrics.csv", "scores.csv", "outcomes.csv", "comparisons.csv"} {
		same("run", "run", table)
		same("merged", "run", table)
	}

	w.must(os.Remove(w.path("bench", "leaderboard.csv")))
	w.exits(0, "report", "bench")
	same("bench", "bench", "leaderboard.csv")

	w.exits(0, "run", "stored.toml", "--in-process", "--out", "written")
	w.exits(0, "run", "run/scenario.toml", "--in-process", "--out", "resolved")
	w.sameTables("written", "resolved")
}
