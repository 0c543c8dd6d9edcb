package dataset

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// plan is a Schema tied to the columns of one table.
type plan struct {
	*Table
	fault.Log
	trouble
	schema                   *Schema
	features                 []int // -1 for one that a sparse table never mentions
	target, weights          int   // -1 for none
	foldBy, offset, exposure int   // likewise
	selection                Selection
	levels                   map[int]*levels
	former                   map[string]*Feature // those of Selection.Like
	setAside                 []string
	dated                    []int // those of them that hold dates
}

// Design turns the table into numbers to fit, with categories one-hot encoded.
func (t *Table) Design(selection Selection) (*Design, error) {
	p := t.planFor(&Schema{Columns: t.Names, Missing: t.reader.options.Missing, NA: t.reader.options.NA})
	p.selection = selection
	if like := selection.Like; like != nil {
		p.former = map[string]*Feature{}
		for k, f := range like.Features {
			if p.former[f.Name] = &like.Features[k]; selection.Features == nil && selection.Drop == nil {
				p.selection.Features = append(p.selection.Features, f.Name)
			}
		}
	}
	if err := p.choose(p.selection); err != nil {
		return nil, t.reader.about(err)
	}
	d, err := p.build(true)
	return d, t.reader.about(err)
}

// choose gives each column its part.
func (p *plan) choose(s Selection) error {
	d := &directory{names: p.Names} // its index waits for a name to find
	asked, err1 := d.findAll(s.Features)
	dropped, err2 := d.findAll(s.Drop)
	categorical, err3 := d.findAll(s.Categorical)
	if err := errors.Join(err1, err2, err3, p.chooseTarget(d, s, dropped)); err != nil {
		return err
	}
	if slices.ContainsFunc(asked, p.hasPart) {
		return fault.New(ErrMalformed, "the target, the weights, the offset and the exposure cannot be among the --features")
	}
	wanted := func(j int) bool { return asked != nil || slices.Contains(categorical, j) }
	candidates := p.candidates(asked, dropped, wanted)
	if err := p.data.Load(slices.DeleteFunc(append(slices.Clone(candidates), p.target, p.weights, p.offset, p.exposure, p.foldBy), isNone)); err != nil {
		return err
	}
	var err error
	known := map[int][]string{}
	for _, j := range candidates {
		if former := p.former[p.Names[j]]; former != nil {
			known[j] = former.Levels
		}
	}
	isText := func(j int) bool { return known[j] != nil || slices.Contains(categorical, j) }
	if p.levels, err = p.categorizeWords(candidates, isText, known); err != nil {
		return err
	}
	for _, j := range candidates {
		if err := p.consider(d, j, wanted(j), slices.Contains(categorical, j), len(candidates) == 1); err != nil {
			return err
		}
	}
	if err := p.checkFeatures(); err != nil {
		return err
	}
	return p.chooseLabels()
}

// hasPart reports whether column j is needed in every row, for a part other than a feature's.
func (p *plan) hasPart(j int) bool {
	return j == p.target || j == p.weights || j == p.offset || j == p.exposure
}

func isNone(j int) bool { return j < 0 }

// candidates returns the columns that may be features. It sets aside those that their declared type rules out, which are then not decoded.
func (p *plan) candidates(asked, dropped []int, wanted func(j int) bool) (columns []int) {
	isAsked := map[int]bool{}
	for _, j := range asked {
		isAsked[j] = true
	}
	absent := p.absent()
	for j := range p.Names {
		switch {
		case asked != nil && !isAsked[j], asked == nil && absent != nil && absent[j], p.hasPart(j), slices.Contains(dropped, j):
		case j == p.foldBy && !isAsked[j]:
		case wanted(j):
			columns = append(columns, j)
		case isIndex(p.head, j):
			p.putAside(j, "it is the row index")
		case p.head.Kind(j) == frame.Dates && cell.Distinct(p.head.Sample(j)) > fewLevels+1:
			p.putAside(j, reasons[asDates])
		case p.head.Kind(j) == frame.Nested:
			p.putAside(j, "it holds lists or records")
		default:
			columns = append(columns, j)
		}
	}
	return columns
}

