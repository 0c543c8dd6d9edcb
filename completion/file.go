package completion

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// ErrFormat marks a model file that is damaged, of another kind, or of a newer version.
var ErrFormat = errors.New("not a usable model file")

const formatName, formatVersion = "frankwolfe-completion", 5

// header is the JSON in the member "meta". docs/formats.md describes the file.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	fitting.Saved
	Implicit      bool         `json:"implicit,omitempty"`
	Counts        Counts       `json:"counts,omitempty"`
	MinRating     *float64     `json:"min_rating,omitempty"`
	Loss          Loss         `json:"loss"`
	Rho           float64      `json:"rho"`
	Center        Center       `json:"center"`
	Radius        float64      `json:"radius"`
	Weighting     float64      `json:"weighting"`
	ItemWeighting *float64     `json:"item_weighting,omitempty"`
	Neighbours    float64      `json:"neighbours,omitempty"`
	ZerosSeen     bool         `json:"zeros_seen,omitempty"`
	Ridge         float64      `json:"refit"`
	Price         float64      `json:"price"`
	Prior         float64      `json:"prior,omitempty"`
	Scale         Scale        `json:"scale"`
	MixedUnits    bool         `json:"mixed_units"`
	Offset        float64      `json:"offset"`
	Mean          float64      `json:"mean"`
	Low           float64      `json:"low"`
	High          float64      `json:"high"`
	Path          []savedPoint `json:"path"`
	Choosing      bool         `json:"choosing"`
	Asked         asked        `json:"asked,omitzero"`
	Source        string       `json:"source"`
	Repeats       int          `json:"repeats"`
	Fingerprint   uint64       `json:"fingerprint,string"`
	Times         *savedTimes  `json:"times,omitempty"`
	Reading       Reading      `json:"reading,omitzero"`
	HasEvents     bool         `json:"has_events,omitempty"`
	Batches       []byte       `json:"batches,omitempty"`
	ChosenOn      extent       `json:"chosen_on,omitzero"`
}

// savedTimes describes the times of a ledger.
type savedTimes struct {
	Column    string  `json:"column"`
	Latest    float64 `json:"latest"`
	HalfLife  float64 `json:"half_life"`
	HabitLife float64 `json:"habit_half_life"`
}

type savedPoint struct {
	Radius     float64 `json:"radius"`
	Rank       int     `json:"rank"`
	RMSE       float64 `json:"rmse"`
	OverBudget bool    `json:"over_budget"`
	NDCG       float64 `json:"ndcg,omitempty"`
}

// Save writes the model to a file, whole or not at all. NumPy opens it as an .npz.
//
// If the model descends from a file, the new one is no more open than that. An updated model does not replace the file
// that it came from if another program has done so meanwhile: that is [ErrChanged].
func (m *Model) Save(path string) error {
	if m.factors == nil {
		return errNotFitted
	}
	if m.unlisted {
		return fitting.Invalid("a model from LoadToResume is not whole, and cannot be saved")
	}
	meta, err := json.Marshal(m.header())
	if err != nil {
		return err
	}
	begun := false
	if m.ranks.Rank() == 0 {
		err = m.files.Write(path, m.updated && !isWrecked(path), func(w io.Writer) error {
			begun = true
			a := &archiveWriter{zip: zip.NewWriter(w), sum: sha256.New()}
			m.putAll(a, meta)
			return errors.Join(a.err, a.zip.Close())
		})
	}
	if !begun && !m.ranks.Alone() {
		m.putAll(&archiveWriter{sum: sha256.New(), err: io.ErrClosedPipe}, meta)
	}
	return m.ranks.Agree(err)
}

// isWrecked reports whether a file is no archive, so that nothing is lost with it.
func isWrecked(path string) bool {
	if safefile.IsStream(path) {
		return false
	}
	archive, err := zip.OpenReader(path)
	if err == nil {
		_ = archive.Close() // nothing was written
	}
	return errors.Is(err, zip.ErrFormat)
}

