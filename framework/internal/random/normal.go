package random

import "math"

// Normal is the standard normal that a well-mixed key stands for.
func Normal(key uint64) float64 {
	u, v := float64(Child(key, 0)>>11+1)*0x1p-53, float64(Child(key, 1)>>11)*0x1p-53
	return math.Sqrt(-2*math.Log(u)) * math.Cos(2*math.Pi*v)
}