// absent marks the columns that a sparse file never mentions, if those are to be left out. So they are where hashing has made nearly all such.
func (p *plan) absent() []bool {
	const many, rare = 1 << 16, 16
	m := sparseOf(p.data)
	if m == nil || !p.selection.Occurring || m.Cols < many {
		return nil
	}
	absent, count := slices.Repeat([]bool{true}, m.Cols), m.Cols
	for _, j := range m.Col {
		if absent[j] {
			absent[j], count = false, count-1
		}
	}
	if rare*(m.Cols-count) > m.Cols {
		return nil
	}
	p.Change("Left out the %d columns that never occur.", count)
	return absent
}

func (p *plan) putAside(j int, reason string) {
	if reason == reasons[asDates] {
		p.dated = append(p.dated, j)
	}
	if isUnnamedIndex(p.head, j) {
		p.Change("Set aside column %d: it is an unnamed index.", j+1)
	} else if p.Names[j] != "" {
		p.Change("Set aside column %s: %s. Name it in %v to use it.", suggest.Quote(p.Names[j]), reason, featuresFlag)
		p.setAside = append(p.setAside, suggest.Quote(p.Names[j])+" since "+reason)
	}
}

// consider makes column j a feature, unless it is of no use as one and not wanted. A counter that is alone must be meant as a trend.
func (p *plan) consider(d *directory, j int, wanted, categorical, alone bool) error {
	l, f := p.levels[j], Feature{Name: p.Names[j]}
	if l != nil && !categorical && l.endsInTotal() {
		return fault.New(ErrAmbiguous, "%s: the last row looks like a total; remove it, or keep it by naming the column in %v", p.data.Place(p.Rows()-1, j), categoricalFlag)
	}
	former, m := p.former[f.Name], asCategories
	switch isPadded := l != nil && p.data.Tally(j).Texts == 0; {
	case categorical:
	case former != nil && former.Frequent:
		m = asFrequent
	case former != nil && former.Levels != nil:
	case isPadded && (former != nil || wanted && l.areIDs()):
		m = asAmounts
	default:
		m = p.judge(j, l)
	}
	if reason := reasons[m]; reason != "" && !wanted && (m != asCounter || !alone) {
		p.putAside(j, reason)
		p.suggestFolds(j, m, l)
		return nil
	}
	if m == asCategories && l == nil && former == nil && !wanted {
		found, err := p.categorize([]int{j}, nil)
		if err != nil {
			return err
		}
		l, p.levels[j] = found[j], found[j]
		p.Note("Read column %s as categories, since it is named as an id.", suggest.Quote(f.Name))
	}
	if f.Name == "" {
		return fault.New(ErrMalformed, "column %d has values and no name; name it in the header, or list the others in %v", j+1, featuresFlag)
	}
	var err error
	if sparseOf(p.data) == nil {
		_, err = d.find(f.Name)
	}
	switch {
	case err != nil:
	case m == asMeasures:
		f.Unit, _ = unitOf(l.names)
		p.Note("Read column %s as numbers, such as %s; %v makes it categories.", suggest.Quote(f.Name), suggest.Quote(l.names[0]), categoricalFlag)
		p.Table, err = p.measure(j, l, f.Unit)
		delete(p.levels, j)
	case m == asAmounts || l == nil:
		delete(p.levels, j)
	case m == asFrequent:
		f.Levels, f.Frequent = l.frequent(), true
		p.Change("Column %s has many rare values, so only the %d that recur often became categories; %v takes them all.",
			suggest.Quote(f.Name), len(f.Levels), categoricalFlag)
		if l.addBlank() {
			f.Levels, f.Blank = append(f.Levels, blankLevel), true
		}
		l.keepOnly(f.Levels)
	default:
		p.noteCells(&p.Log, j, l)
		p.doubtCategories(f, l, categorical || former != nil)
		f.Blank = (former == nil || former.Blank) && l.addBlank()
		f.Levels = l.names
	}
	p.features, p.schema.Features = append(p.features, j), append(p.schema.Features, f)
	return err
}