func (m *Model) header() *header {
	h := &header{
		Format: formatName, Version: formatVersion, ZerosSeen: m.zerosSeen, Saved: fitting.Save(&m.Report), Loss: m.Loss, Rho: m.Rho, Center: m.Center, Radius: m.Radius,
		Implicit: m.Implicit, Counts: m.Counts, MinRating: m.MinRating,
		Weighting: m.Weighting, Ridge: m.Ridge, Price: m.price, Scale: m.Scale, MixedUnits: m.MixedUnits, Offset: m.offset,
		Mean: m.mean, Low: m.low, High: m.high, Choosing: m.choosing, Asked: m.asked, Source: m.Source, Repeats: m.Repeats, Fingerprint: m.fingerprint,
		Neighbours: m.Neighbours, Prior: m.prior, Reading: m.Reading, HasEvents: m.ledger != nil, ChosenOn: m.chosenOn,
	}
	if m.Implicit {
		h.ItemWeighting = &m.ItemWeighting
	}
	if m.Timed() {
		_, latest := m.Times()
		h.Times = &savedTimes{m.TimeColumn, latest, m.HalfLife, m.ledger.HabitLife}
	}
	for _, mark := range m.batches {
		h.Batches = binary.LittleEndian.AppendUint64(h.Batches, mark)
	}
	for _, p := range m.Path {
		h.Path = append(h.Path, savedPoint(p))
	}
	return h
}

func (m *Model) putAll(a *archiveWriter, meta []byte) {
	var alone ranks.Ranks
	put(a, alone, "meta", meta)
	users, items := m.factors()
	a.putSide(m.ranks, "user", m.users, m.userBias, users)
	a.putSide(alone, "item", m.items, m.itemBias, items)
	putStarts(a, m.ranks, "seen_start", m.seen().Start)
	put(a, m.ranks, "seen_items", m.seen().Items)
	if m.refitted() {
		putMatrix(a, m.ranks, "first_stage_user_factors", m.unrefitted)
	}
	if m.Implicit {
		put(a, alone, "item_counts", m.itemCounts)
	}
	if m.Neighbours > 0 {
		put(a, m.ranks, "seen_strengths", m.seenStrengths())
	}
	if m.units != nil {
		for _, member := range unitMembers(m.units) {
			put(a, alone, member.name, *member.data)
		}
	}
	if l := m.ledger; l != nil && !m.Timed() {
		put(a, alone, "seen_totals", l.Total)
		put(a, alone, "seen_counts", l.Count)
	}
	if m.Timed() {
		j := m.ledger.Journal
		put(a, alone, "event_start", j.Start)
		put(a, alone, "event_times", j.Time)
		put(a, alone, "event_values", j.Value)
		put(a, alone, "event_counts", j.Merged)
	}
	put(a, alone, "sha256", a.sum.Sum(nil))
}

// seenStrengths returns those of the items that this rank's users have seen: none if all are 1. A checkpoint's hidden cells have 0.
func (m *Model) seenStrengths() (strengths []float64) {
	if m.log.Strengths == nil && len(m.log.Items) == m.Ratings {
		return nil
	}
	for u := range m.users {
		picks := m.log.Row(m.firstUser + u)
		for _, i := range m.seen().Of(u) {
			strengths = append(strengths, picks.Of(i))
		}
	}
	return strengths
}

type member struct {
	name string
	data *[]float64
}

func unitMembers(u *ratings.Units) []member {
	return []member{{"item_shift", &u.Shift}, {"item_scale", &u.Scale}, {"item_low", &u.Low}, {"item_high", &u.High}}
}

func (a *archiveWriter) putSide(r ranks.Ranks, side string, ids []string, bias []float64, factors kernel.Matrix) {
	var text []byte
	start := []int64{0}
	for _, id := range ids {
		text = append(text, id...)
		start = append(start, int64(len(text)))
	}
	put(a, r, side+"_ids", text)
	putStarts(a, r, side+"_id_start", start)
	put(a, r, side+"_bias", bias)
	putMatrix(a, r, side+"_factors", factors)
}

