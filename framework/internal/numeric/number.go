// Package numeric holds the small pieces of arithmetic that several stages of a run share.
package numeric

import (
	"encoding/json"
	"math"
)

// Number is a statistic that may be undefined: NaN here, null in JSON and empty in CSV.
type Number float64

// Undefined is the Number that has no value.
var Undefined = Number(math.NaN())

// Defined says whether the number is finite.
func (n Number) Defined() bool { return n*0 == 0 }

// MarshalJSON writes null for what is not finite.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Undefined
	return json.Unmarshal(data, (*float64)(n))
}

// Finite says whether no value is NaN or an infinity.
func Finite(values ...float64) bool {
	for _, v := range values {
		if v*0 != 0 {
			return false
		}
	}
	return true
}
