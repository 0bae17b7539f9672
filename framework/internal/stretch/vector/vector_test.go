package vector

import "testing"

func BenchmarkKernels(b *testing.B) {
	const size = 1024
	v, w, path := make([]float64, size), make([]float64, size), make([]float64, size+Lanes)
	terms := append([]float64{0.5, 0.7, 0.03, 0.1}, make([]float64, 14)...)
	var (
		normals Normals
		sums    Sums
		row     Row
	)
	normals.Seed(1)
	portable.Fill(&normals, w)
	for _, ks := range Supported() {
		for _, kernel := range []struct {
			name string
			run  func()
		}{
			{"normals", func() { ks.Fill(&normals, v) }},
			{"ends", func() { ks.Ends(&row, w, 0.7) }},
			{"linear", func() { ks.Linear(&sums, &row, w, 0.7, 1.3, 0.1) }},
			{"curved", func() { ks.Curved(path, w, w, terms) }},
			{"sums", func() { ks.Sum(&sums, path[:size], w, v) }},
		} {
			b.Run(ks.Name+"/"+kernel.name, func(b *testing.B) {
				for b.Loop() {
					kernel.run()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/size, "ns/tick")
			})
		}
	}
}
