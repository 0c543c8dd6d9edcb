package regression

import (
	"math"
	"slices"
	"time"
)

// Under a time limit, a search that is still climbing when it has used scoutShare of it sends one fold ahead, in long steps. It then
// goes on as if there were no limit, and the scout's answer counts only if it is cut short, at searchShare. Beyond freshShare,
// the final fit starts from the path.
const scoutShare, freshShare, searchShare = 0.2, 0.5, 0.85

func (s *search) hasUsed(share float64) bool {
	limit := s.settings.TimeLimit
	return limit > 0 && float64(time.Since(s.began)) > share*float64(limit)
}

// sendScout doubles the radius, from the last one tried, until the last fold's error rises. It then tries both sides of the best.
func (s *search) sendScout(radius float64) {
	last := len(s.folds) - 1
	scout := &search{party: s.newParty(s.pool, dealing{s.folds[last:], s.cells}), ctx: s.ctx}
	for k, w := range s.walkers[last:] {
		scout.walkers[k].x, scout.walkers[k].radius, scout.walkers[k].error = w.x, w.radius, w.error
	}
	for ok := true; ok && len(scout.points) < maxPathPoints; radius *= 2 {
		_, ok = scout.try(radius)
		ok = ok && scout.stillFalling() && !scout.inside() && !scout.certain()
	}
	if s.scout, s.err = scout, scout.err; s.err == nil && !scout.stillFalling() {
		best := scout.points[scout.best()].Radius
		scout.try(best * math.Sqrt2)
		scout.try(best / math.Sqrt2)
	}
}

func (s *search) stillFalling() bool { return s.best() == len(s.points)-1 }

// scouted returns the path and the radius of a search that was cut short: the scout's radius if that has gone further, and else its own.
func (s *search) scouted(radius float64) ([]PathPoint, float64) {
	if s.scout == nil || !s.stillFalling() {
		return s.points, radius
	}
	reached, best := s.points[len(s.points)-1].Radius, s.scout.points[s.scout.best()].Radius
	if best <= reached {
		return s.points, radius
	}
	beyond := slices.DeleteFunc(s.scout.points, func(p PathPoint) bool { return p.Radius <= reached })
	return append(s.points, beyond...), best
}

// variablesAt returns those of the path's fit at a radius, within the ball.
func (p *problem) variablesAt(path []PathPoint, radius float64) []float64 {
	k := slices.IndexFunc(path, func(p PathPoint) bool { return p.Radius == radius })
	return p.shrunk(p.variablesOf(path[k]), radius)
}

func (p *problem) variablesOf(point PathPoint) (x []float64) {
	for row := range slices.Chunk(point.Coefficients, len(point.Coefficients)/p.loss.Outputs) {
		x = append(x, pick(row, p.held)...)
	}
	return x
}
