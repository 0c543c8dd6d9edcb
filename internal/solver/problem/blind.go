package problem

import "context"

type blindKey struct{}

// Blind returns a context for runs whose hook never looks at the point, so that a method need not form it. The front
// ends of this module have such hooks.
func Blind(ctx context.Context) context.Context { return context.WithValue(ctx, blindKey{}, true) }

// IsBlind reports whether the context comes from Blind.
func IsBlind(ctx context.Context) bool { return ctx.Value(blindKey{}) != nil }
