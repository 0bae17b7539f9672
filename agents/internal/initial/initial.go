// Package initial turns the matrices in an agent's parameters into policies.
package initial

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
)

// Matrix flattens the value of a key. Nothing, or a lone 0, is zero in any shape.
func Matrix(key string, value [][]float64, rows, columns int) ([]float64, error) {
	flat := slices.Concat(value...)
	if value == nil || slices.Equal(flat, []float64{0}) {
		return make([]float64, rows*columns), nil
	}
	if len(value) != rows || slices.ContainsFunc(value, func(row []float64) bool { return len(row) != columns }) {
		return nil, game.Refuse(key, "wrong shape; this seat needs %d×%d numbers, written as a list of rows such as %v",
			rows, columns, example(rows, columns))
	}
	return flat, nil
}

func example(rows, columns int) string {
	row := "[0" + []string{"", ", 0", ", 0, …"}[min(columns-1, 2)] + "]"
	return "[" + row + []string{"", ", " + row, ", " + row + ", …"}[min(rows-1, 2)] + "]"
}

// Vector is as Matrix, for a list.
func Vector(key string, value []float64, size int) ([]float64, error) {
	if value == nil || slices.Equal(value, []float64{0}) {
		return make([]float64, size), nil
	}
	if len(value) != size {
		return nil, game.Refuse(key, "wrong shape: %d numbers; this seat needs %d", len(value), size)
	}
	return value, nil
}

// Policy is the policy under the keys prefix + "gain" and prefix + "offset".
func Policy(seat game.Seat, prefix string, gain [][]float64, offset []float64) (policy game.Policy, err error) {
	if policy.Gain, err = Matrix(prefix+"gain", gain, seat.Actions, seat.States); err != nil {
		return policy, err
	}
	policy.Offset, err = Vector(prefix+"offset", offset, seat.Actions)
	return policy, err
}

// First declares the keys that set a learner's first policy.
type First struct {
	Initial string      `key:"initial" oneof:"given uniform" help:"the first policy: as given, or a uniform draw from the admissible set"`
	Gain    [][]float64 `key:"initial_gain" help:"the first policy's gain; default 0"`
	Offset  []float64   `key:"initial_offset" help:"the first policy's offset; default 0"`
}

// IsSet says whether any of the keys departs from its default.
func (f First) IsSet() bool { return f.Initial == "uniform" || f.Gain != nil || f.Offset != nil }

// Policy gives or draws the first policy.
func (f First) Policy(seat game.Seat) (game.Policy, error) {
	switch {
	case f.Initial != "uniform":
		return Policy(seat, "initial_", f.Gain, f.Offset)
	case f.Gain != nil || f.Offset != nil:
		return game.Policy{}, game.Refuse("initial", "a uniform draw leaves no use for initial_gain or initial_offset; remove them")
	case seat.MaxGain == 0 || seat.MaxOffset == 0:
		return game.Policy{}, game.Refuse("initial", "a uniform draw needs a bounded set; give the market max_gain and max_offset")
	}
	return game.Policy{Gain: uniform(seat, seat.States, seat.MaxGain), Offset: uniform(seat, 1, seat.MaxOffset)}, nil
}

// uniform draws a matrix, with a row an action, uniformly from a ball in the
// spectral norm. The d×n corner of a random orthogonal matrix of size N has the
// density det(I − XXᵀ)^((N − n − d − 1)/2), which is flat for N = n + d + 1.
func uniform(seat game.Seat, columns int, radius float64) []float64 {
	size := columns + seat.Actions + 1
	normals := mat.NewDense(size, seat.Actions, nil)
	normals.Apply(func(int, int, float64) float64 { return seat.Rand.NormFloat64() }, normals)
	var qr mat.QR
	var q, r mat.Dense
	qr.Factorize(normals)
	qr.QTo(&q)
	qr.RTo(&r)
	var corner []float64
	for i := range seat.Actions {
		scale := radius
		if r.At(i, i) < 0 { // the factorisation's choice of signs is not random
			scale = -radius
		}
		for j := range columns {
			corner = append(corner, scale*q.At(j, i))
		}
	}
	return corner
}
