package main

// With x[0] at its bound, the best x[1] is half of it.
func Example() {
	main()
	// Output:
	// free:    [2.000 1.000]
	// bounded: [1.000 0.500], converged
}
