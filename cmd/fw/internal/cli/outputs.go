package cli

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// usedFile is one that a call reads or writes.
type usedFile struct {
	role, path string
	info       fs.FileInfo // nil if it does not exist yet
}

func used(role, path string) usedFile {
	info, _ := os.Stat(path) // what cannot be reached gets its error where it is opened
	return usedFile{role, path, info}
}

// statOf describes a standard stream, or returns nil if it is no file.
func statOf(stream any) fs.FileInfo {
	if file, ok := stream.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			return info
		}
	}
	return nil
}

// destroyedBy reports whether writing out would replace f or, if f is a folder of parts, add to it.
func (f usedFile) destroyedBy(out usedFile) bool {
	folder := func(u usedFile) fs.FileInfo { return used("", filepath.Dir(safefile.Resolve(u.path))).info }
	same := func(a, b fs.FileInfo) bool { return a != nil && b != nil && os.SameFile(a, b) }
	switch {
	case f.info != nil && f.info.IsDir():
		return same(f.info, folder(out))
	case f.info != nil || out.info != nil:
		return same(f.info, out.info) && f.info.Mode().IsRegular()
	}
	return f.path != "-" && same(folder(f), folder(out)) && filepath.Base(safefile.Resolve(f.path)) == filepath.Base(safefile.Resolve(out.path))
}

func flagPath(cmd *cobra.Command, name string) string {
	if flag := cmd.Flags().Lookup(name); flag != nil {
		return flag.Value.String()
	}
	return ""
}

const resumeRole = "the --resume file"

// inputsOf returns the files that a call reads.
func inputsOf(cmd *cobra.Command, data string) (files []usedFile) {
	earlier := flagPath(cmd, "resume")
	if cmd.Name() == "update" {
		earlier, data = cmd.Flags().Arg(0), cmd.Flags().Arg(1)
	}
	for _, in := range [][2]string{{"the data", data}, {"the --test file", flagPath(cmd, "test")}, {resumeRole, earlier}} {
		if in[1] == "-" {
			files = append(files, usedFile{in[0], in[1], statOf(cmd.InOrStdin())})
		} else if in[1] != "" {
			files = append(files, used(in[0], in[1]))
		}
	}
	return files
}

// outputs are the files that a call writes.
type outputs []usedFile

// checkOutputs makes sure, before a long run, that each output can be written and overwrites no other file of the call.
func checkOutputs(cmd *cobra.Command, data string) (all outputs, err error) {
	inputs := inputsOf(cmd, data)
	for _, name := range []string{"trace", "plot", "model", "fill", "out", "solution", "duals", "write"} {
		out := used("the --"+name+" file", flagPath(cmd, name))
		if out.path == "" {
			continue
		}
		for _, other := range slices.Concat(inputs, all) {
			if other.destroyedBy(out) && (name != "model" || other.role != resumeRole) {
				return nil, usagef("--%s %s would overwrite %s; choose another name", name, out.path, other.role)
			}
		}
		if err := safefile.Probe(out.path); err != nil {
			return nil, err
		}
		all = append(all, out)
	}
	return all, nil
}

// checkReport makes sure that a report in the given folder overwrites no input. Its files are named after the study.
func checkReport(inputs []usedFile, folder, study string) error {
	writes := func(name string) bool {
		chart := strings.HasPrefix(name, study+"-") && slices.Contains([]string{".png", ".svg"}, filepath.Ext(name))
		return chart || name == study+".csv" || name == "index.html"
	}
	entries, _ := os.ReadDir(folder) // a folder that is not there yet holds nothing
	for _, in := range inputs {
		clash := in.info != nil && in.info.IsDir() && in.destroyedBy(used("", filepath.Join(folder, "index.html")))
		for _, entry := range entries {
			clash = clash || writes(entry.Name()) && in.destroyedBy(used("", filepath.Join(folder, entry.Name())))
		}
		if clash {
			return usagef("the report would overwrite %s, %s; choose another --out", in.role, in.path)
		}
	}
	return nil
}

// makeWay sends the summary to standard error, if an output goes to standard output. JSON stays there, after a stream.
func (all outputs) makeWay(c *console, json bool) error {
	info := statOf(c.stdout.w)
	for _, out := range all {
		switch {
		case info == nil || out.info == nil || !os.SameFile(out.info, info):
		case !json:
			c.stdout = &sticky{w: c.stderr}
		case !safefile.IsStream(out.path):
			return usagef("%s is also standard output, where the JSON goes; choose another name", out.role)
		}
	}
	return nil
}

// write runs save. A pipe that nobody reads would hold that up for ever, so after an interrupt it gets only a little time.
func (all outputs) write(ctx context.Context, save func() error) error {
	const grace = 2 * time.Second
	if !slices.ContainsFunc(all, func(out usedFile) bool { return out.info != nil && out.info.Mode()&fs.ModeNamedPipe != 0 }) {
		return save()
	}
	late, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, giveUp) })()
	_, err := interruptible(late, func() (struct{}, error) { return struct{}{}, save() })
	if errors.Is(err, context.Canceled) {
		return errors.New("an output is a pipe that nobody reads, so it was not written")
	}
	return err
}

// isDevice reports whether path may be a terminal.
func isDevice(path string) bool {
	info := used("", path).info
	return info != nil && info.Mode()&fs.ModeCharDevice != 0
}
