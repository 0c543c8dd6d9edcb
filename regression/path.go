package regression

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// PathPoint is one radius that cross-validation tried.
type PathPoint struct {
	Radius float64
	// Error is that on the held-out rows: the root mean square under the squared loss, the mean
	// absolute error under Huber's, the mean deviance under a logarithmic link, and else the log loss.
	// StdErr is its standard error over the folds. If time ran short, the last points are from one fold, and it is 0.
	Error, StdErr float64
	// Coefficients are those of the fit to all the rows, on the scale of the fit. Until [Model.RefinePath], they are only
	// as exact as ranking the radii needs. Those of a multinomial fit come one class after another.
	Coefficients []float64
	// Intercepts go with them, in the units of the data: one, or one for each class.
	Intercepts []float64
	// Converged says that RefinePath has solved the fit to the model's tolerance. Lambda is then glmnet's for it, on the
	// sets that have a [Penalty]. Ridge is the fit's, which changes along the path under Options.L1Ratio.
	Converged     bool
	Lambda, Ridge float64
}

const (
	// The path starts at a firstShare of the first direction's best length, and doubles up to that. Then it grows
	// by the factor stride while the error is far from levelling off, and otherwise by growth.
	firstShare, stride, growth = 1.0 / 16, 1.5, 1.25
	// It ends when shortLook radii in a row have not gained minGain of the error, and it is a standard error
	// above its best; or after longLook such radii, if the path has gone farReach times that first length.
	shortLook, longLook, minGain, farReach = 2, 4, 1e-4, 8
	// Labels that can be told apart without fail would draw the radius on for ever. It ends at the share certain of the first error.
	certain = 1e-3
	// Beyond crowded coefficients a step is costly and a second dip unlikely, so one that is worse in every fold ends it.
	crowded = 200
	// The best radius is then narrowed down until at most the share leftToGain of the error can lie hidden
	// beside it. That is at a sharp dip; where the error is smooth, it is several times less.
	leftToGain = 0.02
	// maxPathPoints limits each of those stages.
	maxPathPoints = 100
	// crossingRounds halve the step in which the error passes the mark of the one-standard-error rule.
	crossingRounds = 3
)

// search is the choice of a radius. Its points are in order of radius.
type search struct {
	*party
	ctx    context.Context
	points []PathPoint
	err    error
	// cut says that a radius could not be tried, for want of time.
	cut   bool
	began time.Time
	scout *search // nil unless time has run short
}

// crossValidate sets the model's path, which has at least one point, and its radius. It returns a start for the final fit if time
// is short. Otherwise that starts afresh, so that it is the one that giving this radius would give.
func (p *problem) crossValidate(ctx context.Context, m *Model) (start []float64, err error) {
	d, err := p.deal()
	if err != nil {
		return nil, err
	}
	pool := kernel.NewPool(p.settings.Threads)
	defer pool.Close()
	pool.Stop = func() bool { return ctx.Err() != nil }
	s := &search{ctx: ctx, began: time.Now()}
	s.party = p.newParty(pool, d)
	if s.try(0); !p.nothingToFit() {
		s.climb()
	}
	m.Units = p.units()
	for round := 0; round < maxPathPoints && s.err == nil && !s.certain() && s.narrow(); round++ {
	}
	if s.err != nil {
		return nil, s.err
	}
	m.Radius = s.points[s.best()].Radius
	if p.OneSE {
		m.Radius = s.simplest()
	}
	if m.Path, m.CutShort = s.points, s.cut; s.cut {
		m.Path, m.Radius = s.scouted(m.Radius)
	}
	if s.cut || s.hasUsed(freshShare) {
		start = p.variablesAt(m.Path, m.Radius)
	}
	return start, s.err
}

