package learn

import (
	"math"
	"math/rand/v2"
)

// Schedule gives growing epochs and decaying exploration. Embed it in a
// plugin's parameters. See [game.Plugin.WithSchedule] for a predicted rate of convergence.
type Schedule struct {
	Growth      float64 `key:"epoch_growth" min:"1" help:"λ, by which the growing part of an epoch is longer than the last's"`
	Scale       float64 `key:"epoch_scale" min:"0" help:"τ, the growing part of the first epoch, in ticks"`
	Floor       float64 `key:"epoch_floor" min:"0" help:"the fixed part of every epoch"`
	Jitter      float64 `key:"epoch_jitter" min:"0" help:"the most that is added to an epoch at random"`
	Exploration float64 `key:"exploration" min:"0" help:"ᾱ, the scale of exploration"`
	Decay       float64 `key:"exploration_decay" min:"0" help:"ν, the power of an epoch's length by which exploration falls"`
}

// PaperSchedule is the schedule in the experiments of Chu, Gao and Zhang.
func PaperSchedule() Schedule {
	return Schedule{Growth: 1.1, Scale: 300, Floor: 2000, Jitter: 200, Exploration: 2, Decay: 0.25}
}

// Epoch draws the length of epoch k, from 0, and gives its exploration:
//
//	ticks = ⌊Floor + Scale·Growthᵏ + Jitter·uniform⌋,   exploration = Exploration·ticks^−Decay
func (s Schedule) Epoch(k int, rng *rand.Rand) (ticks int64, exploration float64) {
	growing := s.Scale * min(math.Pow(s.Growth, float64(k)), 1e300)
	length := min(max(math.Floor(s.Floor+growing+s.Jitter*rng.Float64()), 1), 1e18)
	return int64(length), s.Exploration * math.Pow(length, -s.Decay)
}
