package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// ReadManifest reads a folder's manifest, whether or not the folder is complete.
// The error wraps fs.ErrNotExist if there is none.
func ReadManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, ManifestFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a results folder: %s: %w", dir, ManifestFile, fs.ErrNotExist)
	} else if err != nil {
		return nil, err
	}
	// A newer format may have changed any field but this one.
	var version struct{ Format int }
	if json.Unmarshal(data, &version) == nil && version.Format > Format {
		return nil, fmt.Errorf("%s has format %d, and this oligo reads up to %d; use a newer oligo", dir, version.Format, Format)
	}
	var m Manifest
	if err := json.Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("%s is damaged, or is not Oligo's: %w", path, err)
	}
	if m.Format < 1 || len(m.Variants) == 0 {
		return nil, fmt.Errorf("%s is not a manifest of Oligo's", path)
	}
	return &m, nil
}

// ReadSolutions reads the equilibria that a folder's replications were scored
// against, one solution for each of the manifest's variants.
func ReadSolutions(dir string, m *Manifest) ([]Solution, error) {
	path := filepath.Join(dir, SolutionsFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var s Solutions
	if err := json.Unmarshal(data, &s); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if len(s.Variants) != len(m.Variants) {
		return nil, fmt.Errorf("%s has %d variants where the manifest has %d", path, len(s.Variants), len(m.Variants))
	}
	return s.Variants, nil
}
