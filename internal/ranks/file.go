package ranks

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// digest tells files apart that were not made to collide.
type digest struct {
	size       int64
	sum        uint32
	unreadable bool
}

// SameFile returns an error on every rank, unless the file or folder at path has the same content on all. Each reads all of it.
func (r Ranks) SameFile(path string) error {
	if r.Alone() {
		return nil
	}
	all := Each(r, digestOf(path))
	for rank, d := range all {
		if d != all[0] {
			return fmt.Errorf("%s differs between the ranks: it %v on rank %d, and %v on rank 0; put the same file on every machine", path, d, rank, all[0])
		}
	}
	return nil
}

func (d digest) String() string {
	if d.unreadable {
		return "cannot be read"
	}
	return fmt.Sprintf("has %d bytes with the checksum %08x", d.size, d.sum)
}

// digestOf passes over pipes, which can be read only once, and over the files that writers keep for themselves in a folder.
func digestOf(root string) (d digest) {
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	var add func(name string) error
	add = func(name string) error {
		path := filepath.Join(root, name)
		info, err := os.Stat(path)
		if err != nil || !info.IsDir() && !info.Mode().IsRegular() {
			return err
		}
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		if !info.IsDir() {
			n, err := io.Copy(sum, io.MultiReader(strings.NewReader(name), file))
			d.size += n - int64(len(name))
			return err
		}
		parts, err := file.Readdirnames(0)
		for _, part := range slices.Sorted(slices.Values(parts)) {
			if err == nil && !strings.ContainsAny(part[:1], "_.") {
				err = add(filepath.Join(name, part))
			}
		}
		return err
	}
	if add("") != nil {
		return digest{unreadable: true}
	}
	d.sum = sum.Sum32()
	return d
}
