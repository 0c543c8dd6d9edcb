package unpack

import (
	"archive/zip"
	"compress/bzip2"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

const (
	encrypted   = 1 // a bit of a member's flags
	bzip2Method = 12
)

func (f *File) openZip(r io.Reader, disk *onDisk, depth int) (err error) {
	var whole *io.SectionReader
	if disk != nil {
		whole, f.packed.n = io.NewSectionReader(disk.file, 0, f.Size), f.Size
	} else if whole, err = f.lasting(r, nil); err != nil {
		return err
	}
	if f.Archive, err = zip.NewReader(whole, whole.Size()); err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fault.Damaged("zip", err)
	}
	f.Archive.RegisterDecompressor(bzip2Method, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	var names []string
	files, total := map[string]*zip.File{}, 0.0
	for _, member := range f.Archive.File {
		total += float64(member.UncompressedSize64)
		if base := path.Base(member.Name); !member.FileInfo().IsDir() && base[0] != '.' && !strings.HasPrefix(strings.ToLower(base), "readme") {
			names, files[member.Name] = append(names, member.Name), member
		}
	}
	// The zip reader holds each member to the size that it declares.
	if err := fault.CheckRatio(total, f.packed.n); err != nil {
		return err
	}
	switch {
	case files["xl/workbook.xml"] != nil:
		f.Format = Workbook
		return nil
	case files["format.npy"] != nil && files["shape.npy"] != nil && f.options.Member == "":
		f.Format = SparseNumPy
		return nil
	case files["xl/workbook.bin"] != nil:
		return fault.New(fault.ErrMalformed, "it is a binary .xlsb workbook; save it as .xlsx or CSV")
	case files["mimetype"] != nil && files["content.xml"] != nil:
		return fault.New(fault.ErrMalformed, "it is an OpenDocument file, such as an .ods; save it as .xlsx or CSV")
	}
	name, err := f.member(names)
	if err != nil {
		return err
	}
	return f.openMember(files[name], depth)
}

func (f *File) openMember(member *zip.File, depth int) error {
	if member.Flags&encrypted != 0 {
		return fault.New(fault.ErrMalformed, "the archive is encrypted; unpack it with its password first")
	}
	r, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return fault.New(fault.ErrMalformed, "the archive uses compression method %d, which is not supported; unpack it first", member.Method)
	} else if err != nil {
		return fault.Damaged("zip", err)
	}
	f.later(r)
	f.Size = int64(member.UncompressedSize64)
	return f.unpack(&guard{r: r, format: "zip", packed: &f.packed}, nil, depth+1)
}

func (f *File) member(names []string) (string, error) {
	asked, wanted := f.options.Member, f.options.Preferred
	if asked != "" {
		wanted = []string{asked}
	}
	found := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.Contains(wanted, name) && !slices.Contains(wanted, path.Base(name))
	})
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(names) == 0:
		return "", fault.ErrEmpty
	case asked != "" && len(found) == 0:
		return "", fault.New(fault.ErrMalformed, "the archive has no member %s; %s", suggest.Quote(asked), suggest.Hint(asked, names))
	case len(names) == 1:
		return names[0], nil
	}
	return "", fault.New(fault.ErrAmbiguous, "the archive holds %s; choose one with --member", suggest.Some(names))
}
