package engine

import "github.com/oligo-sim/oligo/framework/game"

// columns holds some positions of a tick, each with an entry a replication. Every
// entry's arithmetic is that of its own row, so no result depends on the cohort.
type columns [][]float64

// scatter fills the columns from a matrix that has a row a replication.
func (c columns) scatter(rows []float64) {
	if len(c) == 1 {
		copy(c[0], rows)
		return
	}
	for j, column := range c {
		for i := range column {
			column[i] = rows[i*len(c)+j]
		}
	}
}

// gather stores the columns in a matrix that has a row a replication.
func (c columns) gather(rows []float64) {
	if len(c) == 1 {
		copy(rows, c[0])
		return
	}
	for j, column := range c {
		for i, v := range column {
			rows[i*len(c)+j] = v
		}
	}
}

// pick stores row i.
func (c columns) pick(into []float64, i int) {
	into = into[:len(c)]
	for j, column := range c {
		into[j] = column[i]
	}
}

// evaluate is Form.At for every row of whole ticks.
func (c columns) evaluate(values []float64, form game.Form) {
	clear(values)
	for _, t := range form {
		x, y := c[t.I][:len(values)], c[t.J][:len(values)]
		for i := range values {
			values[i] += t.Coefficient * x[i] * y[i]
		}
	}
}
