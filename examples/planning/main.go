// Command planning is a service that plans a workshop's week. Post it the products and the resources:
//
//	go run ./examples/planning -listen localhost:8080
//	curl localhost:8080/plan -d '{"products": [{"name": "chairs", "profit": 45, "uses": {"wood": 5}}], "stock": {"wood": 400}}'
//
// It answers with how much to make of each, and what one more unit of each resource would be worth.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"log"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/program"
)

type request struct {
	Products []struct {
		Name string
		// Profit is that of one unit, and Ordered is how many must be made.
		Profit, Ordered float64
		Uses            map[string]float64
	}
	Stock map[string]float64
}

// model states the plan. A resource that is not in stock has none to give.
func (r *request) model() *program.Model {
	var m program.Model
	var profit program.Expr
	used := map[string]program.Expr{}
	for _, p := range r.Products {
		made := m.AddVar(p.Name, p.Ordered, program.Inf)
		profit = profit.Plus(made.Times(p.Profit))
		for resource, amount := range p.Uses {
			used[resource] = used[resource].Plus(made.Times(amount))
		}
	}
	for _, resource := range slices.Sorted(maps.Keys(used)) {
		m.AtMost(resource, used[resource], r.Stock[resource])
	}
	m.Max(profit)
	return &m
}

func plan(w http.ResponseWriter, r *http.Request) {
	reply := func(code int, body map[string]any) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(code)
		if err := json.NewEncoder(w).Encode(body); err != nil {
			log.Print(err)
		}
	}
	var asked request
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<20)).Decode(&asked); err != nil {
		reply(http.StatusBadRequest, map[string]any{"error": err.Error()})
		return
	}
	s, err := asked.model().Solve(r.Context(), &frankwolfe.Settings{TimeLimit: 5 * time.Second})
	switch short, isInfeasible := errors.AsType[*program.InfeasibleError](err); {
	case isInfeasible:
		reply(http.StatusConflict, map[string]any{"error": "the orders need more than is in stock", "short": short.Conflict})
	case err != nil:
		reply(http.StatusBadRequest, map[string]any{"error": err.Error()})
	case s.Status != frankwolfe.Converged:
		reply(http.StatusServiceUnavailable, map[string]any{"error": "no plan was proven best: " + s.Status.String()})
	default:
		named := s.ByName()
		reply(http.StatusOK, map[string]any{"profit": s.Objective, "make": named.Values, "worth": named.Duals})
	}
}

func main() {
	listen := flag.String("listen", "localhost:8080", "the address to listen on")
	flag.Parse()
	http.HandleFunc("POST /plan", plan)
	server := &http.Server{Addr: *listen, ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}