// divides reports whether start cuts 0..total into consecutive parts.
func divides(start []int64, total int) bool {
	return len(start) > 1 && start[0] == 0 && start[len(start)-1] == int64(total) && slices.IsSorted(start)
}

func (a *archiveReader) getSide(side string) (ids []string, bias []float64, factors kernel.Matrix) {
	text, _ := get[uint8](a, side+"_ids", 1)
	start, _ := get[int64](a, side+"_id_start", 1)
	a.require(divides(start, len(text)), "its "+side+" ids differ in size")
	if a.err != nil {
		return nil, nil, kernel.Matrix{}
	}
	all := string(text)
	for k := range len(start) - 1 {
		ids = append(ids, all[start[k]:start[k+1]])
	}
	return ids, a.getVector(side+"_bias", len(ids)), a.getMatrix(side+"_factors", len(ids))
}

// Load reads a file that [Model.Save] wrote, in this version or an earlier one.
func Load(path string) (*Model, error) { return load(path, false) }

// LoadToResume is [Load] for Options.Resume. It leaves out which items each user has rated, the one
// part that grows with the ratings, so the model cannot be saved, and its lists would not leave those items out.
func LoadToResume(path string) (*Model, error) { return load(path, true) }

func load(path string, unlisted bool) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if err := memory.Check(float64(info.Size()), "opening "+path, "free some memory"); err != nil && !unlisted {
		return nil, err
	}
	m, err := read(file, info.Size(), unlisted)
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %w", path, ErrFormat, err)
	}
	m.files.Read(path, info)
	return m, nil
}

func read(file io.ReaderAt, size int64, unlisted bool) (*Model, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, errors.New("it is cut short, or is no completion model; restore it, or fit again")
	}
	a := &archiveReader{zip: archive, size: size, sum: sha256.New()}
	var h header
	meta, _ := get[uint8](a, "meta", 1)
	if err := fitting.CheckVersion(meta, formatName, formatVersion); a.err == nil && err != nil {
		return nil, err
	}
	a.require(json.Unmarshal(meta, &h) == nil, "its description cannot be read")
	m := h.model()
	if m.unlisted = unlisted; unlisted {
		a.skip = "seen_items"
	}
	var users, items kernel.Matrix
	var seen grid.Rated
	m.users, m.userBias, users = a.getSide("user")
	m.items, m.itemBias, items = a.getSide("item")
	seen.Start, _ = get[int64](a, "seen_start", 1)
	seen.Items, m.Ratings = get[int32](a, "seen_items", 1)
	if m.refitted() {
		m.unrefitted = a.getMatrix("first_stage_user_factors", len(m.users))
	}
	if m.Implicit {
		m.itemCounts = a.getVector("item_counts", len(m.items))
		m.Interactions = int(linear.Sum(m.itemCounts))
	}
	var strengths []float64
	if m.Neighbours > 0 {
		strengths, _ = a.getNumbers("seen_strengths", 1)
		a.require(m.Implicit && (len(strengths) == 0 || len(strengths) == m.Ratings), "its strengths differ in size")
	}
	if m.Scale == ScaleColumns {
		m.units = &ratings.Units{}
		for _, member := range unitMembers(m.units) {
			*member.data = a.getVector(member.name, len(m.items))
		}
	}
	if h.HasEvents || h.Version == 4 {
		m.readLedger(a, seen, &h)
	}
	want := a.sum.Sum(nil)
	got, _ := get[uint8](a, "sha256", 1)
	a.require(bytes.Equal(got, want), "its checksum does not match")
	m.Rank = min(users.Cols, users.Rows, items.Rows)
	m.factors = func() (kernel.Matrix, kernel.Matrix) { return users, items }
	m.seen = func() grid.Rated { return seen }
	a.require(users.Cols == items.Cols && m.firstStage().Cols == items.Cols, "its factors differ in rank")
	a.require(len(seen.Start) == len(m.users)+1 && divides(seen.Start, m.Ratings), "its arrays differ in size")
	if unlisted {
		clear(seen.Start)
	} else if m.log.Rated = seen; len(strengths) > 0 {
		m.log.Strengths = strengths
	}
	for u := 0; u < len(m.users) && a.err == nil; u++ {
		own := seen.Of(u)
		a.require(len(own) == 0 || slices.IsSorted(own) && own[0] >= 0 && int(own[len(own)-1]) < len(m.items), "it lists a user's items wrongly")
	}
	if a.err != nil {
		return nil, fmt.Errorf("it is damaged (%w); restore it, or fit again", a.err)
	}
	return m, nil
}