// try adds the point at a radius, and reports whether the search can go on.
func (s *search) try(radius float64) (PathPoint, bool) {
	if s.err == nil && (s.ctx.Err() == nil || len(s.points) == 0) {
		s.err = s.moveTo(s.ctx, radius)
	}
	if s.cut = s.ctx.Err() != nil; s.err != nil || s.cut && len(s.points) > 0 {
		return PathPoint{}, false
	}
	point := s.summary(radius)
	at, _ := slices.BinarySearchFunc(s.points, radius, func(p PathPoint, r float64) int { return cmp.Compare(p.Radius, r) })
	if s.points = slices.Insert(s.points, at, point); s.OnPath != nil {
		s.OnPath(s.inRadii(point))
	}
	return point, true
}

// summary weighs each fold's error by its held-out rows.
func (s *search) summary(radius float64) PathPoint {
	shares, errs := make([]float64, len(s.folds)), s.errors()
	for k, f := range s.folds {
		shares[k] = s.testWeight(f)
	}
	kernel.Scale(shares, 1/kernel.LpNorm(shares, 1), shares)
	mean, spread := kernel.Dot(shares, errs), 0.0
	for k, e := range errs {
		spread = math.Hypot(spread, math.Sqrt(shares[k])*(e-mean))
	}
	point := PathPoint{Radius: radius, Ridge: s.Ridge, Error: mean, StdErr: spread / math.Sqrt(float64(max(1, len(errs)-1)))}
	x := slices.Clone(s.walkers[len(s.folds)].x)
	s.evenOut(x)
	s.setFit(&point, x, s.freePart())
	if s.Loss == Squared && mean > 0 {
		point.Error, point.StdErr = math.Sqrt(mean), point.StdErr/(2*math.Sqrt(mean))
	}
	return point
}

func (p *problem) setFit(point *PathPoint, x []float64, free kernel.Matrix) {
	coefficients, constants := p.spreadOut(x, free)
	point.Coefficients, point.Intercepts = coefficients.Data, p.intercepts(coefficients, constants)
}

// best returns the place of the least error. Of errors that differ only by rounding, it takes the first.
func (s *search) best() (best int) {
	const rounding = 1e-9
	for k, p := range s.points {
		if p.Error < s.points[best].Error*(1-rounding) {
			best = k
		}
	}
	return best
}

// climb walks outwards until the error has passed its minimum.
func (s *search) climb() {
	reach := float64(netReach)
	if s.err == nil && s.net == nil {
		reach, s.err = s.reach()
	}
	record, since := PathPoint{Error: math.Inf(1)}, 0
	var records []float64 // each fold's error at the record
	for radius := firstShare * reach; len(s.points) < maxPathPoints; {
		point, ok := s.try(radius)
		if !ok || s.inside() || s.certain() {
			return
		}
		if since++; point.Error < record.Error*(1-minGain) {
			record, records, since = point, s.errors(), 0
		}
		passed := since >= shortLook && (point.Error > record.Error+record.StdErr || s.crowded() && record.Error < s.points[0].Error) || since >= longLook && radius >= farReach*reach
		switch {
		case passed && !s.early():
			return
		case since > 0 && record.Error+record.StdErr < s.points[0].Error && s.crowded() && s.worse(records):
			return
		case radius < reach:
			radius *= 2
		case s.falling():
			radius *= stride
		default:
			radius *= growth
		}
		if since == 0 && s.scout == nil && s.hasUsed(scoutShare) {
			s.sendScout(point.Radius)
		}
	}
}

func (s *search) certain() bool {
	return s.classes != nil && s.points[s.best()].Error <= certain*s.points[0].Error
}

func (s *search) errors() []float64 {
	errs := make([]float64, len(s.folds))
	for k := range errs {
		errs[k] = s.walkers[k].error
	}
	return errs
}

// worse reports whether every fold is.
func (s *search) worse(than []float64) bool {
	for k, now := range s.errors() {
		if now <= than[k] {
			return false
		}
	}
	return true
}

// crowded reports whether a ball that picks columns has picked many.
func (s *search) crowded() bool {
	return s.p == 1 && floats.Count(func(x float64) bool { return x != 0 }, s.walkers[len(s.folds)].x) > crowded
}

