//go:build unix

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestShardsMergeToTheSameBytes(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("small.toml", small)
	run := func(out string, more ...string) {
		w.exits(0, slices.Concat([]string{"run", "small.toml", "--in-process", "--set", "replications=5", "--out", out}, more)...)
	}
	run("whole")
	for _, i := range []string{"1", "2", "3"} {
		run(i, "--shard", i+"/3")
	}
	run("reseeded", "--shard", "3/3", "--set", "seed=8")
	run("half", "--shard", "2/2")
	for shards, phrase := range map[string]string{
		"1 3":          "shard 2/3",
		"1 2 3 2":      "both shard 2/3",
		"1 2 reseeded": "seed",
		"1 half":       "the number of shards",
		"1 2 whole":    "whole is not a shard",
		"1 2 absent":   "absent",
	} {
		w.says(w.exits(2, append([]string{"merge", "--out", "merged"}, strings.Fields(shards)...)...), phrase)
	}
	w.says(w.exits(2, "report", "1"), "only shard 1/3")
	w.exits(2, "merge", "1", "2", "3", "--out", "2")
	w.exits(0, "merge", "3", "1", "2", "--out", "merged")
	w.sameTables("whole", "merged")
}

func TestSlurm(t *testing.T) {
	if testing.Short() {
		t.Skip("this waits for a scheduler")
	}
	t.Parallel()
	w := newWorkspace(t)
	w.env = []string{"SLURM_CONF=" + startSlurm(t)}
	const file, out = `Zoë's "small" one.toml`, `100% $HOME's "results"`
	w.write(file, small)
	set := []string{"--set", `agents.1.name=it's a "name" $(exit 1)`}
	w.exits(0, slices.Concat([]string{"run", file, "--out", "whole"}, set)...)
	submit := slices.Concat([]string{"submit", file, "--shards", "3", "--out", out}, set, []string{"--", `--comment=it's "mine"`})
	slurm := func(command ...string) string {
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Env = append(os.Environ(), w.env...)
		output, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", command, err, output)
		}
		return string(output)
	}
	drain := func() { waitFor(t, "the queue to empty", func() bool { return slurm("squeue", "--noheader") == "" }) }

	w.says(w.exits(0, append(submit, "--hold")...), "3 of 3 shards")
	w.says(slurm("squeue", "--format=%k"), `it's "mine"`)
	w.says(w.exits(1, submit...), "still has jobs in the queue")
	jobs := strings.Fields(string(w.read(out, "shards", "jobs.txt")))
	slurm("scancel", jobs[0]+"_2")
	slurm("scontrol", "release", jobs[0]+"_1,"+jobs[0]+"_3,"+jobs[1])
	drain()
	w.says(string(w.read(out, "shards", "merge.log")), "shard 2/3", "unfinished")

	w.says(w.exits(0, submit...), "1 of 3 shards")
	drain()
	w.sameTables("whole", out)
	w.says(w.exits(0, submit...), "nothing to submit")
}

func waitFor(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// startSlurm runs a cluster of one node on the loopback address, and returns its slurm.conf.
func startSlurm(t *testing.T) string {
	programs := map[string]string{}
	for _, name := range []string{"mungekey", "munged", "slurmctld", "slurmd", "sbatch"} {
		path, err := exec.LookPath(name)
		if err != nil {
			path, err = exec.LookPath("/usr/sbin/" + name)
		}
		need(t, "Slurm and munge", err)
		programs[name] = path
	}
	dir, err := os.MkdirTemp("", "slurm") //nolint:usetesting // munge wants a short path that all can enter
	w := workspace{TB: t, dir: dir}
	w.must(err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	w.must(os.Chmod(dir, 0o755))
	host, err := os.Hostname()
	w.must(err)
	host, _, _ = strings.Cut(host, ".")
	addresses, err := net.LookupIP(host)
	if err == nil && slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.IsLoopback() }) {
		err = fmt.Errorf("%s is %v", host, addresses)
	}
	need(t, "a host name with a loopback address, since the daemons listen there", err)
	me, err := user.Current()
	w.must(err)
	w.write("slurm.conf", strings.NewReplacer("DIR", dir, "HOST", host, "USER", me.Username, "ADDRESS", addresses[0].String()).Replace(fmt.Sprintf(`
ClusterName=oligo
SlurmctldHost=HOST(ADDRESS)
NodeName=HOST NodeAddr=ADDRESS CPUs=4
PartitionName=all Nodes=ALL Default=YES
SlurmctldPort=%d
SlurmdPort=%d
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=USER
SlurmdUser=USER
AuthInfo=socket=DIR/socket
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool
SlurmctldPidFile=DIR/controller.pid
SlurmdPidFile=DIR/node.pid
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
ProctrackType=proctrack/linuxproc
MailProg=/bin/true
`, freePort(w), freePort(w))))
	w.must(exec.Command(programs["mungekey"], "--create", "--keyfile", w.path("key")).Run())
	start := func(name string, args ...string) {
		var log strings.Builder
		cmd := exec.Command(programs[name], args...)
		cmd.Env, cmd.Stderr, cmd.WaitDelay = append(os.Environ(), "SLURM_CONF="+w.path("slurm.conf")), &log, time.Second
		w.must(cmd.Start())
		t.Cleanup(func() {
			_ = cmd.Process.Signal(syscall.SIGTERM)
			if _ = cmd.Wait(); t.Failed() {
				t.Logf("%s:\n%s", name, &log)
			}
		})
	}
	start("munged", "--foreground", "--force", "--socket", w.path("socket"), "--key-file", w.path("key"),
		"--pid-file", w.path("munge.pid"), "--seed-file", w.path("seed"))
	waitFor(t, "munged", func() bool { _, err := os.Stat(w.path("socket")); return err == nil })
	w.must(os.Mkdir(w.path("spool"), 0o755))
	start("slurmctld", "-D")
	start("slurmd", "-D")
	waitFor(t, "the node", func() bool {
		cmd := exec.Command("sinfo", "--noheader", "--format=%T")
		cmd.Env = append(os.Environ(), "SLURM_CONF="+w.path("slurm.conf"))
		state, _ := cmd.Output()
		return string(state) == "idle\n"
	})
	return w.path("slurm.conf")
}

func freePort(w workspace) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	w.must(err)
	defer func() { w.must(listener.Close()) }()
	return listener.Addr().(*net.TCPAddr).Port
}
