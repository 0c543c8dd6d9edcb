package main

// SciPy's SLSQP gives the same shares.
func Example() {
	main()
	// Output:
	// converged
	// bonds       35.0%
	// utilities   27.4%
	// industry    18.4%
	// technology  19.2%
	// mining       0.0%
}
