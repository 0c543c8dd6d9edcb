package parquet

import (
	"bufio"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// checkLZ4 unpacks each page of a chunk once. The library takes any failure there for a lack of room, and doubles its buffer without end.
func (p *part) checkLZ4(meta *format.ColumnMetaData) error {
	chunk := io.NewSectionReader(p.Data, firstPage(meta), meta.TotalCompressedSize)
	in := bufio.NewReader(chunk)
	headers := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in))
	for values := int64(0); values < meta.NumValues; {
		var h format.PageHeader
		if err := headers.Decode(&h); err != nil {
			return err
		}
		if int64(h.CompressedPageSize) > p.Data.Size() || int64(h.UncompressedPageSize) > meta.TotalUncompressedSize {
			return errors.New("a page is larger than its chunk")
		}
		page := make([]byte, h.CompressedPageSize)
		if _, err := io.ReadFull(in, page); err != nil {
			return err
		}
		values += int64(h.DataPageHeader.V.NumValues) + int64(h.DataPageHeaderV2.V.NumValues)
		if v2 := h.DataPageHeaderV2.V; h.Type == format.DataPageV2 {
			if page = page[v2.RepetitionLevelsByteLength+v2.DefinitionLevelsByteLength:]; v2.IsCompressed.Valid && !v2.IsCompressed.V {
				continue
			}
		}
		if _, err := lz4.UncompressBlock(page, make([]byte, h.UncompressedPageSize)); err != nil {
			return err
		}
	}
	return nil
}
