package main

// The mean of cos x under the standard normal distribution is 1/√e.
func Example() {
	main()
	// Output:
	// converged with under 30 points: true
	// their mean of cos x: 0.61
	// the true one:        0.61
}
