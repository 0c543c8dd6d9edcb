// Serve answers with a model's lists over HTTP, on loopback:
//
//	fw complete examples/synthetic-ratings.csv --implicit --model model.npz
//	go run ./examples/serve model.npz
//	curl 'localhost:8080/lists?user=u7'
//	curl 'localhost:8080/lists?item=film-3&item=film-12'
//
// The second asks for a basket, or for a visitor whom the model has never seen.
// A model is safe for concurrent use, so the handler needs no lock. When the file is replaced, as by
// 'fw update', the new model is loaded beside the old, which answers until then.
package main

import (
	"encoding/json"
	"log"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"github.com/frankwolfe/frankwolfe/completion"
)

type answer struct {
	// Known is false if the items are only the popular ones.
	Known bool     `json:"known"`
	Items []string `json:"items"`
}

func list(model *completion.Model, id string, basket []string) (a answer, err error) {
	user := model.User(id)
	if len(basket) > 0 {
		history := map[string]float64{}
		for _, item := range basket {
			history[item]++
		}
		if user, err = model.NewUser(history); err != nil {
			return a, err
		}
	}
	picks, err := user.Recommend(10, nil)
	a.Known, a.Items = user.Known(), []string{}
	for _, pick := range picks {
		a.Items = append(a.Items, pick.Item)
	}
	return a, err
}

// served is the latest model that could be read from a file.
type served struct {
	atomic.Pointer[completion.Model]
	path string
	file os.FileInfo // as it was last tried
}

// refresh loads the file if it has changed. After an error, the model stays as it is.
func (s *served) refresh() error {
	now, err := os.Stat(s.path)
	if err != nil || s.file != nil && os.SameFile(now, s.file) && now.ModTime().Equal(s.file.ModTime()) && now.Size() == s.file.Size() {
		return err
	}
	s.file = now
	model, err := completion.Load(s.path)
	if err == nil {
		s.Store(model)
	}
	return err
}

func handler(model *served) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /lists", func(w http.ResponseWriter, r *http.Request) {
		a, err := list(model.Load(), r.URL.Query().Get("user"), r.URL.Query()["item"])
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		if err := json.NewEncoder(w).Encode(a); err != nil {
			log.Print(err)
		}
	})
	return mux
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("name a model of 'fw complete --implicit'")
	}
	model := &served{path: os.Args[1]}
	if err := model.refresh(); err != nil {
		log.Fatal(err)
	}
	go func() {
		for range time.Tick(time.Second) {
			if err := model.refresh(); err != nil {
				log.Print(err)
			}
		}
	}()
	server := &http.Server{Addr: "127.0.0.1:8080", Handler: handler(model), ReadHeaderTimeout: 5 * time.Second}
	log.Printf("listening on http://%s/lists", server.Addr)
	log.Fatal(server.ListenAndServe())
}
