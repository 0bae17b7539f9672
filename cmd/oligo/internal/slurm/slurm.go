// Package slurm submits a run's shards as a job array, with a merge that waits for them.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
)

// Job is a run to submit.
type Job struct {
	// Program is oligo's path, and Run its arguments but for --shard and --out.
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

// Check says what stands in the way, before any folder is made.
func (j Job) Check(printOnly bool, out string) error {
	for _, option := range j.Options {
		name, _, _ := strings.Cut(option, "=")
		if slices.Contains([]string{"--array", "--wrap"}, name) || strings.HasPrefix(option, "-a") {
			return fmt.Errorf("%s: oligo sets this option of sbatch itself; use --shards for the array's size", option)
		}
	}
	if where, err := filepath.Abs(out); err != nil || strings.Contains(where, `\`) {
		return fmt.Errorf("%s: Slurm cannot write its logs under a path with a backslash; give --out another folder", where)
	}
	if _, err := exec.LookPath("sbatch"); err != nil && !printOnly {
		return errors.New("sbatch is not on the PATH; submit from a Slurm login node, or add --print to see the script")
	}
	return nil
}

// Print writes the shell script that submits the job.
func (j Job) Print(w io.Writer) error {
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	out, err := filepath.Abs(j.Out)
	if err != nil {
		return err
	}
	// A name's % would be a pattern to Slurm.
	logs := strings.ReplaceAll(out, "%", "%%") + "/shards/"
	sbatch := func(name, log string) string {
		return shellquote.Join(slices.Concat([]string{"sbatch", "--parsable", "--job-name=" + name, "--output=" + logs + log}, j.Options)...)
	}
	fmt.Fprintf(w, "#!/bin/sh\nset -eu\ncd %s\n", quote(here))
	after := ""
	if len(j.Unfinished) > 0 {
		run := fmt.Sprintf(`cd %s && exec %s --shard "$SLURM_ARRAY_TASK_ID/%d" --out %s/shards/"$SLURM_ARRAY_TASK_ID"`,
			quote(here), shellquote.Join(append([]string{j.Program}, j.Run...)...), j.Shards, quote(out))
		if !slices.Contains(j.Run, "--workers") { // not every cluster hides the cores that a task was not given
			run += ` --workers "${SLURM_CPUS_ON_NODE:-1}"`
		}
		fmt.Fprintf(w, "array=$(%s --array=%s --wrap %s)\narray=${array%%%%;*}\n", sbatch("oligo", "%a.log"), ranges(j.Unfinished), quote(run))
		fmt.Fprintf(w, "echo \"$array\" > %s\n", quote(filepath.Join(out, jobsFile)))
		fmt.Fprintf(w, "echo \"Submitted %d of %d shards as job $array.\"\n", len(j.Unfinished), j.Shards)
		// Whatever became of the shards: a merge names those that are missing, where afterok would wait for ever.
		after = ` --dependency="afterany:$array"`
	}
	merge := fmt.Sprintf(`cd %s/shards && exec %s merge $(seq %d) --out %s`, quote(out), quote(j.Program), j.Shards, quote(out))
	fmt.Fprintf(w, "merge=$(%s%s --wrap %s)\nmerge=${merge%%%%;*}\n", sbatch("oligo-merge", "merge.log"), after, quote(merge))
	fmt.Fprintf(w, "echo \"$merge\" >> %s\n", quote(filepath.Join(out, jobsFile)))
	_, err = fmt.Fprintf(w, "echo \"Submitted the merge as job $merge. Its summary will be in\" %s\n", quote(filepath.Join(j.Out, "shards", "merge.log")))
	return err
}

// jobsFile lists the jobs that were last submitted for a folder.
const jobsFile = "shards/jobs.txt"

// Submit runs the script, unless jobs from an earlier one are still in the queue.
func (j Job) Submit(ctx context.Context, w io.Writer) error {
	if queued, err := j.queued(ctx); err != nil {
		return err
	} else if len(queued) > 0 {
		return fmt.Errorf("%s still has jobs in the queue; wait for them, or end them with `scancel %s`", j.Out, strings.Join(queued, " "))
	}
	var script, complaints strings.Builder
	if err := j.Print(&script); err != nil {
		return err
	}
	shell := exec.CommandContext(ctx, "sh")
	shell.Stdin = strings.NewReader(script.String())
	shell.Stdout = w
	shell.Stderr = &complaints
	if err := shell.Run(); err != nil {
		return fmt.Errorf("the submission failed: %s (%w)", strings.TrimSpace(complaints.String()), err)
	}
	_, err := io.WriteString(os.Stderr, complaints.String())
	return err
}

func (j Job) queued(ctx context.Context) ([]string, error) {
	submitted, err := os.ReadFile(filepath.Join(j.Out, jobsFile))
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	// Asking for the jobs by number is an error once Slurm has forgotten them.
	active, err := exec.CommandContext(ctx, "squeue", "--me", "--noheader", "--format=%F").Output()
	if err != nil {
		return nil, fmt.Errorf("cannot ask squeue whether the earlier jobs have ended: %w", err)
	}
	return slices.DeleteFunc(strings.Fields(string(submitted)), func(id string) bool {
		return !slices.Contains(strings.Fields(string(active)), id)
	}), nil
}

// quote keeps a word whole in a shell script.
func quote(word string) string { return shellquote.Join(word) }

// ranges writes increasing numbers as sbatch takes them, such as 1-3,7.
func ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		part := strconv.Itoa(numbers[i])
		start := i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if i > start {
			part += "-" + strconv.Itoa(numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