func (m *Model) readLedger(a *archiveReader, seen grid.Rated, h *header) {
	l := &ledger.Ledger{Users: m.users, Items: m.items, Rated: seen, Rule: ledger.Rule{Interactions: m.Implicit}}
	m.ledger = l
	if h.Times == nil || h.Version == 4 {
		l.Total, l.Count = a.getVector("seen_totals", m.Ratings), a.getVector("seen_counts", m.Ratings)
	}
	if h.Times == nil {
		return
	}
	m.TimeColumn, m.HalfLife, l.HabitLife = h.Times.Column, h.Times.HalfLife, h.Times.HabitLife
	if h.Version == 4 {
		l.Last, m.Reading.Time = a.getVector("seen_times", m.Ratings), m.TimeColumn
		if a.err == nil {
			l.Journal = ledger.JournalOfSums(l, h.Times.Latest)
		}
		return
	}
	j := &ledger.Journal{}
	j.Start, _ = get[int64](a, "event_start", 1)
	j.Time, _ = a.getNumbers("event_times", 1)
	j.Value, _ = a.getNumbers("event_values", 1)
	j.Merged, _ = a.getNumbers("event_counts", 1)
	whole := func(column []float64) bool { return len(column) == 0 || len(column) == len(j.Time) }
	divided := len(j.Start) == m.Ratings+1 && divides(j.Start, len(j.Time)) || len(j.Start) == 0 && len(j.Time) == m.Ratings
	if a.require(divided && whole(j.Value) && whole(j.Merged), "its events differ in size"); a.err == nil {
		l.Journal = j
		l.Sum(m.Ratings)
	}
}

// model returns a Model with all that the header tells. Version 1 had the plain ball, and nothing else.
func (h *header) model() *Model {
	m := &Model{
		Report: h.Report(), Loss: h.Loss, Rho: h.Rho, Center: h.Center, Radius: h.Radius, Source: h.Source, Repeats: h.Repeats,
		Implicit: h.Implicit, Counts: h.Counts, MinRating: h.MinRating,
		Neighbours: h.Neighbours, zerosSeen: h.ZerosSeen,
		Weighting: h.Weighting, Ridge: h.Ridge, Scale: h.Scale, MixedUnits: h.MixedUnits, price: h.Price, offset: h.Offset,
		mean: h.Mean, low: h.Low, high: h.High, choosing: h.Choosing, CutShort: h.Choosing, asked: h.Asked, fingerprint: h.Fingerprint,
		prior: h.Prior, Reading: h.Reading, past: past{chosenOn: h.ChosenOn, files: &safefile.Lineage{}},
	}
	for marks := h.Batches; len(marks) >= 8; marks = marks[8:] {
		m.batches = append(m.batches, binary.LittleEndian.Uint64(marks))
	}
	for _, p := range h.Path {
		m.Path = append(m.Path, PathPoint(p))
	}
	if h.Implicit {
		m.ItemWeighting = *cmp.Or(h.ItemWeighting, &h.Weighting)
	}
	if h.Version == 1 {
		m.Scale = ScaleNone
		if m.choosing {
			m.asked.Center = h.Center
		}
		if h.Center != None {
			m.offset = h.Mean
		}
	}
	return m
}
