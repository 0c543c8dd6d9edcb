package ldl

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// update is the part of L·D·Lᵀ that an earlier supernode has in a later one. It has the source's rows from the given one
// on, of which the first so many are columns of the target.
type update struct{ source, from, columns int32 }

// A supernode of one column with at most thinColumn rows is thin. It makes its few updates at once, in places that are
// listed, where any other waits for each target to ask.
const thinColumn = 6

// divide sorts the supernodes into branches, which are whole subtrees and so can be factored side by side, and the trunk
// that is left. It returns the branch of each, or none. All that depends on the pattern alone.
func (a *Analysis) divide() (branchOf []int32) {
	// Threads repay from so much work, and so much for each number. A branch has about one share of it all.
	const leastWork, leastPerEntry, shares, negligible = 1e7, 10, 24, 1e-4
	branchOf = make([]int32, len(a.supernodes))
	if a.Work < leastWork || a.Work < leastPerEntry*float64(a.size) {
		a.trunk = make([]int32, len(branchOf))
		for k := range branchOf {
			branchOf[k], a.trunk[k] = none, int32(k)
		}
		return branchOf
	}
	// The work of a subtree is that of the updates that stay within it, and those have at most its own columns.
	const perEntry = 30 // what an entry costs besides, in multiplications
	work, columns, total := make([]float64, len(branchOf)), make([]float64, len(branchOf)), 0.0
	for k := range a.supernodes {
		s := &a.supernodes[k]
		height := float64(len(s.rows))
		columns[k] += float64(s.width)
		own := float64(s.width) * height * (min(height, columns[k])/2 + perEntry)
		work[k], total = work[k]+own, total+own
		if parent := a.parent(s); parent != none {
			work[parent], columns[parent] = work[parent]+work[k], columns[parent]+columns[k]
		}
	}
	count, filled := int32(0), 0.0
	for k := len(branchOf) - 1; k >= 0; k-- {
		switch parent := a.parent(&a.supernodes[k]); {
		case parent != none && branchOf[parent] != none:
			branchOf[k] = branchOf[parent]
		case work[k] > total/shares || work[k] < negligible*total:
			branchOf[k] = none
		default:
			if filled == 0 || filled+work[k] > total/shares {
				count, filled = count+1, 0
			}
			branchOf[k], filled = count-1, filled+work[k]
		}
	}
	a.branches = make([][]int32, count)
	for k, branch := range branchOf {
		if branch == none {
			a.trunk = append(a.trunk, int32(k))
		} else {
			a.branches[branch] = append(a.branches[branch], int32(k))
		}
	}
	return branchOf
}

func (a *Analysis) parent(s *supernode) int32 {
	if len(s.rows) == s.width {
		return none
	}
	return a.owner[s.rows[s.width]]
}

// schedule lists the updates of each supernode, in the order of their sources. A thin one must not reach out of its branch.
func (a *Analysis) schedule() {
	branchOf, places := a.divide(), 0
	ends := make([]int, len(a.supernodes)+1)
	for k := range a.supernodes {
		s := &a.supernodes[k]
		height := len(s.rows)
		s.thin = s.width == 1 && height <= thinColumn && branchOf[k] == branchOf[a.owner[s.rows[height-1]]]
		if s.thin {
			s.places, places = places, places+height*(height-1)/2
		} else {
			a.eachUpdate(int32(k), func(target int32, _ update) { ends[target+1]++ })
		}
	}
	for k := range a.supernodes {
		ends[k+1] += ends[k]
	}
	a.updates, a.thinPlaces = make([]update, ends[len(a.supernodes)]), kernel.Make[place](places)[:0]
	for k := range a.supernodes {
		s := &a.supernodes[k]
		s.lastUpdate = ends[k]
		if s.thin {
			a.locateThin(s)
			continue
		}
		a.eachUpdate(int32(k), func(target int32, u update) {
			a.updates[ends[target]] = u
			ends[target]++
		})
	}
}

func (a *Analysis) eachUpdate(source int32, visit func(target int32, u update)) {
	rows := a.supernodes[source].rows
	for from := a.supernodes[source].width; from < len(rows); {
		target, end := a.owner[rows[from]], from+1
		for end < len(rows) && a.owner[rows[end]] == target {
			end++
		}
		visit(target, update{source, int32(from), int32(end - from)})
		from = end
	}
}

// updatesOf returns those that supernode k takes.
func (a *Analysis) updatesOf(k int32) []update {
	if k == 0 {
		return nil
	}
	return a.updates[a.supernodes[k-1].lastUpdate:a.supernodes[k].lastUpdate]
}

// locateThin finds the places that a thin supernode updates.
func (a *Analysis) locateThin(s *supernode) {
	for k, j := range s.rows[1:] {
		target := &a.supernodes[a.owner[j]]
		at := int(j) - target.first
		column := target.start + at*len(target.rows)
		a.thinPlaces = append(a.thinPlaces, place(column+at))
		for _, i := range s.rows[2+k:] {
			at = find(target.rows, at+1, i)
			a.thinPlaces = append(a.thinPlaces, place(column+at))
		}
	}
}

// find returns the place of the first of the sorted rows, from the given one on, that is not below row.
func find(rows []int32, from int, row int32) int {
	for count := len(rows) - from; count > 0; {
		half := count / 2
		if rows[from+half] < row {
			from += count - half
		}
		count = half
	}
	return from
}
