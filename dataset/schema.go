package dataset

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// Selection says what to make of a table's columns. Names match exactly or,
// failing that, without regard to case and spaces.
type Selection struct {
	// Target is the column to predict. The default is the last.
	Target string
	// Binary says that the target must have two values, which may be text.
	Binary bool
	// Weights names a column of row weights.
	Weights string
	// Features lists the columns to use. The default is all the others, but for
	// those in Drop and those that look like a counter, an id or a date.
	Features, Drop []string
	// Categorical lists columns to treat as categories although they hold numbers.
	Categorical []string

	// Labelled is Binary for two or more values, and Counts says that the target must not be negative.
	Labelled, Counts bool
	// FoldBy names a column that labels the rows for cross-validation. It is no feature, unless Features lists it.
	FoldBy string
	// FoldsInOrder says that those labels are times: numbers, dates, or any text if the rows are in order.
	FoldsInOrder bool
	// Offset names a column that is added to each row's score, and Exposure one whose logarithm is. Neither is a feature.
	Offset, Exposure string
	// Occurring lets a very wide sparse table do without the columns that it never mentions, if those are nearly all.
	Occurring bool
	// Like, if not nil, is the schema of a model to continue. Its features are the default, and each is read as it was then.
	Like *Schema
	// Positive names the label of a Binary target that is to be the positive one. The default is the larger, or the later.
	Positive string
	// Amounts is Counts for the Tweedie loss, and AboveZero for the Gamma loss, which takes no zeros.
	Amounts, AboveZero bool
}

// Schema records how a table became a [Design], so that new data can be treated alike.
type Schema struct {
	// Columns lists those of the table, in order.
	Columns  []string  `json:"columns"`
	Features []Feature `json:"features"`
	Target   string    `json:"target"`
	// Labels holds the values of a target of labels, which become 0, 1 and so on.
	Labels  []string `json:"labels,omitempty"`
	Missing Missing  `json:"missing,omitempty"`
	// Offset and Exposure name the columns that Design.Offset is made of, if any.
	Offset   string `json:"offset,omitempty"`
	Exposure string `json:"exposure,omitempty"`
	// Weights names the column of those, which a table to test on has too. NA is Options.NA.
	Weights string `json:"weights,omitempty"`
	NA      string `json:"na,omitempty"`
}

// Feature is a column in use. It becomes one column of the design or, if it has Levels, one for each.
type Feature struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
	// Means has the mean of each of those columns, which stands in for a missing cell under [Mean].
	Means []float64 `json:"means"`
	// Unit is what may follow each number, such as kg. Blank says that an empty cell is the level "(blank)".
	Unit  string `json:"unit,omitempty"`
	Blank bool   `json:"blank,omitempty"`
	// Frequent says that Levels has only the values that recur, of a column in which most do not.
	Frequent bool `json:"frequent,omitempty"`
	// Unused counts the levels that [Schema.Pruned] has left out.
	Unused int `json:"unused,omitempty"`
	// Range holds a column of numbers, rounded outwards. It tells a mark for missing, such as −9999, in new rows.
	Range []float64 `json:"range,omitempty"`
}

// noLevel stands in a feature that has none left.
const noLevel = "(none)"

// Pruned returns the schema less the levels that a model does not use, so that it does not give their text away. Used
// is asked about places in Names. It also returns the place there of each name that is left.
func (s *Schema) Pruned(used func(place int) bool) (_ *Schema, kept []int) {
	pruned, first := *s, 0
	pruned.Features = slices.Clone(s.Features)
	for k, f := range s.Features {
		places := f.needed(func(level int) bool { return used(first + level) })
		own := &pruned.Features[k]
		if f.Levels != nil {
			own.Levels, own.Means, own.Unused = nil, nil, f.Unused+len(f.Levels)-len(places)
		}
		for _, level := range places {
			if kept = append(kept, first+level); f.Levels != nil {
				own.Levels, own.Means = append(own.Levels, f.Levels[level]), append(own.Means, f.Means[level])
			}
		}
		if places == nil {
			own.Levels, own.Means, kept = []string{noLevel}, []float64{0}, append(kept, first)
		}
		first += max(1, len(f.Levels))
	}
	return &pruned, kept
}

// needed returns the levels that are used, and those that would be taken for one of them, or for a missing cell, if they were not listed.
func (f *Feature) needed(used func(level int) bool) (places []int) {
	if f.Levels == nil {
		return []int{0}
	}
	spellings := map[string]bool{}
	for level, name := range f.Levels {
		if used(level) && !f.Frequent {
			spellings[anySpelling(name)] = true
		}
	}
	for level, name := range f.Levels {
		if used(level) || name == blankLevel || cell.IsBlank(name) || spellings[anySpelling(name)] {
			places = append(places, level)
		}
	}
	return places
}

// Names returns those of the design's columns. A category's is "feature=level".
func (s *Schema) Names() []string {
	var names []string
	for _, f := range s.Features {
		if f.Levels == nil {
			names = append(names, f.Name)
		}
		for _, level := range f.Levels {
			names = append(names, f.Name+"="+level)
		}
	}
	return names
}

// Find returns the places in Names of a feature's columns, or of one category such as "feature=level". It matches as a [Selection] does.
func (s *Schema) Find(name string) ([]int, error) {
	names, places := s.Names(), [][]int{}
	for j := range names {
		places = append(places, []int{j})
	}
	first := 0
	for _, f := range s.Features {
		if f.Levels != nil && !slices.Contains(names, f.Name) {
			names, places = append(names, f.Name), append(places, slices.Concat(places[first:first+len(f.Levels)]...))
		}
		first += max(1, len(f.Levels))
	}
	k, err := newDirectory(names).find(name)
	if err != nil {
		return nil, err
	}
	return places[k], nil
}

// expect says what a table that s applies to looks like. S may be nil.
func (s *Schema) expect() (e frame.Expect) {
	if s == nil {
		return e
	}
	for _, f := range s.Features {
		e.Columns = append(e.Columns, f.Name)
	}
	// A row of words that lacks those names is data, if the model's table had no header or the row has its categories.
	e.AreNames = func(cells []string) bool {
		return !slices.Contains(s.Columns, "x1") && !slices.ContainsFunc(s.Features, func(f Feature) bool {
			return slices.ContainsFunc(cells, func(text string) bool { return slices.Contains(f.Levels, text) })
		})
	}
	return e
}
