package game

import (
	"fmt"
	"math"
)

// List is a finite set of states or of actions, numbered from 0.
type List [][]float64

// Nearest is the number of the entry nearest to x in Euclidean distance, the
// first among equals. It looks at every entry.
func (l List) Nearest(x []float64) int {
	nearest := 0
	least := math.Inf(1)
	for number, entry := range l {
		distance := 0.0
		for i, v := range entry {
			distance += (v - x[i]) * (v - x[i])
		}
		if distance < least {
			nearest, least = number, distance
		}
	}
	return nearest
}

// CheckNumber says what is wrong with the number of a chosen action.
func (l List) CheckNumber(number int) error {
	if number < 0 || number >= len(l) {
		return fmt.Errorf("it chose action number %d; choose from 0 to %d", number, len(l)-1)
	}
	return nil
}
