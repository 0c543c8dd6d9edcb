package weights

// Project stores in delta the step nearest to −length·s, which is
// δᵢ = max(−wᵢ, μ − length·sᵢ) for the μ that makes the sum 0.
func Project(delta, w, s []float64, length float64) {
	// Start with all the weights free, and fix those that reach zero. Each
	// round lowers μ, so that none comes free again (Michelot, 1986).
	var mu float64
	for round, before := 0, len(w)+1; ; round++ {
		sum, free := 0.0, 0
		for i, wi := range w {
			if round == 0 || mu-length*s[i] > -wi {
				sum, free = sum+length*s[i], free+1
			} else {
				sum += wi
			}
		}
		if free >= before || free == 0 {
			break
		}
		mu, before = sum/float64(free), free
	}
	for i, wi := range w {
		delta[i] = max(-wi, mu-length*s[i])
	}
	balance(delta, w)
}