// early reports whether most of the loss is still there, so that the error could have a second, deeper dip.
func (s *search) early() bool {
	return !s.crowded() && s.value() > s.empty/2
}

// falling reports whether the last step gained a standard error, and a parabola through the last three points still falls at the next.
func (s *search) falling() bool {
	n := len(s.points)
	if n < 3 {
		return false
	}
	a, b, c := s.points[n-3], s.points[n-2], s.points[n-1]
	before, after := (b.Error-a.Error)/(b.Radius-a.Radius), (c.Error-b.Error)/(c.Radius-b.Radius)
	bend := (after - before) / (c.Radius - a.Radius)
	return b.Error-c.Error > c.StdErr && after+bend*(2*growth*c.Radius-b.Radius-c.Radius) < 0
}

// narrow tries one more radius beside the best, or before one about as good where the error plunges, and reports whether that was worth it.
func (s *search) narrow() bool {
	const resolved = 1e-6
	k := s.best()
	best := s.points[k]
	for other, p := range s.points[:min(k+2, len(s.points))] {
		if (p.Radius > best.Radius || p.Error <= best.Error+best.StdErr && s.floor(other) < best.Error/2) && s.floor(other) < s.floor(k) {
			k = other
		}
	}
	if !(s.floor(k) < (1-leftToGain)*best.Error) || s.points[k].Radius-s.points[k-1].Radius <= resolved*best.Radius {
		return false
	}
	_, ok := s.try((s.points[k-1].Radius + s.points[k].Radius) / 2)
	return ok
}

// floor returns how low the error can be between point k and the one before, if it falls there no faster than it did
// earlier. Later points tell nothing: beyond a narrow dip the error levels off, as the fits come loose from the ball.
func (s *search) floor(k int) float64 {
	if k < 2 || k == len(s.points) {
		return math.Inf(1)
	}
	a, b := s.points[k-2], s.points[k-1]
	return b.Error + (b.Error-a.Error)/(b.Radius-a.Radius)*(s.points[k].Radius-b.Radius)
}

// simplest returns the least radius whose error is within a standard error of the best.
func (s *search) simplest() float64 {
	best := s.points[s.best()]
	for round := 0; ; round++ {
		k := slices.IndexFunc(s.points, func(p PathPoint) bool { return !(p.Error > best.Error+best.StdErr) })
		radius := s.points[k].Radius
		if k == 0 || round == crossingRounds {
			return radius
		}
		if _, ok := s.try((s.points[k-1].Radius + radius) / 2); !ok {
			return radius
		}
	}
}

// reach returns, within a factor of 2, how far it pays to go from 0 in the steepest direction of the ball.
func (t *party) reach() (float64, error) {
	const tiny, huge, worthwhile = 1e-100, 1e100, 1.05
	f := t.whole.Objective
	if own := t.walkers[len(t.folds)].f; own != nil {
		f = own
	}
	n := t.whole.Dim()
	grad, direction := kernel.Vector(n), kernel.Vector(n)
	line := f.Track(kernel.Vector(n), t.pool)
	start := line.Eval(grad)
	v, err := t.steepest(grad)
	if err != nil || !(v.Dot(grad) < 0) {
		return 1, err
	}
	v.AddTo(direction, 1)
	line.Aim(&space.Direction{Dense: direction})
	gain := func(length float64) float64 { return start - line.Value(length) }
	length := 1.0
	for length > tiny && !(gain(length) > 0) {
		length /= 4
	}
	for length < huge && gain(2*length) > worthwhile*gain(length) {
		length *= 2
	}
	return length, nil
}

// steepest returns the vertex of the unit ball for a gradient.
func (p *problem) steepest(grad []float64) (*frankwolfe.Vertex, error) {
	oracle, err := p.set(1).Oracle()
	if err != nil {
		return nil, err
	}
	v := &frankwolfe.Vertex{}
	return v, oracle(v, grad)
}
