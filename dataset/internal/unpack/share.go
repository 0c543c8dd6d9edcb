package unpack

import (
	"bufio"
	"errors"
	"io"
)

// Share returns the k-th of n shares of the text that follows the given number of lines, and its size if that is known:
// whole lines of a plain file, or whole parts of a folder. Text that cannot be entered in the middle gives nil.
// From then on, Locate counts lines from the start of the share.
func (f *File) Share(k, n, above int) (share io.Reader, size int64, err error) {
	switch {
	case f.joined != nil && len(f.joined.names) >= n:
		return f.shareParts(k, n, above)
	case f.plain == nil:
		return nil, 0, nil
	}
	whole := io.NewSectionReader(f.plain, 0, f.Size)
	body, err := skipLines(bufio.NewReader(whole), above)
	if err != nil {
		return nil, 0, err
	}
	var cuts [2]int64
	for side := range cuts {
		if cuts[side] = body + (f.Size-body)*int64(k+side)/int64(n); cuts[side] > body {
			cuts[side], err = lineEnd(whole, cuts[side]-1)
		}
		if err != nil {
			return nil, 0, err
		}
	}
	f.Above = above
	return io.NewSectionReader(whole, cuts[0], cuts[1]-cuts[0]), cuts[1] - cuts[0], nil
}

// skipLines passes over lines with any of the usual ends, and returns their length.
func skipLines(r *bufio.Reader, lines int) (length int64, err error) {
	for ; lines > 0; length++ {
		c, err := r.ReadByte()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
		if next, _ := r.Peek(1); c == '\n' || c == '\r' && string(next) != "\n" {
			lines--
		}
	}
	return length, nil
}

// lineEnd returns the place after the first line feed from the given one on, or the end.
func lineEnd(text *io.SectionReader, at int64) (int64, error) {
	r := bufio.NewReader(io.NewSectionReader(text, at, text.Size()-at))
	for {
		piece, err := r.ReadSlice('\n')
		if at += int64(len(piece)); err == nil || errors.Is(err, io.EOF) {
			return at, nil
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			return 0, err
		}
	}
}

// shareParts gives each share a run of the parts, with about as many bytes in each.
func (f *File) shareParts(k, n, above int) (io.Reader, int64, error) {
	all := f.joined
	own := &joined{folder: all.folder, headed: all.headed, last: '\n'}
	var total, before, size int64
	for _, packed := range all.sizes {
		total += packed
	}
	for at, packed := range all.sizes {
		if int((2*before+packed)*int64(n)/(2*total)) == k {
			if own.names == nil && at == 0 {
				own.top = above
			} else if own.names == nil && all.headed {
				own.top = 1
			}
			own.names, size = append(own.names, all.names[at]), size+packed
		}
		before += packed
	}
	if f.Size != total {
		size = 0
	}
	f.joined, f.closers = own, append(f.closers, own.closePart)
	return own, size, nil
}
