package store

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"
)

func merge(t *testing.T, out string, dirs ...string) {
	t.Helper()
	f, err := Merge(dirs, out)
	must(t, err)
	must(t, f.Finish())
	must(t, f.Close())
}

func TestShardsMergeToTheSameBytes(t *testing.T) {
	t.Chdir(t.TempDir())
	// Shard 3 has no trace, and at first no replication of one variant.
	for _, replications := range []int{2, 7} {
		for _, index := range []string{"1", "2", "3"} {
			complete(t, index, shardOf(runOf(replications), index+"/3"))
		}
		merge(t, "merged", "3", "1", "2")
		sameFiles(t, snapshot(t, "merged"), unbroken(t, runOf(replications)))
	}
}

func TestMergeNamesWhatIsWrong(t *testing.T) {
	t.Chdir(t.TempDir())
	complete(t, "1", shardOf(runOf(4), "1/2"))
	complete(t, "2", shardOf(runOf(4), "2/2"))
	complete(t, "whole", runOf(4))
	complete(t, "third", shardOf(runOf(4), "2/3"))
	complete(t, "larger", shardOf(runOf(5), "2/2"))
	interrupt(t, "begun", shardOf(runOf(4), "2/2"), 1)
	fused := shardOf(runOf(4), "2/2")
	fused.Manifest.Rounding = "0"
	complete(t, "fused", fused)
	for shards, phrase := range map[string]string{
		"1":        "shard 2/2",
		"1 2 2":    "both shard 2/2",
		"1 third":  "the number of shards",
		"1 larger": "replications: 4 there, 5 here",
		"1 begun":  "begun (shard 2/2) is unfinished",
		"1 fused":  "FMA",
		"1 whole":  "whole is not a shard",
		"1 absent": "absent",
	} {
		_, err := Merge(strings.Fields(shards), "merged")
		refused(t, err, phrase)
	}
	if _, err := os.Stat("merged"); err == nil {
		t.Error("a refused merge made its folder")
	}
	_, err := Merge([]string{"1", "2"}, "2")
	refused(t, err, "--shard")
}

func TestRoundingTellsProcessorsWithAndWithoutFMA(t *testing.T) {
	if with := os.Getenv("ROUNDING_WITH_FMA"); with != "" {
		if rounding() == with {
			t.Error("the digest is the same without FMA")
		}
		return
	}
	if runtime.GOARCH != "amd64" || !cpu.X86.HasFMA {
		t.Skip("this needs an amd64 processor whose FMA can be turned off")
	}
	again := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), "GODEBUG=cpu.fma=off", "ROUNDING_WITH_FMA="+rounding())
	if output, err := again.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestFoldersCheckedOutWithCRLF(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, index := range []string{"1", "2"} {
		complete(t, index, shardOf(runOf(3), index+"/2"))
	}
	complete(t, "whole", runOf(3))
	for name := range snapshot(t, ".") {
		replaceIn(t, filepath.FromSlash(name), "\n", "\r\n")
	}
	merge(t, "merged", "1", "2")
	sameFiles(t, snapshot(t, "merged"), unbroken(t, runOf(3)))
	complete(t, "whole", runOf(5))
	sameFiles(t, snapshot(t, "whole"), unbroken(t, runOf(5)))
}
