package store

import (
	"fmt"
	"hash/crc32"
	"math"
	"runtime"
)

// Build is what decides the last digits of a run, besides its scenario and plugins.
type Build struct {
	Version      string `json:"version"`
	Architecture string `json:"architecture"`
	// Rounding is a digest of some sums and exponentials. Release 1.0.0 stored none.
	Rounding string `json:"rounding,omitempty"`
}

// ThisBuild describes the running program, on this processor.
func ThisBuild(version string) Build {
	return Build{Version: version, Architecture: runtime.GOARCH, Rounding: rounding()}
}

// rounding tries the two ways in which FMA instructions change a result: the
// compiler may fuse a product with a sum, and math.Exp uses them if the processor has them.
func rounding() string {
	digest := crc32.NewIEEE()
	for i := range 200 {
		x := float64(i) / 37
		fmt.Fprintln(digest, math.Float64bits(x*x-1.1), math.Float64bits(math.Exp(-x)))
	}
	return fmt.Sprintf("%08x", digest.Sum32())
}

func buildDifferences(there, here Build) (found []string) {
	if there.Version != here.Version {
		found = append(found, contrast("oligo's version", there.Version, here.Version))
	}
	if there.Architecture != here.Architecture {
		found = append(found, contrast("the architecture", there.Architecture, here.Architecture))
	}
	if len(found) == 0 && there.Rounding != here.Rounding {
		found = append(found, "the arithmetic rounds differently, as it does on a processor or in a build with FMA instructions and one without")
	}
	return found
}
