package frame

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// List is ratings, in which a missing one is NaN and a missing id is empty.
type List struct {
	Users, Items Interner
	User, Item   []int32
	Value        []float64
	Time         []float64 // nil unless it was asked for
	// Missing counts the missing cells, and FirstMissing is the place of the first.
	Missing      int
	FirstMissing string
	// Conclude, if not nil, must be called before the values are used, by all the ranks that have a share of them.
	Conclude func(ranks.Ranks) error
}

// Add appends a rating.
func (l *List) Add(user, item int32, value float64) {
	l.User, l.Item, l.Value = append(l.User, user), append(l.Item, item), append(l.Value, value)
}

// NotARating is the error for a cell of text among the ratings.
func NotARating(place, text string) error {
	return fault.New(fault.ErrMalformed, "%s: the rating %s is not a number; mend it, or give --rating-column or --na", place, suggest.Quote(text))
}

// gaps counts the missing cells of a column.
type gaps struct{ count, first int }

func (g *gaps) add(row int) {
	if g.count == 0 {
		g.first = row
	}
	g.count++
}

// List implements Source.
func (t *Typed) List(columns []int) (*List, error) {
	l, missing := &List{}, make([]gaps, len(columns))
	err := t.each(columns, func(role int) (err error) {
		switch j := columns[role]; role {
		case 0:
			l.User, err = t.ids(j, &l.Users, &missing[role])
		case 1:
			l.Item, err = t.ids(j, &l.Items, &missing[role])
		default:
			l.Value, err = t.ratings(j, &missing[role])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if l.Value == nil {
		l.Value = slices.Repeat([]float64{1}, t.Count)
	}
	first := t.Count
	for role, g := range missing {
		l.Missing += g.count
		if g.count > 0 && g.first < first {
			first, l.FirstMissing = g.first, t.Place(g.first, columns[role])
		}
	}
	return l, nil
}

func (t *Typed) ids(j int, in *Interner, missing *gaps) ([]int32, error) {
	places, row := kernel.Make[int32](t.Count), 0
	var known []int32 // one more than the place of each text, once it has been met
	return places, t.Decode(j, func(c *Chunk) bool {
		known = append(known, make([]int32, max(0, len(c.Texts)-len(known)))...)
		out := places[row:][:len(c.Values)]
		for i, x := range c.Values {
			switch code := c.code(i); {
			case code >= 0:
				if known[code] == 0 {
					known[code] = in.Text([]byte(c.Texts[code])) + 1
				}
				out[i] = known[code] - 1
			case x >= 0 && x < SmallID && x == float64(int32(x)):
				if out[i] = in.KnownNumber(int32(x)); out[i] < 0 {
					out[i] = in.Number(int32(x))
				}
			default:
				out[i] = in.Text([]byte(c.text(i)))
				if math.IsNaN(x) {
					missing.add(row + i)
				}
			}
		}
		row += len(out)
		return true
	})
}

func (t *Typed) ratings(j int, missing *gaps) ([]float64, error) {
	values := kernel.Make[float64](t.Count)[:0]
	var bad error
	err := t.Decode(j, func(c *Chunk) bool {
		first := len(values)
		values = append(values, c.Values...)
		if kernel.FirstNonFinite(c.Values) < 0 && t.Settings.NA == nil {
			return true
		}
		for i, x := range c.Values {
			if kernel.Finite(x) && !t.Settings.MissingValue(x) {
				continue
			}
			text := c.text(i)
			switch values[first+i] = t.number(text); {
			case text == "" || t.Missing(text):
				missing.add(first + i)
			case math.IsNaN(values[first+i]):
				bad = NotARating(t.Place(first+i, j), text)
				return false
			}
		}
		return true
	})
	if bad != nil {
		return nil, bad
	}
	return values, err
}
