package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/set"
)

// prices turn a road's toll and its length into minutes. A NaN stands for the network's own factor, or 0.
type prices struct{ toll, distance float64 }

type reader struct {
	network
	prices
	// Nodes below firstThrough are zones. Trips are read from the origin, which is 0 before the first.
	firstThrough, origin int
	// The counts that the files give of themselves, or NaN.
	links, drivers float64
}

// readTNTP reads a network and its trips in the format of Transportation Networks for Research.
func readTNTP(netPath, tripsPath string, p prices) (*network, error) {
	n := &reader{prices: p, links: math.NaN(), drivers: math.NaN()}
	if err := eachLine(netPath, n.addRoad); err != nil {
		return nil, err
	}
	if len(n.roads) == 0 {
		return nil, fmt.Errorf("%s has no roads", netPath)
	}
	if !math.IsNaN(n.links) && n.links != float64(len(n.roads)) {
		return nil, fmt.Errorf("%s has %d roads, and its <NUMBER OF LINKS> is %v; it may have been cut short",
			netPath, len(n.roads), n.links)
	}
	for _, link := range n.Links {
		if link.From < n.firstThrough {
			n.Terminals = append(n.Terminals, link.From)
		}
	}
	if err := eachLine(tripsPath, n.addTrips); err != nil {
		return nil, err
	}
	total := 0.0
	for _, trip := range n.Trips {
		total += trip.Amount
	}
	// Published totals are rounded to about seven digits.
	if math.Abs(total-n.drivers) > 1e-6*n.drivers {
		return nil, fmt.Errorf("%s has %.10g trips, and its <TOTAL OD FLOW> is %.10g; it may have been cut short",
			tripsPath, total, n.drivers)
	}
	return &n.network, nil
}

// addMetadata takes a line such as "<NUMBER OF LINKS> 76".
func (n *reader) addMetadata(line string) (err error) {
	key, value, _ := strings.Cut(line[1:], ">")
	switch {
	case key == "FIRST THRU NODE":
		n.firstThrough, err = node(value)
	case key == "NUMBER OF LINKS":
		n.links, err = amount(value)
	case key == "TOTAL OD FLOW":
		n.drivers, err = amount(value)
	case key == "TOLL FACTOR" && math.IsNaN(n.toll):
		n.toll, err = amount(value)
	case key == "DISTANCE FACTOR" && math.IsNaN(n.distance):
		n.distance, err = amount(value)
	}
	return err
}

// readFile unpacks a file that gzip has packed.
func readFile(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return data, err
	}
	packed, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = io.ReadAll(packed)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// eachLine visits the lines that are not blank or comments.
func eachLine(path string, visit func(string) error) error {
	data, err := readFile(path)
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

func node(field string) (int, error) {
	number, err := strconv.Atoi(strings.TrimSpace(field))
	if err != nil || number < 1 {
		return 0, fmt.Errorf("%q is not a node, which is a whole number from 1", field)
	}
	return number, nil
}

func amount(field string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
	if err != nil || !(x >= 0) || math.IsInf(x, 1) {
		return 0, fmt.Errorf("%q is not a number of 0 or more", field)
	}
	return x, nil
}

// addRoad takes a line of the network. A road takes free·(1 + b·(flow/capacity)^power) minutes.
func (n *reader) addRoad(line string) (err error) {
	if line[0] == '<' {
		return n.addMetadata(line)
	}
	fields := strings.Fields(strings.TrimSuffix(line, ";"))
	if len(fields) < 7 {
		return errors.New("a road needs from, to, capacity, length, free time, b and power")
	}
	var r road
	var link set.Link
	var capacity, b, length, toll float64
	var errs [8]error
	link.From, errs[0] = node(fields[0])
	link.To, errs[1] = node(fields[1])
	capacity, errs[2] = amount(fields[2])
	r.free, errs[3] = amount(fields[4])
	b, errs[4] = amount(fields[5])
	r.power, errs[5] = amount(fields[6])
	if n.distance > 0 {
		length, errs[6] = amount(fields[3])
		r.fixed += n.distance * length
	}
	if n.toll > 0 && len(fields) < 9 {
		return errors.New("a price for tolls needs a toll, in the ninth field")
	} else if n.toll > 0 {
		toll, errs[7] = amount(fields[8])
		r.fixed += n.toll * toll
	}
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	if b > 0 {
		if capacity == 0 {
			return errors.New("a road that can be congested needs a capacity above 0")
		}
		r.slope = r.free * b / math.Pow(capacity, r.power)
	}
	n.roads, n.Links = append(n.roads, r), append(n.Links, link)
	return nil
}

// addTrips takes a line of the trips: "Origin 3", or "4 : 120.5; 5 : 80;".
func (n *reader) addTrips(line string) (err error) {
	if line[0] == '<' {
		return n.addMetadata(line)
	}
	if number, ok := strings.CutPrefix(line, "Origin"); ok {
		n.origin, err = node(number)
		return err
	}
	for _, entry := range strings.Split(strings.TrimSuffix(line, ";"), ";") {
		destination, count, ok := strings.Cut(entry, ":")
		if !ok || n.origin == 0 {
			return errors.New(`want "Origin NODE", and after it "NODE : TRIPS;"`)
		}
		to, err1 := node(destination)
		drivers, err2 := amount(count)
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		if drivers > 0 {
			n.Trips = append(n.Trips, set.Trip{From: n.origin, To: to, Amount: drivers})
		}
	}
	return nil
}
