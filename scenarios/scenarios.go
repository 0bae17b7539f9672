// Package scenarios holds the scenario files that are built into oligo.
package scenarios

import "embed"

// Files has three folders: paper/ with the paper's experiments, examples/, and
// suite/ with the markets of `oligo bench`.
//
//go:embed paper examples suite
var Files embed.FS
