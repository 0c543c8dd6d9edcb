package cli

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

var shellSafe = regexp.MustCompile(`^[\pL\d_./:=,+@%-]+$`)

// offer prints the call again with more flags, so that it can be pasted into a shell. It says nothing if the command lacks one of them.
func (c *console) offer(cmd *cobra.Command, args, flags []string) {
	for pair := range slices.Chunk(flags, 2) {
		if cmd.Flags().Lookup(strings.TrimPrefix(pair[0], "--")) == nil || slices.Contains(args, "--") {
			return
		}
	}
	words := slices.Concat([]string{"fw"}, args, flags)
	for k, word := range words {
		words[k] = forShell(word)
	}
	c.aside("fw: if that is how it should be read, run:")
	c.aside("  " + strings.Join(words, " "))
}

func forShell(word string) string {
	if shellSafe.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
