package main

func Example() {
	main()
	// Output: stationary: 100 of 100 points matched, with a distortion of 0.000
}
