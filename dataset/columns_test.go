package dataset_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/dataset"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestColumnsInMemoryAreReadAsTheirFileIs(t *testing.T) {
	const file = "town,share,ward,size,y\nsouth,5%,b,1.5,1\n,10%,a,,3\nnorth,NA,,2,2\nsouth,20%,a,4,5\n"
	options := &dataset.Options{Missing: dataset.Mean, Stdin: strings.NewReader(file)}
	want := Must(Must(dataset.ReadTable("-", options)).Design(dataset.Selection{}))
	got := Must(Must(dataset.NewTable([]dataset.Column{
		{Name: "town", Texts: []string{"south", " ", "north", "south"}},
		{Name: "share", Texts: []string{"5%", "10%", "NA", "20%"}},
		{Name: "ward", Texts: []string{"unused", "a", "b"}, Codes: []int32{2, 1, -1, 1}},
		{Name: "size", Numbers: []float64{1.5, math.NaN(), 2, 4}},
		{Name: "y", Numbers: []float64{1, 3, 2, 5}},
	}, options)).Design(dataset.Selection{}))
	if !reflect.DeepEqual(got.Schema, want.Schema) || !mat.Equal(got.X, want.X) || len(got.Schema.Names()) != 8 {
		t.Errorf("got %v and %v, want %v and %v", got.Schema, got.X, want.Schema, want.X)
	}
}

func TestColumnsThatDisagreeAreRefused(t *testing.T) {
	for message, columns := range map[string][]dataset.Column{
		"has 1 rows": {{Numbers: []float64{1, 2}}, {Texts: []string{"a"}}},
		"no place":   {{Texts: []string{"a"}, Codes: []int32{1}}},
		"both":       {{Numbers: []float64{1}, Texts: []string{"a"}}},
		"no ":        nil,
	} {
		if _, err := dataset.NewTable(columns, nil); !errors.Is(err, dataset.ErrMalformed) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}
