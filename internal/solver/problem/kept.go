package problem

// Keeper is a set that is solved on again and again, with one objective. Between calls of frankwolfe.Minimize, its owner
// may change in place the bounds of its Joined, and the objective's Costs. Each call goes on from the last answer,
// and its result lasts only until the next.
type Keeper interface{ Kept() *Kept }

// Kept is where frankwolfe.Minimize stays between those calls.
type Kept struct {
	Solver any
	// Changed is for the owner to set, if more has: then the objective and the set are resolved anew.
	Changed bool
}
