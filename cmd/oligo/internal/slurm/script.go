package slurm

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// preamble defines submitted, which reads sbatch's answer in $job. With an
// option such as --test-only, sbatch succeeds and names no job.
const preamble = `#!/bin/sh
set -eu
unset SBATCH_ARRAY_INX
submitted() {
	case $job in
	[0-9]*) id=${job%%;*} ;;
	*) printf '%s' "${job:+$job
}"; echo "sbatch submitted nothing, as its options asked."; exit 0 ;;
	esac
	case $job in *\;*) cluster=${job#*;} ;; *) cluster= ;; esac
}
`

// Print writes the shell script that makes the folders and submits the job.
func (j Job) Print(w io.Writer) error {
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	out, err := filepath.Abs(j.Out)
	if err != nil {
		return err
	}
	jobs := quote(filepath.Join(out, jobsFile))
	lines := []string{
		"cd " + quote(here),
		join(slices.Concat([]string{j.Program, "split"}, j.Run, []string{"--shards", strconv.Itoa(j.Shards), "--out", out})...),
	}
	mergeAfter, record := "", ">"
	if len(j.Unfinished) > 0 {
		lines = append(lines,
			fmt.Sprintf("job=$(%s --array=%s --wrap %s)", j.sbatch("oligo", out, "%a.log"), ranges(j.Unfinished), quote(j.shardCommand(here, out))),
			"submitted",
			`echo "$job" > `+jobs,
			fmt.Sprintf(`echo "Submitted %d of %d shards as job $id."`, len(j.Unfinished), j.Shards))
		// Whatever became of the shards: a merge names those that are missing, where afterok would wait for ever.
		mergeAfter, record = ` ${cluster:+"--clusters=$cluster"} --dependency="afterany:$id"`, ">>"
	}
	merge := fmt.Sprintf(`cd %s/shards && exec %s merge $(seq %d) --out %[1]s`, quote(out), quote(j.Program), j.Shards)
	lines = append(lines,
		fmt.Sprintf("job=$(%s%s --wrap %s)", j.sbatch("oligo-merge", out, "merge.log"), mergeAfter, quote(merge)),
		"submitted",
		`echo "$job" `+record+" "+jobs,
		`echo "Submitted the merge as job $id. Its summary will be in" `+quote(filepath.Join(j.Out, "shards", "merge.log")))
	_, err = fmt.Fprintln(w, preamble+strings.Join(lines, "\n"))
	return err
}

func (j Job) sbatch(name, out, log string) string {
	logs := strings.ReplaceAll(out, "%", "%%") + "/shards/" // a name's % would be a pattern to Slurm
	return join(slices.Concat([]string{"sbatch", "--parsable", "--job-name=" + name, "--output=" + logs + log}, j.Options)...)
}

func (j Job) shardCommand(here, out string) string {
	command := fmt.Sprintf(`cd %s && exec %s run %s --shard "$SLURM_ARRAY_TASK_ID/%d" --out %s/shards/"$SLURM_ARRAY_TASK_ID"`,
		quote(here), quote(j.Program), join(j.Run...), j.Shards, quote(out))
	if !slices.Contains(j.Run, "--workers") { // not every cluster hides the cores that a task was not given
		command += ` --workers "${SLURM_CPUS_ON_NODE:-1}"`
	}
	return command
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// quote keeps a word whole in a shell script. go-shellquote would leave a leading # to start a comment.
func quote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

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
