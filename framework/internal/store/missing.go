package store

// Span is the replications First, First + Step, … of a variant, Count in all.
type Span struct{ Variant, First, Step, Count int }

// Cut divides the span after its first n replications.
func (s Span) Cut(n int) (head, tail Span) {
	n = min(n, s.Count)
	return Span{s.Variant, s.First, s.Step, n}, Span{s.Variant, s.First + n*s.Step, s.Step, s.Count - n}
}

// Replications lists the span's replications.
func (s Span) Replications() []int {
	list := make([]int, s.Count)
	for i := range list {
		list[i] = s.First + i*s.Step
	}
	return list
}

// Missing lists the replications that are still to be run, in order.
func (f *Folder) Missing() []Span {
	var spans []Span
	for i, v := range f.Manifest.Variants {
		for _, replication := range f.failed[i] {
			spans = f.addGaps(spans, i, replication, replication)
		}
		spans = f.addGaps(spans, i, v.Joined+1, v.Replications)
	}
	return spans
}

// addGaps adds the shard's replications from first to last that no chunk holds.
func (f *Folder) addGaps(spans []Span, variant, first, last int) []Span {
	for _, c := range f.chunks.within(variant, first, last) {
		spans = addSpan(spans, f.shard.span(variant, first, c.first-1))
		first = c.last + 1
	}
	return addSpan(spans, f.shard.span(variant, first, last))
}

// addSpan lengthens the last span if it can, so that neighbours can share a cohort.
func addSpan(spans []Span, next Span) []Span {
	if next.Count == 0 {
		return spans
	}
	if len(spans) > 0 {
		last := &spans[len(spans)-1]
		if last.Variant == next.Variant && last.First+last.Count*last.Step == next.First {
			last.Count += next.Count
			return spans
		}
	}
	return append(spans, next)
}

// Count is how many of its replications the folder holds, and how many it is to hold.
func (f *Folder) Count() (held, total int) {
	for i, v := range f.Manifest.Variants {
		total += f.shard.span(i, 1, v.Replications).Count
	}
	held = total
	for _, span := range f.Missing() {
		held -= span.Count
	}
	return held, total
}

// HasWork says whether the tables are to change: some replication is to be run or joined.
func (f *Folder) HasWork() bool {
	for i, v := range f.Manifest.Variants {
		chunks := f.chunks.of[i]
		if v.Joined < v.Replications || len(f.failed[i]) > 0 || len(chunks) > 0 && chunks[0].last <= v.Replications {
			return true
		}
	}
	return false
}
