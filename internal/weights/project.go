package weights

// Project stores in delta the step nearest to −length·s, which is
// δᵢ = max(−wᵢ, μ − length·sᵢ) for the μ that makes the sum 0.
//
// If slack is not -1, changing that weight counts as no distance. It is the
// origin's, which takes up what the others leave without moving the point.
func Project(delta, w, s []float64, length float64, slack int) {
	// Start with all the weights free, and fix those that reach zero. Each
	// round lowers μ, so that none comes free again (Michelot, 1986).
	var mu float64
	for round, before := 0, len(w)+1; ; round++ {
		sum, free := 0.0, 0
		for i, wi := range w {
			if i != slack && (round == 0 || mu-length*s[i] > -wi) {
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
	spare := slack >= 0 && length*s[slack] < mu
	if spare {
		mu = length * s[slack]
	}
	sum := 0.0
	for i, wi := range w {
		if delta[i] = -wi; i != slack {
			delta[i] = max(-wi, mu-length*s[i])
			sum += delta[i]
		}
	}
	if spare {
		delta[slack] = max(-w[slack], -sum)
	}
	balance(delta, w)
}
