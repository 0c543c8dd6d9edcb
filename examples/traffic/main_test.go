package main

// Braess (1968) has 83 minutes without the new road, and 92 with it.
func Example() {
	main()
	// Output:
	// converged: flows [3.0 3.0 3.0 3.0], 83 minutes each
	// converged: flows [4.0 2.0 2.0 4.0 2.0], 92 minutes each
}
