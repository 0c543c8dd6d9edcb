package main

// The optimal design has a quarter at each of ±1 and ±1/√5 = ±0.447.
func Example() {
	main()
	// Output:
	// converged
	// 25% of the measurements at -1.00
	// 23% of the measurements at -0.45
	//  2% of the measurements at -0.44
	//  2% of the measurements at  0.44
	// 23% of the measurements at  0.45
	// 25% of the measurements at  1.00
}
