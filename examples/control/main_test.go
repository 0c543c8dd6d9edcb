package main

func Example() {
	main()
	// Output:
	// 0 s: at  4.00 m with  0.00 m/s, push -2.00 (converged)
	// 1 s: at  3.14 m with -1.50 m/s, push  0.00 (converged)
	// 2 s: at  1.64 m with -1.50 m/s, push  0.00 (converged)
	// 3 s: at  0.27 m with -0.73 m/s, push  1.59 (converged)
	// 4 s: at -0.00 m with -0.01 m/s, push  0.09 (converged)
	// 5 s: at -0.00 m with  0.00 m/s, push -0.01 (converged)
}
