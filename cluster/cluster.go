// Package cluster is what several processes need in order to read ratings and fit a
// completion model together: see the field Group of dataset.Options and of completion.Options.
// Package mpi, below this one, provides it.
package cluster

// Group is processes that run the same program. Each must make the same calls in the
// same order, one at a time. A call that cannot be completed ends all the processes, so none returns an error.
type Group interface {
	// Rank is the number of this process, from 0, and Size the number of all.
	Rank() int
	Size() int
	// Sum and Sum32 replace x by its sum over the processes. All get the same bits, and get them again in another run.
	Sum(x []float64)
	Sum32(x []float32)
	// Gather fills all with what each process owns, in order. Process k owns counts[k] entries, of unit bytes each.
	Gather(all, own []byte, unit int, counts []int)
	// Exchange sends the next sendCounts[k] entries of send to each process k in turn,
	// and fills received with the receiveCounts[k] that each sends to this one.
	Exchange(received, send []byte, unit int, receiveCounts, sendCounts []int)
}
