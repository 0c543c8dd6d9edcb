package frankwolfe

import (
	"context"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// kept is Minimize between its calls on a problem.Keeper.
type kept struct {
	sequence
	slot *problem.Kept
	// answer is the last, and from is that as the start of the next run.
	answer, from Result
}

func keptIn(slot *problem.Kept) *kept {
	if slot.Solver == nil {
		slot.Solver, slot.Changed = &kept{sequence: sequence{isKept: true}, slot: slot}, true
	}
	return slot.Solver.(*kept)
}

func (k *kept) solve(ctx context.Context, f Objective, set Set, settings Settings) (*Result, error) {
	if k.slot.Changed {
		if err := k.describe(f, set); err != nil {
			return nil, err
		}
		k.slot.Changed = false
	}
	if settings.Start != nil || settings.Active != nil || settings.Resume != nil {
		k.active.hasAnswer = false
	} else if k.answer.X != nil {
		k.from = Result{X: k.answer.X, Multipliers: k.answer.Multipliers, ReducedCosts: k.answer.ReducedCosts, memory: k.answer.memory}
		settings.Resume, settings.Repair = &k.from, true
	}
	end, err := k.sequence.solve(ctx, settings)
	if err != nil {
		return nil, err
	}
	k.answer = end.Result
	return &k.answer, nil
}
