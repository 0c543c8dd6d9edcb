package grid

import (
	"encoding/binary"
	"hash/crc32"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// fingerprint is two CRCs, which are quick and tell data apart that were not made to collide.
type fingerprint struct {
	sums   [len(polynomials)]uint32
	length int
}

var polynomials = [...]uint32{crc32.IEEE, crc32.Castagnoli}

func (f *fingerprint) add(text []byte) {
	for k, polynomial := range polynomials {
		f.sums[k] = crc32.Update(f.sums[k], crc32.MakeTable(polynomial), text)
	}
	f.length += len(text)
}

// join makes f that of its text followed by next's. A CRC is linear, and each byte that follows multiplies it by x⁸.
func (f *fingerprint) join(next fingerprint) {
	const x8 = 1 << (31 - 8) // the highest bit stands for x⁰
	for k, polynomial := range polynomials {
		for n, power := next.length, uint32(x8); n > 0; n, power = n/2, multiply(power, power, polynomial) {
			if n%2 == 1 {
				f.sums[k] = multiply(f.sums[k], power, polynomial)
			}
		}
		f.sums[k] ^= next.sums[k]
	}
	f.length += next.length
}

// multiply returns the product of two polynomials over GF(2), modulo a third.
func multiply(a, b, modulus uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= (a >> 31) * b
		b = b>>1 ^ (b&1)*modulus
	}
	return product
}

// summarize sets the mean, the range and the fingerprint.
func (x *Grid) summarize() {
	type summary struct {
		fingerprint
		Span
		sum float64
	}
	const batch = 1 << 16
	own := summary{Span: NoSpan}
	var text []byte
	for _, ids := range [][]string{x.Users, x.Items} {
		for k := 0; k < len(ids) && x.Ranks.Rank() == 0; k++ {
			text = append(binary.AppendUvarint(text, uint64(len(ids[k]))), ids[k]...)
		}
	}
	for i := range x.Rows {
		cols, values := x.Row(i)
		text = binary.AppendUvarint(text, uint64(len(cols)))
		for k, y := range values {
			own.sum += y
			own.Add(y)
			text = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(text, uint32(cols[k])), math.Float64bits(y))
		}
		if len(text) >= batch {
			own.add(text)
			text = text[:0]
		}
	}
	own.add(text)
	all := summary{Span: NoSpan}
	for _, part := range ranks.Each(x.Ranks, own) {
		all.join(part.fingerprint)
		all.Join(part.Span)
		all.sum += part.sum
	}
	x.Mean, x.Span, x.Fingerprint = all.sum/float64(x.Count), all.Span, uint64(all.sums[0])<<32|uint64(all.sums[1])
}
