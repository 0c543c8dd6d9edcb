package completion_test

import (
	"context"
	"fmt"
	"log"

	"github.com/frankwolfe/frankwolfe/completion"
)

func ExampleFit() {
	var cells []completion.Rating
	rate := func(user string, stars map[string]float64) {
		for item, value := range stars {
			cells = append(cells, completion.Rating{User: user, Item: item, Value: value})
		}
	}
	rate("u1", map[string]float64{"space": 5, "robots": 5, "romance": 1, "weddings": 1})
	rate("u2", map[string]float64{"space": 1, "robots": 1, "romance": 5, "weddings": 5})
	rate("u3", map[string]float64{"space": 5, "romance": 1})

	// With more ratings, leave the radius to validation.
	model, err := completion.Fit(context.Background(), completion.Collect(cells), &completion.Options{Radius: 5})
	if err != nil {
		log.Fatal(err)
	}
	picks, err := model.Recommend("u3", 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picks[0].Item)
	// Output: robots
}
