package report

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// axis hands gonum/plot the logarithms of a logarithmic scale, since its own
// panics at values that data can hold.
type axis struct {
	label string
	log   bool
	// zero keeps 0 in view, and whole marks whole numbers only.
	zero, whole bool
	// names, if any, stand at 0, 1, 2 and so on.
	names []string

	low, high float64 // as placed
}

// place is where a value lies. It is undefined for one that the axis cannot show.
func (a *axis) place(x float64) float64 {
	switch {
	case math.Abs(x) > 1e300: // the range must stay finite
		return math.NaN()
	case a.log:
		return math.Log10(x)
	}
	return x
}

// clamp places a value, at the nearer end if it is out of range.
func (a *axis) clamp(x float64) float64 {
	if a.log {
		x = math.Log10(max(x, 0))
	}
	return min(max(x, a.low), a.high)
}

// fit sets the range to that of the values, and a share more at each end.
func (a *axis) fit(values []float64, room float64) bool {
	a.low, a.high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if placed := a.place(x); defined(placed) {
			a.low = min(a.low, placed)
			a.high = max(a.high, placed)
		}
	}
	if a.low > a.high {
		return false
	}
	if a.zero {
		a.low, a.high = min(a.low, 0), max(a.high, 0)
	}
	room *= a.high - a.low
	switch size := max(math.Abs(a.low), math.Abs(a.high)); {
	case len(a.names) > 0:
		a.low, a.high = 0, float64(len(a.names)-1)
		room = 0.5
	case a.log:
		room = max(room, (0.7-(a.high-a.low))/2) // so that two marks are in view
	case size < 1e-300:
		room = 1
	case a.high-a.low < 1e-6*size:
		room = size / 10
	}
	a.low, a.high = a.low-room, a.high+room
	return true
}

func (a *axis) apply(to *plot.Axis, t typesetter, horizontal bool) {
	to.Min, to.Max = a.low, a.high
	to.Padding = 0
	to.Color = grey
	to.Tick.Color = grey
	to.Tick.Length = 4
	to.Label.Padding = 4
	to.Label.Text = t.shorten(t.legible(a.label), textSize, plotHeight-10)
	t.restyle(&to.Label.TextStyle)
	t.restyle(&to.Tick.Label)
	switch {
	case len(a.names) > 0:
		to.Tick.Marker = a.nameTicks(t, horizontal)
	case a.log:
		to.Tick.Marker = a.logTicks()
	default:
		to.Tick.Marker = a.linearTicks()
	}
}

func (a *axis) nameTicks(t typesetter, horizontal bool) (ticks plot.ConstantTicks) {
	most, room := 13, figureWidth*0.42
	if horizontal {
		most, room = 7, figureWidth*0.72/vg.Length(min(len(a.names), 7))
	}
	for i := 0; i < len(a.names); i += (len(a.names) + most - 1) / most {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: t.name(a.names[i], i, room)})
	}
	return ticks
}

func (a *axis) logTicks() (ticks plot.ConstantTicks) {
	decades := a.high - a.low
	stride := int(decades/7) + 1
	for power := int(math.Floor(a.low)); float64(power) <= a.high; power++ {
		for digit := 1; digit <= 9 && (digit == 1 || stride == 1); digit++ {
			tick := plot.Tick{Value: float64(power) + math.Log10(float64(digit))}
			if digit == 1 && power%stride == 0 || decades < 2.2 && (digit == 2 || digit == 5) {
				tick.Label = a.logLabel(digit, power)
			}
			if tick.Value >= a.low && tick.Value <= a.high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func (a *axis) logLabel(digit, power int) string {
	if a.low > -4 && a.high < 4 {
		return strconv.FormatFloat(float64(digit)*math.Pow10(power), 'f', max(0, -power), 64)
	}
	return strings.TrimPrefix(strconv.Itoa(digit)+"×", "1×") + "10" + raise + minus(strconv.Itoa(power))
}

// linearTicks steps by 1, 2 or 5 times a power of ten.
func (a *axis) linearTicks() (ticks plot.ConstantTicks) {
	rough := (a.high - a.low) / 6.5
	if a.whole {
		rough = max(rough, 1)
	}
	power := math.Floor(math.Log10(rough))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= rough {
			step *= factor
			break
		}
	}
	places := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := math.Ceil(a.low / step); i*step <= a.high; i++ {
		x := i*step + 0 // adding 0 turns −0 into 0
		label := strconv.FormatFloat(x, 'f', places, 64)
		if size := max(-a.low, a.high); size >= 1e6 || size < 1e-4 || x == 0 {
			label = digits(x, 8)
		}
		ticks = append(ticks, plot.Tick{Value: x, Label: minus(label)})
	}
	return ticks
}

func minus(number string) string { return strings.ReplaceAll(number, "-", "−") }
