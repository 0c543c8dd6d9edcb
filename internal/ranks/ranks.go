// Package ranks is the typed operations on a cluster.Group. All the ranks call each of them together.
// With no group there is one rank, and they cost nothing.
package ranks

import (
	"encoding/binary"
	"errors"
	"slices"
	"unsafe"

	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Ranks is the processes at work on one job. The zero value is this process alone.
type Ranks struct{ group cluster.Group }

// Of returns the ranks of a group, which may be nil.
func Of(group cluster.Group) Ranks {
	if group == nil || group.Size() == 1 {
		return Ranks{}
	}
	return Ranks{group}
}

// Alone reports whether there is only one.
func (r Ranks) Alone() bool { return r.group == nil }

// Rank returns the number of this one.
func (r Ranks) Rank() int {
	if r.Alone() {
		return 0
	}
	return r.group.Rank()
}

// Size returns how many there are.
func (r Ranks) Size() int {
	if r.Alone() {
		return 1
	}
	return r.group.Size()
}

// Share returns this rank's even part of n things.
func (r Ranks) Share(n int) (lo, hi int) {
	return r.Rank() * n / r.Size(), (r.Rank() + 1) * n / r.Size()
}

// Holder returns the rank whose Share of n things has thing i.
func (r Ranks) Holder(i, n int) int { return ((i+1)*r.Size() - 1) / n }

// Sum replaces x by its sum over the ranks.
func Sum[T kernel.Float](r Ranks, x []T) {
	if r.Alone() || len(x) == 0 {
		return
	}
	switch x := any(x).(type) {
	case []float64:
		r.group.Sum(x)
	case []float32:
		r.group.Sum32(x)
	}
}

// Total returns the sum of each rank's x.
func (r Ranks) Total(x float64) float64 {
	if r.Alone() {
		return x
	}
	sum := []float64{x}
	r.group.Sum(sum)
	return sum[0]
}

// Count is Total for whole numbers.
func (r Ranks) Count(n int) int { return int(r.Total(float64(n))) }

// Any reports whether a condition holds on any rank.
func (r Ranks) Any(condition bool) bool {
	if condition {
		return r.Count(1) > 0
	}
	return r.Count(0) > 0
}

// Before returns the sum of n over the earlier ranks.
func (r Ranks) Before(n int) (sum int) {
	for _, other := range Each(r, n)[:r.Rank()] {
		sum += other
	}
	return sum
}

// bytesOf returns the memory of x, which must hold no pointers.
func bytesOf[T any](x []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*sizeOf[T]())
}

func sizeOf[T any]() int { return int(unsafe.Sizeof(*new(T))) }

func (r Ranks) ones() []int { return slices.Repeat([]int{1}, r.Size()) }

// Each returns every rank's value, which must hold no pointers.
func Each[T any](r Ranks, own T) []T {
	all := slices.Repeat([]T{own}, r.Size())
	if !r.Alone() {
		r.group.Gather(bytesOf(all), bytesOf([]T{own}), sizeOf[T](), r.ones())
	}
	return all
}

// Gather returns the entries of all the ranks, in order. They must hold no pointers.
func Gather[T any](r Ranks, own []T) []T {
	if r.Alone() {
		return own
	}
	counts := Each(r, len(own))
	all := make([]T, total(counts))
	r.group.Gather(bytesOf(all), bytesOf(own), sizeOf[T](), counts)
	return all
}

// Rows is Gather for the rows of a matrix.
func (r Ranks) Rows(own kernel.Matrix) kernel.Matrix {
	if r.Alone() {
		return own
	}
	counts := Each(r, own.Rows)
	all, packed := kernel.NewMatrix(total(counts), own.Cols), kernel.NewMatrix(own.Rows, own.Cols)
	if own.Cols > 0 {
		for i := range own.Rows {
			copy(packed.Row(i), own.Row(i))
		}
		r.group.Gather(bytesOf(all.Data), bytesOf(packed.Data), own.Cols*sizeOf[float64](), counts)
	}
	return all
}

func total(counts []int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}

func pack(packed []byte, text string) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(text))), text...)
}

func unpack(packed []byte) (texts []string) {
	for all, at := string(packed), 0; at < len(all); {
		length, width := binary.Uvarint(packed[at:])
		at += width + int(length)
		texts = append(texts, all[at-int(length):at])
	}
	return texts
}

// Texts is Gather for text.
func (r Ranks) Texts(own []string) []string {
	if r.Alone() {
		return own
	}
	var packed []byte
	for _, text := range own {
		packed = pack(packed, text)
	}
	return unpack(Gather(r, packed))
}

// Agree returns an error on every rank if any has one: that of the first such rank, or its text.
func (r Ranks) Agree(err error) error {
	if !r.Any(err != nil) {
		return nil
	}
	var own []string
	if err != nil {
		own = []string{err.Error()}
	}
	if first := r.Texts(own)[0]; err == nil || first != own[0] {
		return errors.New(first)
	}
	return err
}
