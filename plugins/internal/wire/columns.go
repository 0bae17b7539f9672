package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

func appendInt32(data []byte, v int) []byte { return binary.LittleEndian.AppendUint32(data, uint32(v)) }

func appendInt64(data []byte, v int64) []byte {
	return binary.LittleEndian.AppendUint64(data, uint64(v))
}

func appendFloat(data []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
}

func appendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = appendFloat(data, v)
	}
	return data
}

func appendInt32s(data []byte, values []int32) []byte {
	for _, v := range values {
		data = appendInt32(data, int(v))
	}
	return data
}

func int32At(data []byte, i int) int { return int(int32(binary.LittleEndian.Uint32(data[4*i:]))) }

func int64At(data []byte, i int) int64 { return int64(binary.LittleEndian.Uint64(data[8*i:])) }

func floatAt(data []byte, i int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
}

// sized says so if a field does not hold exactly count entries of width bytes.
func sized(field string, data []byte, count, width int) error {
	if len(data)%width != 0 || len(data)/width != count {
		return malformed("%s holds %d bytes, not %d entries of %d", field, len(data), count, width)
	}
	return nil
}

// squeeze gives the first row alone, if all the rows are equal.
func squeeze(data []byte, width int) []byte {
	if len(data) > width && bytes.Equal(data[width:], data[:len(data)-width]) {
		return data[:width]
	}
	return data
}

// rows walks along a field that may have been squeezed.
type rows struct {
	data   []byte
	stride int
}

func rowsOf(field string, data []byte, count, width int) (rows, error) {
	if len(data) == width {
		return rows{data, 0}, nil
	}
	return rows{data, width}, sized(field, data, count, width)
}

func (r rows) at(i int) []byte { return r.data[i*r.stride:] }

// ErrMalformed marks a message that breaks the protocol.
var ErrMalformed = errors.New("malformed message")

func malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// readFloats fills values from a field of exactly that size.
func readFloats(values []float64, field string, data []byte) error {
	if err := sized(field, data, len(values), 8); err != nil {
		return err
	}
	takeFloats(values, data)
	return nil
}

// takeFloats fills values from the start of data, and returns the rest.
func takeFloats(values []float64, data []byte) []byte {
	for i := range values {
		values[i] = floatAt(data, i)
	}
	return data[8*len(values):]
}

func takeInt32s(values []int32, data []byte) []byte {
	for i := range values {
		values[i] = int32(int32At(data, i))
	}
	return data[4*len(values):]
}

// column holds a field's numbers, to be handed out in order. Its memory is
// reused by the next load.
type column struct {
	values []float64
	taken  int
}

func (c *column) load(field string, data []byte, count int) error {
	c.values, c.taken = c.values[:0], 0
	if err := sized(field, data, count, 8); err != nil { // before count can size anything
		return err
	}
	c.values = resize(c.values, count)
	return readFloats(c.values, field, data)
}

// take hands out the next n numbers, with no spare capacity for an append to spoil.
func (c *column) take(n int) []float64 {
	if n == 0 {
		return nil
	}
	c.taken += n
	return c.values[c.taken-n : c.taken : c.taken]
}

// resize gives a slice of length n, in the same memory if that is large enough.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
