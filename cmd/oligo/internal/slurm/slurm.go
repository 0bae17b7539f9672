// Package slurm submits a run's shards as a job array, with a merge that waits for them.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Job is a run to submit.
type Job struct {
	// Program is oligo's path, and Run the arguments of `oligo run` but for --shard and --out.
	Program string
	Run     []string
	// Out is the folder to merge into, with the shards' folders under shards/.
	Out    string
	Shards int
	// Unfinished lists the shards to run, in order.
	Unfinished []int
	// Options go to sbatch, for the array and the merge alike.
	Options []string
}

// jobsFile lists the jobs that were last submitted for a folder, each as ID or ID;CLUSTER.
const jobsFile = "shards/jobs.txt"

var (
	// ownOption matches the options that the script sets, however far sbatch lets them be shortened.
	ownOption = regexp.MustCompile(`^(-a.*|--(ar|arr|arra|array|wr|wra|wrap)(=.*)?)$`)
	// quietOption matches those with which sbatch would not say what it submitted.
	quietOption = regexp.MustCompile(`^(-Q|--(qu|qui|quie|quiet))$`)
	// builtByGoRun matches where `go run` leaves a program: in a temporary folder, or in its cache.
	builtByGoRun = regexp.MustCompile(`/go-build\d+/b\d+/exe/|/[0-9a-f]{64}-d/`)
)

// Check says what stands in the way, before any folder is made.
func (j Job) Check(printOnly bool) error {
	for _, option := range j.Options {
		if ownOption.MatchString(option) {
			return fmt.Errorf("%s: oligo sets this option of sbatch itself; use --shards for the array's size", option)
		}
		if quietOption.MatchString(option) {
			return fmt.Errorf("%s: the merge needs the number of the job that sbatch prints; leave this option out", option)
		}
	}
	if builtByGoRun.MatchString(filepath.ToSlash(j.Program)) {
		return fmt.Errorf("the jobs would run %s, which `go run` made and Go deletes; run `go install ./cmd/oligo`, and submit with that oligo", j.Program)
	}
	if where, err := filepath.Abs(j.Out); err != nil || strings.Contains(where, `\`) {
		return fmt.Errorf("%s: Slurm cannot write its logs under a path with a backslash; give --out another folder", where)
	}
	if _, err := exec.LookPath("sbatch"); err != nil && !printOnly {
		return errors.New("sbatch is not on the PATH; submit from a Slurm login node, or add --print to see the script")
	}
	return nil
}

// Submit runs the script, unless jobs from an earlier one are still in the queue.
// If no job comes of it, the folders that it made are removed.
func (j Job) Submit(ctx context.Context, stdout, stderr io.Writer) error {
	queued, err := j.queued(ctx)
	if err != nil {
		return err
	}
	if len(queued) > 0 {
		return fmt.Errorf("%s still has jobs in the queue; wait for them, or end them with `%s`", j.Out, strings.Join(queued, "; "))
	}
	var script, complaints strings.Builder
	if err := j.Print(&script); err != nil {
		return err
	}
	unmade := j.unmadeFolder()
	shell := exec.CommandContext(ctx, "sh")
	shell.Stdin = strings.NewReader(script.String())
	shell.Stdout = stdout
	shell.Stderr = &complaints
	err = shell.Run()
	if _, noJobs := os.Stat(filepath.Join(j.Out, jobsFile)); unmade != "" && noJobs != nil && ctx.Err() == nil {
		removeIfUnused(unmade)
	}
	if err != nil {
		return fmt.Errorf("the submission failed: %s (%w)", strings.TrimSpace(complaints.String()), err)
	}
	_, err = io.WriteString(stderr, complaints.String())
	return err
}

// unmadeFolder is the outermost of the run's folders that the script will make, if any.
func (j Job) unmadeFolder() string {
	for _, dir := range []string{j.Out, filepath.Join(j.Out, "shards")} {
		if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
			return dir
		}
	}
	return ""
}

// removeIfUnused removes a folder in which nothing has run. Another command may have begun to use it.
func removeIfUnused(dir string) {
	made := []string{".lock", "manifest.json", "scenario.toml", "equilibria.json"}
	err := filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !slices.Contains(made, entry.Name()) {
			return fs.ErrExist
		}
		return err
	})
	if err == nil {
		_ = os.RemoveAll(dir) // an unused folder that stays harms nothing
	}
}

// queued returns, for each cluster that still has some of the folder's jobs, the command that ends them.
func (j Job) queued(ctx context.Context) (commands []string, err error) {
	submitted, err := os.ReadFile(filepath.Join(j.Out, jobsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	jobs := map[string][]string{}
	for job := range strings.FieldsSeq(string(submitted)) {
		id, cluster, _ := strings.Cut(job, ";")
		jobs[cluster] = append(jobs[cluster], id)
	}
	for _, cluster := range slices.Sorted(maps.Keys(jobs)) {
		var where []string
		if cluster != "" {
			where = []string{"--clusters=" + cluster}
		}
		active, err := activeJobs(ctx, where)
		if err != nil {
			return nil, err
		}
		ids := slices.DeleteFunc(jobs[cluster], func(id string) bool { return !slices.Contains(active, id) })
		if len(ids) > 0 {
			commands = append(commands, "scancel "+join(slices.Concat(where, ids)...))
		}
	}
	return commands, nil
}

// activeJobs lists everyone's jobs, since a colleague may have submitted the
// folder's, and asking by number is an error once Slurm has forgotten a job.
func activeJobs(ctx context.Context, where []string) ([]string, error) {
	squeue := exec.CommandContext(ctx, "squeue", append([]string{"--all", "--noheader", "--format=%F"}, where...)...)
	squeue.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { // each of these would hide jobs
		return strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SLURM_CLUSTERS=")
	})
	var complaints strings.Builder
	squeue.Stderr = &complaints
	output, err := squeue.Output()
	if err != nil {
		return nil, fmt.Errorf("cannot ask squeue whether the earlier jobs have ended: %s (%w)", strings.TrimSpace(complaints.String()), err)
	}
	return strings.Fields(string(output)), nil
}
