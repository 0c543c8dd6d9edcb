package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
)

// maxNodes keeps a mistyped node from taking all the memory.
const maxNodes = 1 << 20

// readTNTP reads a network and its trips in the format of Transportation Networks for Research.
func readTNTP(netPath, tripsPath string) (*network, error) {
	n := &network{}
	if err := eachLine(netPath, n.addRoad); err != nil {
		return nil, err
	}
	if len(n.roads) == 0 {
		return nil, fmt.Errorf("%s has no roads", netPath)
	}
	origin := -1
	return n, eachLine(tripsPath, func(line string) error { return n.addTrips(line, &origin) })
}

// eachLine visits the lines that are not blank or comments.
func eachLine(path string, visit func(string) error) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for k, line := range strings.Split(strings.TrimPrefix(string(data), "\ufeff"), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '~' {
			continue
		}
		if err := visit(line); err != nil {
			return fmt.Errorf("%s, line %d: %w", path, k+1, err)
		}
	}
	return nil
}

// node reads a node's number, which counts from 1, and makes room for it.
func (n *network) node(field string) (int, error) {
	number, err := strconv.Atoi(strings.TrimSpace(field))
	if err != nil || number < 1 || number > maxNodes {
		return 0, fmt.Errorf("%q is not a node from 1 to %d", field, maxNodes)
	}
	for len(n.trips) < number {
		n.trips = append(n.trips, nil)
	}
	return number - 1, nil
}

func amount(field string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
	if err != nil || !(x >= 0) || math.IsInf(x, 1) {
		return 0, fmt.Errorf("%q is not a number of 0 or more", field)
	}
	return x, nil
}

// addRoad takes a line of the network. A road takes free·(1 + b·(flow/capacity)^power) minutes.
func (n *network) addRoad(line string) (err error) {
	if first, ok := strings.CutPrefix(line, "<FIRST THRU NODE>"); ok {
		n.firstThrough, err = n.node(first)
	}
	if line[0] == '<' {
		return err
	}
	fields := strings.Fields(strings.TrimSuffix(line, ";"))
	if len(fields) < 7 {
		return errors.New("a road needs from, to, capacity, length, free time, b and power")
	}
	var r road
	var capacity, b float64
	var errs [6]error
	r.from, errs[0] = n.node(fields[0])
	r.to, errs[1] = n.node(fields[1])
	capacity, errs[2] = amount(fields[2])
	r.free, errs[3] = amount(fields[4])
	b, errs[4] = amount(fields[5])
	r.power, errs[5] = amount(fields[6])
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	if b > 0 {
		if capacity == 0 {
			return errors.New("a road that can be congested needs a capacity above 0")
		}
		r.slope = r.free * b / math.Pow(capacity, r.power)
	}
	n.roads = append(n.roads, r)
	return nil
}

// addTrips takes a line of the trips: "Origin 3", or "4 : 120.5; 5 : 80;".
func (n *network) addTrips(line string, origin *int) (err error) {
	if line[0] == '<' {
		return nil
	}
	if number, ok := strings.CutPrefix(line, "Origin"); ok {
		*origin, err = n.node(number)
		return err
	}
	for _, entry := range strings.Split(strings.TrimSuffix(line, ";"), ";") {
		node, count, ok := strings.Cut(entry, ":")
		if !ok || *origin < 0 {
			return errors.New(`want "Origin NODE", and after it "NODE : TRIPS;"`)
		}
		to, err1 := n.node(node)
		drivers, err2 := amount(count)
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		if drivers > 0 {
			n.trips[*origin] = append(n.trips[*origin], trip{to, drivers})
		}
	}
	return nil
}
