// Package dataset reads tables and ratings from files.
package dataset

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// Design is a table as numbers.
type Design struct {
	Names  []string
	Target string
	X      mat.Matrix
	Y      []float64
}

// Ratings lists observed cells.
type Ratings struct {
	Users, Items []string
	User, Item   []int32
	Value        []float64
}

func records(path string) ([][]string, error) {
	text, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	rows, err := csv.NewReader(text).ReadAll()
	if err == nil && (len(rows) < 2 || len(rows[0]) < 2) {
		err = fmt.Errorf("%s has too few rows or columns", path)
	}
	return rows, err
}

// ReadDesign reads a numeric CSV file with a header.
func ReadDesign(path, target string) (*Design, error) {
	rows, err := records(path)
	if err != nil {
		return nil, err
	}
	at := len(rows[0]) - 1
	if target != "" {
		if at = slices.Index(rows[0], target); at < 0 {
			return nil, fmt.Errorf("%s has no column %q", path, target)
		}
	}
	d := &Design{Target: rows[0][at], Names: slices.Delete(slices.Clone(rows[0]), at, at+1)}
	var x []float64
	for i, row := range rows[1:] {
		for j, field := range row {
			v, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, fmt.Errorf("%s, line %d, column %q: %q is not a number", path, i+2, rows[0][j], field)
			}
			if j == at {
				d.Y = append(d.Y, v)
			} else {
				x = append(x, v)
			}
		}
	}
	d.X = mat.NewDense(len(d.Y), len(d.Names), x)
	return d, nil
}

// ReadRatings reads a CSV file of user, item and rating.
func ReadRatings(path string) (*Ratings, error) {
	rows, err := records(path)
	if err != nil {
		return nil, err
	}
	r, index := &Ratings{}, [2]map[string]int32{{}, {}}
	for i, row := range rows {
		v, err := strconv.ParseFloat(row[min(2, len(row)-1)], 64)
		if err != nil || len(row) < 3 {
			return nil, fmt.Errorf("%s, line %d: the third field must be a rating", path, i+1)
		}
		for k, ids := range []*[]string{&r.Users, &r.Items} {
			if _, ok := index[k][row[k]]; !ok {
				index[k][row[k]], *ids = int32(len(*ids)), append(*ids, row[k])
			}
		}
		r.User, r.Item, r.Value = append(r.User, index[0][row[0]]), append(r.Item, index[1][row[1]]), append(r.Value, v)
	}
	return r, nil
}
