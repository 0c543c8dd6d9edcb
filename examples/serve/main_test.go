package main

import (
	"encoding/json"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/frankwolfe/frankwolfe/completion"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func shop(t *testing.T) *served {
	t.Helper()
	var cells []completion.Rating
	for user, items := range map[string][]string{"ann": {"tea", "milk"}, "bob": {"tea", "milk", "sugar"}, "cat": {"beer", "nuts"}, "dan": {"beer"}, "eve": {"beer"}} {
		for _, item := range items {
			cells = append(cells, completion.Rating{User: user, Item: item, Value: 1})
		}
	}
	s := &served{path: filepath.Join(t.TempDir(), "model.npz")}
	Check(t, Must(completion.Fit(t.Context(), completion.Collect(cells), &completion.Options{Implicit: true})).Save(s.path))
	Check(t, s.refresh())
	return s
}

func TestAReplacedFileDropsNoRequest(t *testing.T) {
	s := shop(t)
	knows := func() bool {
		recorder := httptest.NewRecorder()
		handler(s).ServeHTTP(recorder, httptest.NewRequestWithContext(t.Context(), "GET", "/lists?user=zed", nil))
		var a answer
		if err := json.Unmarshal(recorder.Body.Bytes(), &a); err != nil || len(a.Items) == 0 {
			t.Errorf("got %q", recorder.Body)
		}
		return a.Known
	}
	var group sync.WaitGroup
	var done atomic.Bool
	group.Go(func() {
		for !done.Load() {
			knows()
		}
	})
	Check(t, os.WriteFile(s.path, []byte("PK, and cut short"), 0o600))
	if s.refresh() == nil || knows() {
		t.Error("a damaged file was taken")
	}
	Check(t, Must(s.Load().Update(t.Context(), completion.Collect([]completion.Rating{{User: "zed", Item: "tea", Value: 1}}), nil)).Save(s.path))
	if err := s.refresh(); err != nil || !knows() {
		t.Errorf("the new file was not taken: %v", err)
	}
	done.Store(true)
	group.Wait()
}

func TestListsAreServedAtOnce(t *testing.T) {
	server := httptest.NewServer(handler(shop(t)))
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
