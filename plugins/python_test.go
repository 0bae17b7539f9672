package plugins

import (
	"os"
	"os/exec"
	"testing"

	"github.com/oligo-sim/oligo/plugins/internal/interpreter"
)

// .ci/run adds the slow tests, and a Python with newer packages and Gymnasium.
func TestPythonSDK(t *testing.T) {
	if testing.Short() {
		t.Skip("starts Python")
	}
	python := interpreter.Find(t.Context())
	if err := exec.Command(python, "-c", "import pytest, setuptools").Run(); err != nil && os.Getenv("CI") == "" {
		t.Skipf("this needs Python with pytest, setuptools and the SDK's packages: %v", err)
	}
	cmd := exec.Command(python, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "not slow")
	cmd.Dir = "python"
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
