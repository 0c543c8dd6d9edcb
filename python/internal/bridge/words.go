package bridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// inPython words a setting.
func inPython(s notice.Setting) string {
	name := strings.ReplaceAll(s.Name, "-", "_")
	switch {
	case name == "na":
		return strings.Join(slices.Concat([]string{"NaN"}, s.Values), " in place of ")
	case name == "fold_by" && s.Values != nil:
		return fmt.Sprintf("fold_by=X[%q]", s.Values[0])
	case name == "drop":
		return "X.drop"
	case s.Values == nil:
		return "`" + name + "`"
	case s.Values[0] == "false":
		return name + "=False"
	case s.Values[0] == "true":
		return name + "=True"
	case name == "max_gap":
		return name + "=" + s.Values[0]
	}
	return name + "='" + strings.Join(s.Values, "' or "+name+"='") + "'"
}

// afterTheFit is inPython for a model that is applied, when no row may be left out.
func afterTheFit(s notice.Setting) string {
	if s.Name == "missing" {
		return "missing='mean' to the fit"
	}
	return inPython(s)
}

// warnings returns the messages that are worth one.
func warnings(messages []notice.Message) []string {
	texts := []string{}
	for _, m := range messages {
		if m.Kind != notice.Decided {
			texts = append(texts, m.In(inPython))
		}
	}
	return texts
}

// worded returns an error of the reader in the given words.
func worded(err error, word func(notice.Setting) string) error {
	var parts []error
	for _, m := range notice.Within(err) {
		parts = append(parts, &notice.Error{Cause: err, Message: notice.New(m.Kind, "%s", m.In(word))})
	}
	if parts == nil {
		return err
	}
	return errors.Join(parts...)
}

// texts are those of cells, among which may be numbers. 7 and 7.0 are one, since a blank turns whole numbers into
// fractions.
type texts []string

func (c *texts) UnmarshalJSON(text []byte) error {
	var all []any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err := decoder.Decode(&all)
	for _, cell := range all {
		spelt := fmt.Sprint(cell)
		if _, isNumber := cell.(json.Number); isNumber {
			spelt = strings.TrimSuffix(spelt, ".0")
		}
		*c = append(*c, spelt)
	}
	return err
}
