// Package interpreter finds a Python for the SDK.
package interpreter

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// Packages says how to install what the SDK imports.
const Packages = "`pip install grpcio protobuf numpy`, or on Debian `apt install python3-grpcio python3-protobuf python3-numpy`"

// Find gives a Python that can run the SDK, looking along PATH and then at
// the system's own. It returns "" if there is none.
func Find(ctx context.Context) string {
	tried := map[string]bool{}
	for _, dir := range append(filepath.SplitList(os.Getenv("PATH")), "/usr/bin") {
		for _, name := range []string{"python3", "python"} {
			path, err := exec.LookPath(filepath.Join(dir, name))
			if err != nil || !filepath.IsAbs(path) || tried[path] {
				continue
			}
			tried[path] = true
			if suits(ctx, path) {
				return path
			}
			break
		}
	}
	return ""
}

func suits(ctx context.Context, interpreter string) bool {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	// Without the first step, a grpc.py in the current folder would be run.
	const probe = "import sys; sys.path[:] = filter(None, sys.path); assert sys.version_info >= (3, 10); " +
		"import grpc, numpy, google.protobuf.internal.builder"
	return exec.CommandContext(ctx, interpreter, "-c", probe).Run() == nil
}
