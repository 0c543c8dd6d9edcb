package main

// Clarabel, through CVXPY, gives the same shares.
func Example() {
	main()
	// Output:
	//               [     cash     bonds     power     steel     chips  software]
	// long only     [      0.0      11.5      23.5      17.5      24.5      23.0] converged
	// sectors       [      0.0      12.7      31.1      26.2      16.8      13.2] converged
	// trading costs [      0.0      30.0      20.0      20.0      17.1      12.9] converged
	// risk 12%      [      0.0      35.2      20.0      20.0      13.1      11.6] converged
	// risk 10%      [      0.0      46.5      20.0      13.8      10.0       9.8] converged
	// risk 8%       [      0.0      58.0      20.0       9.1       6.6       6.3] converged
}
