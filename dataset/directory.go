package dataset

import (
	"errors"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// directory finds columns by name.
type directory struct {
	names         []string
	exact, folded map[string]int
}

const twice = -1

func newDirectory(names []string) *directory {
	d := &directory{names: names, exact: make(map[string]int, len(names))}
	for j, name := range names {
		if _, seen := d.exact[name]; seen {
			j = twice
		}
		d.exact[name] = j
	}
	return d
}

func (d *directory) find(name string) (int, error) {
	if d.exact == nil {
		*d = *newDirectory(d.names)
	}
	j, ok := d.exact[name]
	if !ok && d.folded == nil {
		folded := make([]string, len(d.names))
		for j, name := range d.names {
			folded[j] = cell.Fold(name)
		}
		d.folded = newDirectory(folded).exact
	}
	if !ok {
		j, ok = d.folded[cell.Fold(name)]
	}
	if !ok && len(d.names) > 0 && cell.Fold(name) != "" {
		// A first name may have kept a mark that the caller leaves out, or lost NumPy's.
		j, ok = 0, cell.Unmarked(d.names[0]) == cell.Fold(name) || "# "+cell.Fold(d.names[0]) == cell.Fold(name)
	}
	switch {
	case !ok:
		return 0, fault.New(ErrColumn, "there is no column %s; %s", suggest.Quote(name), suggest.Hint(name, d.names))
	case j == twice:
		return 0, fault.New(ErrAmbiguous, "more than one column is named %s; rename one", suggest.Quote(name))
	}
	return j, nil
}

func (d *directory) findAll(names []string) ([]int, error) {
	var found []int
	var errs []error
	for _, name := range names {
		j, err := d.find(name)
		found, errs = append(found, j), append(errs, err)
	}
	return found, errors.Join(errs...)
}

// findIfNamed is find, with −1 for no name.
func (d *directory) findIfNamed(name string) (int, error) {
	if name == "" {
		return -1, nil
	}
	return d.find(name)
}
