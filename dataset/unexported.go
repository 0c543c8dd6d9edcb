package dataset

import (
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/unexported"
)

func init() {
	unexported.Messages = func(design any) []notice.Message { return design.(*Design).messages }
	unexported.Records = func(table, selection any, columns *impute.Columns) (impute.Table, []notice.Message, error) {
		return table.(*Table).records(selection.(Selection), columns)
	}
}
