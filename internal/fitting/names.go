package fitting

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
	"github.com/frankwolfe/frankwolfe/step"
)

// Methods returns them all.
func Methods() (all []frankwolfe.Method) {
	for m := frankwolfe.Vanilla; (&frankwolfe.Settings{Method: m}).Validate() == nil; m++ {
		all = append(all, m)
	}
	return all
}

// StepNames are those of the step rules, besides the numbers.
var StepNames = []string{"log", "line-search", "short", "adaptive"}

// ParseStep returns the rule of a name, or for a number ℓ the rule ℓ/(t+ℓ).
func ParseStep(name string) (step.Rule, error) {
	rules := []step.Rule{step.LogAdaptive(), step.LineSearch(), step.Short(0), step.Adaptive()}
	if k := slices.Index(StepNames, name); k >= 0 {
		return rules[k], nil
	}
	ell, err := strconv.ParseFloat(name, 64)
	if err != nil {
		return nil, fmt.Errorf("%q is neither a number nor a step rule; %s", name, suggest.Hint(name, StepNames))
	}
	if !(ell > 0 && ell <= math.MaxFloat64) {
		return nil, fmt.Errorf("the ℓ of ℓ/(t+ℓ) must be above 0 and finite, not %s", name)
	}
	return step.Fixed(ell), nil
}

var usualNames = [...][]string{
	{"user", "uid", "customer", "member", "person", "reviewer", "rater", "viewer", "username"},
	{"item", "iid", "movie", "product", "film", "book", "song", "title", "isbn", "asin", "business", "anime", "article"},
	{"rating", "ratings", "score", "stars", "value", "rate", "overall", "grade", "bookrating"},
}

// Role returns what a column of this name usually holds: 0 for users, 1 for items, 2 for ratings, or -1.
func Role(name string) int {
	bare := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
	return slices.IndexFunc(usualNames[:], func(names []string) bool {
		return slices.Contains(names, bare) || slices.Contains(names, strings.TrimSuffix(bare, "id"))
	})
}

var timeName = regexp.MustCompile(`(?i)timestamp|datetime|(^|[ _.])(date|ts|at)$`)

// NamesTime reports whether a column of this name usually holds times.
func NamesTime(name string) bool { return timeName.MatchString(name) }

var kindName = regexp.MustCompile(`(?i)(type|kind|status)$|^(action|event|behaviou?r)$`)

// NamesKind reports whether a column of this name usually says what kind of event a row is, such as a view or a purchase.
func NamesKind(name string) bool { return kindName.MatchString(name) }

var (
	idName     = regexp.MustCompile(`^((?i:id|index|row|.*[ _.]id)|.*[a-z]I[Dd])$`)
	serialName = regexp.MustCompile(`[a-z](Num|Number|No|Nr|Code|Key)$|(?i)(^|[ _.])(num|number|no|nr|code|key)\.?$|^(policy|account)$`)
)

// NamesID reports whether a column of this name usually holds ids.
func NamesID(name string) bool { return idName.MatchString(name) }

// NamesSerial is NamesID for a name under which long whole numbers are ids, though short ones may be amounts.
func NamesSerial(name string) bool { return serialName.MatchString(name) }

// WholeID returns an id that is a whole number, such as 17850 or 17850.0, with no point. It reports whether the id is one.
func WholeID(id string) (string, bool) {
	whole, fraction, hasPoint := strings.Cut(id, ".")
	digits := strings.TrimPrefix(whole, "-")
	return whole, digits != "" && strings.Trim(digits, "0123456789") == "" && (!hasPoint || fraction == "0" && (digits[0] != '0' || digits == "0"))
}

// ParseShare reads "auto", for which it returns the given number, "off", or a number from 0 to 1.
func ParseShare(text string, auto float64) (*float64, error) {
	share, err := strconv.ParseFloat(text, 64)
	switch {
	case text == "auto":
		share = auto
	case text == "off":
		share = 0
	case err != nil || !(share >= 0 && share <= 1):
		return nil, fmt.Errorf("%q is not one of auto, off and a number from 0 to 1", text)
	}
	return &share, nil
}
