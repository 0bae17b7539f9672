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

func TestSlurm(t *testing.T) {
	if testing.Short() {
		t.Skip("this waits for a scheduler")
	}
	t.Parallel()
	w := newWorkspace(t)
	w.env = []string{"SLURM_CONF=" + startSlurm(t)}
	clean := append(os.Environ(), w.env...)
	slurm := func(command ...string) string {
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Env = clean
		output, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", command, err, output)
		}
		return string(output)
	}
	drain := func() {
		waitFor(t, "the queue to empty", func() bool { return slurm("squeue", "--all", "--noheader") == "" })
	}

	const file, out = `#1.toml`, `100% $HOME's "results"`
	plain, _, _ := strings.Cut(small, "[[variants]]")
	w.write(file, plain)
	set := []string{"--set", `agents.1.name=Zoë's "name" $(exit 1)`, "--in-process"}
	w.exits(0, slices.Concat([]string{"run", file, "--out", "whole"}, set)...)
	submit := slices.Clip(slices.Concat([]string{"submit", file, "--shards", "3", "--out", out}, set, []string{"--", `--comment=it's "mine"`}))

	w.says(w.exits(0, append(submit, "--test-only")...), "submitted nothing")
	w.says(w.exits(1, append(submit, "--partition=absent")...), "invalid partition")
	if _, err := os.Stat(w.path(out)); err == nil {
		t.Error("a folder is left, though nothing was submitted")
	}

	w.says(w.exits(0, append(submit, "--hold", "--partition=hidden")...), "3 of 3 shards")
	w.says(slurm("squeue", "--all", "--format=%k"), `it's "mine"`)
	w.env = append(w.env, "SQUEUE_STATES=RUNNING", "SQUEUE_PARTITION=all")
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
PartitionName=hidden Nodes=ALL Hidden=YES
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
		cmd.Env = append(os.Environ(), "SLURM_CONF="+w.path("slurm.conf"))
		cmd.Stderr = &log
		cmd.WaitDelay = time.Second
		w.must(cmd.Start())
		t.Cleanup(func() {
			_ = cmd.Process.Signal(syscall.SIGTERM)
			_ = cmd.Wait()
			if t.Failed() {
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
		cmd := exec.Command("sinfo", "--partition=all", "--noheader", "--format=%T")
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