func (p *plan) doubtCategories(f Feature, l *levels, asked bool) {
	const fewWords = 2
	if twins := findTwins(l.names, func(name string) string { return strings.TrimRight(cell.Fold(name), ".,;") }); twins != nil {
		p.Warn("Column %s has %s as separate categories; spell them alike if they are one.", suggest.Quote(f.Name), suggest.Some(twins))
	}
	if measures := cell.Count(l.names, func(text string) bool { _, unit, ok := splitMeasure(text); return ok && unit != "" }); !asked && len(l.names) > fewLevels && 10*measures >= 9*len(l.names) {
		p.add(fault.New(ErrAmbiguous, "column %s has numbers in more than one unit, such as %s; write them in one unit, or name the column in %v or %v",
			suggest.Quote(f.Name), suggest.Quote(l.names[0]), dropFlag, categoricalFlag))
	}
	numbers := cell.Count(l.names, cell.IsNumber)
	words := slices.DeleteFunc(slices.Clone(l.names), func(name string) bool { return cell.IsNumber(name) || bandPattern.MatchString(name) })
	if !asked && len(words) > 0 && len(words) <= fewWords && numbers > 1 {
		p.Warn("Column %s has numbers and also %s, so its values became categories. If that means missing give %v, and otherwise name the column in %v.",
			suggest.Quote(f.Name), suggest.Some(words), naFlag, categoricalFlag)
	}
}

func (p *plan) checkFeatures() error {
	switch {
	case p.features != nil:
	case p.setAside != nil:
		return fault.New(ErrMalformed, "no column is left to predict %s from, having set aside %s; name any that should count in %v",
			suggest.Quote(p.schema.Target), strings.Join(p.setAside[:min(len(p.setAside), 3)], ", and "), featuresFlag)
	case len(p.Names) == 1 && p.head.Delimiter != "":
		return fault.New(ErrMalformed, "it has only the one column %s, and a fit needs another to predict that from; if its lines hold more, give --delimiter", suggest.Quote(p.Names[0]))
	default:
		return fault.New(ErrMalformed, "it has no column besides %s to predict that from", suggest.Quote(p.schema.Target))
	}
	if len(p.levels) == 0 {
		return nil
	}
	for name, j := range newDirectory(p.schema.Names()).exact {
		if j == twice {
			return fault.New(ErrAmbiguous, "both a column and a category would be named %s; rename the column", suggest.Quote(name))
		}
	}
	return nil
}

func (p *plan) chooseTarget(d *directory, s Selection, dropped []int) (err error) {
	var errs [4]error
	p.weights, errs[0] = d.findIfNamed(s.Weights)
	p.foldBy, errs[1] = d.findIfNamed(s.FoldBy)
	p.offset, errs[2] = d.findIfNamed(s.Offset)
	p.exposure, errs[3] = d.findIfNamed(s.Exposure)
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	target := max(0, len(p.Names)-1-p.head.Partitions)
	if s.Target != "" {
		if target, err = d.find(s.Target); err != nil {
			return err
		}
	}
	for s.Target == "" && target > 0 && (isIndex(p.head, target) || p.hasPart(target) || target == p.foldBy || slices.Contains(dropped, target) || p.isUnreal(target)) {
		target--
	}
	if p.hasPart(target) {
		return fault.New(ErrMalformed, "column %s cannot be both the target and the weights, the offset or the exposure", suggest.Quote(p.Names[target]))
	}
	if p.target, p.schema.Target = target, p.Names[target]; p.offset >= 0 {
		p.schema.Offset = p.Names[p.offset]
	}
	if p.weights >= 0 {
		p.schema.Weights = p.Names[p.weights]
	}
	if p.exposure >= 0 {
		p.schema.Exposure = p.Names[p.exposure]
	}
	return nil
}

// isUnreal reports whether column j is only what a delimiter at the end of each line makes.
func (p *plan) isUnreal(j int) bool {
	return (p.Names[j] == "" || !p.head.Named) && p.data.Load([]int{j}) == nil && p.isEmpty(j)
}
