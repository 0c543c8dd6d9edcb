package main

import (
	"encoding/json"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/frankwolfe/frankwolfe/completion"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestListsAreServedAtOnce(t *testing.T) {
	var cells []completion.Rating
	for user, items := range map[string][]string{"ann": {"tea", "milk"}, "bob": {"tea", "milk", "sugar"}, "cat": {"beer", "nuts"}, "dan": {"beer"}, "eve": {"beer"}} {
		for _, item := range items {
			cells = append(cells, completion.Rating{User: user, Item: item, Value: 1})
		}
	}
	server := httptest.NewServer(handler(Must(completion.Fit(t.Context(), completion.Collect(cells), &completion.Options{Implicit: true}))))
	defer server.Close()
	var group sync.WaitGroup
	for range 5 {
		for query, want := range map[string]string{"user=ann": "sugar", "item=nuts": "beer", "user=zed": "beer"} {
			group.Go(func() {
				response := Must(server.Client().Get(server.URL + "/lists?" + query))
				defer func() { _ = response.Body.Close() }()
				var a answer
				if err := json.NewDecoder(response.Body).Decode(&a); err != nil || a.Items[0] != want || a.Known == (query == "user=zed") {
					t.Errorf("%s: got %+v, %v", query, a, err)
				}
			})
		}
	}
	group.Wait()
}
