package completion

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/npy"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// ErrFormat marks a model file that is damaged, of another kind, or of a newer version.
var ErrFormat = errors.New("not a usable model file")

const (
	formatName    = "frankwolfe-completion"
	formatVersion = 1
)

// header is the JSON in the member "meta". docs/formats.md describes the file.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	fitting.Saved
	Loss        Loss         `json:"loss"`
	Rho         float64      `json:"rho"`
	Center      Center       `json:"center"`
	Radius      float64      `json:"radius"`
	Mean        float64      `json:"mean"`
	Low         float64      `json:"low"`
	High        float64      `json:"high"`
	Path        []savedPoint `json:"path"`
	Choosing    bool         `json:"choosing"`
	Source      string       `json:"source"`
	Repeats     int          `json:"repeats"`
	Fingerprint uint64       `json:"fingerprint,string"`
}

type savedPoint struct {
	Radius     float64 `json:"radius"`
	Rank       int     `json:"rank"`
	RMSE       float64 `json:"rmse"`
	OverBudget bool    `json:"over_budget"`
}

// archiveWriter and archiveReader keep the first error, and the checksum of the members so far.
type archiveWriter struct {
	zip *zip.Writer
	sum hash.Hash
	err error
}

func put[T npy.Entry](a *archiveWriter, name string, data []T, shape ...int) {
	var w io.Writer
	if a.err == nil {
		w, a.err = a.zip.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	}
	if shape == nil {
		shape = []int{len(data)}
	}
	if a.err == nil {
		a.err = npy.Write(io.MultiWriter(w, a.sum), data, shape...)
	}
}

// Save writes the model to a file, whole or not at all. NumPy opens it as an .npz.
func (m *Model) Save(path string) error {
	if m.factors == nil {
		return errNotFitted
	}
	h := header{
		Format: formatName, Version: formatVersion, Saved: fitting.Save(&m.Report), Loss: m.Loss, Rho: m.Rho, Center: m.Center, Radius: m.Radius,
		Mean: m.mean, Low: m.low, High: m.high, Choosing: m.choosing, Source: m.Source, Repeats: m.Repeats, Fingerprint: m.fingerprint,
	}
	for _, p := range m.Path {
		h.Path = append(h.Path, savedPoint(p))
	}
	meta, err := json.Marshal(h)
	if err != nil {
		return err
	}
	return safefile.Write(path, func(w io.Writer) error {
		a := &archiveWriter{zip: zip.NewWriter(w), sum: sha256.New()}
		put(a, "meta", meta)
		users, items := m.factors()
		a.putSide("user", m.users, m.userBias, users)
		a.putSide("item", m.items, m.itemBias, items)
		put(a, "seen_start", m.seen().start)
		put(a, "seen_items", m.seen().items)
		put(a, "sha256", a.sum.Sum(nil))
		return errors.Join(a.err, a.zip.Close())
	})
}

func (a *archiveWriter) putSide(side string, ids []string, bias []float64, factors kernel.Matrix) {
	var text []byte
	start := []int64{0}
	packed := make([]float64, 0, factors.Rows*factors.Cols)
	for k, id := range ids {
		text, packed = append(text, id...), append(packed, factors.Row(k)...)
		start = append(start, int64(len(text)))
	}
	put(a, side+"_ids", text)
	put(a, side+"_id_start", start)
	put(a, side+"_bias", bias)
	put(a, side+"_factors", packed, factors.Rows, factors.Cols)
}

type archiveReader struct {
	zip  *zip.Reader
	size int64
	sum  hash.Hash
	err  error
}

func (a *archiveReader) require(ok bool, what string) {
	if !ok && a.err == nil {
		a.err = errors.New(what)
	}
}

// get reads a member of the given number of dimensions, and returns its last one too.
func get[T npy.Entry](a *archiveReader, name string, dimensions int) (data []T, last int) {
	if a.err != nil {
		return nil, 0
	}
	a.err = func() error {
		file, err := a.zip.Open(name + ".npy")
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		// Members are stored as they are, so none is larger than the file.
		r := io.TeeReader(io.LimitReader(file, a.size), a.sum)
		h, err := npy.ReadHeader(r)
		if err != nil {
			return err
		}
		if h.Type != npy.TypeOf[T]() || h.Fortran || len(h.Shape) != dimensions {
			return errors.New("it has the wrong type or shape")
		}
		last = h.Shape[dimensions-1]
		if data, err = npy.Read[T](r, h); err != nil {
			return err
		}
		_, err = io.Copy(io.Discard, r) // the zip's own check comes at the end
		return err
	}()
	if a.err != nil {
		a.err = fmt.Errorf("member %s: %w", name, a.err)
	}
	return data, last
}

// divides reports whether start cuts 0..total into consecutive parts.
func divides(start []int64, total int) bool {
	return len(start) > 1 && start[0] == 0 && start[len(start)-1] == int64(total) && slices.IsSorted(start)
}

func (a *archiveReader) getSide(side string) (ids []string, bias []float64, factors kernel.Matrix) {
	text, _ := get[uint8](a, side+"_ids", 1)
	start, _ := get[int64](a, side+"_id_start", 1)
	bias, _ = get[float64](a, side+"_bias", 1)
	data, rank := get[float64](a, side+"_factors", 2)
	a.require(divides(start, len(text)) && len(bias) == len(start)-1 && rank <= len(data) && len(data) == len(bias)*rank, "its "+side+" arrays differ in size")
	a.require(kernel.Finite(kernel.Dot(bias, bias)+kernel.Dot(data, data)), "its "+side+" arrays are not finite")
	if a.err != nil {
		return nil, nil, kernel.Matrix{}
	}
	all := string(text)
	for k := range bias {
		ids = append(ids, all[start[k]:start[k+1]])
	}
	return ids, bias, kernel.Matrix{Rows: len(ids), Cols: rank, Stride: rank, Data: data}
}

// Load reads a file that [Model.Save] wrote, in this version or an earlier one.
func Load(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	m, err := read(file, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %w", path, ErrFormat, err)
	}
	return m, nil
}

func read(file io.ReaderAt, size int64) (*Model, error) {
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
	m := &Model{
		Report: h.Report(), Loss: h.Loss, Rho: h.Rho, Center: h.Center, Radius: h.Radius, Source: h.Source, Repeats: h.Repeats,
		mean: h.Mean, low: h.Low, high: h.High, choosing: h.Choosing, fingerprint: h.Fingerprint,
	}
	for _, p := range h.Path {
		m.Path = append(m.Path, PathPoint(p))
	}
	var users, items kernel.Matrix
	var seen rated
	m.users, m.userBias, users = a.getSide("user")
	m.items, m.itemBias, items = a.getSide("item")
	seen.start, _ = get[int64](a, "seen_start", 1)
	seen.items, m.Ratings = get[int32](a, "seen_items", 1)
	want := a.sum.Sum(nil)
	got, _ := get[uint8](a, "sha256", 1)
	a.require(bytes.Equal(got, want), "its checksum does not match")
	a.require(users.Cols == items.Cols && len(seen.start) == len(m.users)+1 && divides(seen.start, m.Ratings), "its arrays differ in size")
	if a.err != nil {
		return nil, fmt.Errorf("it is damaged (%w); restore it, or fit again", a.err)
	}
	m.Rank = min(users.Cols, users.Rows, items.Rows)
	m.factors = func() (kernel.Matrix, kernel.Matrix) { return users, items }
	m.seen = func() rated { return seen }
	return m, nil
}
