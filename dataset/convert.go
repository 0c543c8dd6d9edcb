package dataset

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
)

// convert makes the source's text from the rows that produce emits, so that a
// format with types gets the same handling of names, text and missing cells as
// CSV. A panic in a library that reads the format becomes an error.
func (s *source) convert(kind string, produce func(emit func(cells []string) error) error) error {
	r, w := io.Pipe()
	finished := make(chan struct{})
	s.closers = append(s.closers, func() {
		_ = r.Close()
		<-finished
	})
	go func() {
		defer close(finished)
		out := csv.NewWriter(bufio.NewWriterSize(w, 1<<16))
		err := protect(kind, func() error { return produce(out.Write) })
		out.Flush()
		_ = w.CloseWithError(err)
	}()
	s.size, s.Decimal = 0, cmp.Or(s.Decimal, ".")
	s.text = &text{r: r, notes: &s.notes, line: 1, converted: true}
	return s.text.skip(s.Skip)
}

func protect(kind string, work func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%v", p)
		}
		if err != nil {
			err = damaged(kind, err)
		}
	}()
	return work()
}

// formatNumber writes whole numbers in full, since they may be ids.
func formatNumber(x float64, bits int) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, bits)
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}
