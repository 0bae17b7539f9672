package game

// Moments sums up a run of ticks. Least squares and the mean of any [Form]
// follow from it exactly. The sums are centred, so that neither a long run nor
// a large state costs digits. The zero value holds no ticks.
type Moments struct {
	Count int64
	// Mean has one entry a position, starting with the constant 1.
	Mean []float64
	// Comoment is the symmetric matrix Σ(z − Mean)(z − Mean)ᵀ. It means nothing,
	// and may be empty, while Count is below 2.
	Comoment []float64
}

// Covariance is the covariance of z[i] and z[j] over the ticks, with divisor Count.
func (m Moments) Covariance(i, j int) float64 {
	if m.Count < 2 {
		return 0
	}
	return m.Comoment[i*len(m.Mean)+j] / float64(m.Count)
}

// Merge adds the ticks of other, which it does not keep. Set Count to 0 to start
// again in the same memory.
func (m *Moments) Merge(other *Moments) {
	switch {
	case other.Count == 0:
	case m.Count == 0:
		m.Count = other.Count
		m.Mean = append(m.Mean[:0], other.Mean...)
		if other.Count > 1 {
			m.Comoment = append(m.Comoment[:0], other.Comoment...)
		}
	default:
		m.pool(other)
	}
}

// pool is the update of Chan, Golub and LeVeque, with δ the gap between the means:
//
//	C = C₁ + C₂ + δδᵀ·n₁n₂/(n₁ + n₂)
func (m *Moments) pool(other *Moments) {
	size := len(m.Mean)
	if m.Count == 1 {
		m.Comoment = append(m.Comoment[:0], make([]float64, size*size)...)
	}
	share := float64(other.Count) / float64(m.Count+other.Count)
	weight := share * float64(m.Count)
	mean := m.Mean
	theirs := other.Mean[:size]
	sums := m.Comoment
	for i := 1; i < size; i++ {
		gap := theirs[i] - mean[i]
		scaled := gap * weight
		for j := i; j < size; j++ {
			sum := sums[i*size+j] + scaled*(theirs[j]-mean[j])
			sums[i*size+j], sums[j*size+i] = sum, sum
		}
		mean[i] += gap * share
	}
	if other.Count > 1 {
		for i, sum := range other.Comoment {
			sums[i] += sum
		}
	}
	m.Count += other.Count
}
