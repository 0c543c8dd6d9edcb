package npy

import (
	"bytes"
	"slices"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestReadsWhatNumPyWrites(t *testing.T) {
	types := []string{"<f8", ">f4", "<f2", "<i8", ">i2", "i1", "<u4", "u1", "?"}
	r := bytes.NewReader(Python(t, append([]string{"-c", `
import io, sys, numpy
out = io.BytesIO()
for k, t in enumerate(sys.argv[1:]):
    numpy.lib.format.write_array(out, numpy.array([[0, 1, -2 if "u" not in t else 200]]).astype(t), version=(1 + k % 3, 0))
sys.stdout.buffer.write(out.getvalue())`}, types...)...))
	for k, last := range []float64{-2, -2, -2, -2, -2, -2, 200, 200, 1} {
		h := Must(ReadHeader(r))
		if got := Must(Read[float64](r, h)); !slices.Equal(got, []float64{0, 1, last}) || !slices.Equal(h.Shape, []int{1, 3}) {
			t.Errorf("%s: %v of shape %v", types[k], got, h.Shape)
		}
	}
}

func FuzzRead(f *testing.F) {
	var file bytes.Buffer
	Check(f, Write(&file, []float64{1, 2, 3, 4}, 2, 2))
	f.Add(file.Bytes())
	f.Add(bytes.Replace(file.Bytes(), []byte("(2,2,), }       "), []byte("(9999999999,), }"), 1))
	f.Fuzz(func(t *testing.T, file []byte) {
		r := bytes.NewReader(file)
		if h, err := ReadHeader(r); err == nil {
			if data, err := Read[float64](r, h); err == nil && (len(data) != h.Count() || len(data) > len(file)) {
				t.Errorf("%d entries for %+v", len(data), h)
			}
		}
	})
}
