package space

// Limits are bounds on each coordinate. The zero value has none.
type Limits struct{ Lower, Upper []float64 }

// Clamp brings x within the limits.
func (l Limits) Clamp(x []float64) {
	for i, lower := range l.Lower {
		if x[i] < lower {
			x[i] = lower
		} else if x[i] > l.Upper[i] {
			x[i] = l.Upper[i]
		}
	}
}
