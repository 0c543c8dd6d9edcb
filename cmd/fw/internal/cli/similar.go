package cli

import (
	"strconv"

	"github.com/spf13/cobra"
)

func similarCommand(c *console) *cobra.Command {
	var item, user string
	var raw bool
	n := 10
	cmd := &cobra.Command{
		Use:   "similar MODEL",
		Short: "Print the items or the users that are most like one, as CSV",
		Example: `  fw similar model.npz --item 50
  fw similar model.npz --user 42 -n 3`,
		Args: files("model"),
		RunE: func(cmd *cobra.Command, args []string) error {
			given := cmd.Flags().Changed
			if given("item") == given("user") {
				return usagef("give either --item ID or --user ID")
			}
			m, err := loadCompletion(args[0])
			if err != nil {
				return err
			}
			kind, id, similar := "item", item, m.SimilarItems
			if given("user") {
				kind, id, similar = "user", user, m.SimilarUsers
			}
			neighbours, err := similar(id, n)
			if err != nil {
				return err
			}
			out := c.sheet(raw)
			out.row("rank", kind, "similarity")
			for k, other := range neighbours {
				out.row(strconv.Itoa(k+1), out.text(other.ID), number(other.Similarity))
			}
			return out.close()
		},
	}
	cmd.Flags().StringVar(&item, "item", "", "the item's `id`")
	cmd.Flags().StringVar(&user, "user", "", "the user's `id`")
	cmd.Flags().VarP(positive(&n), "count", "n", "how many to list")
	rawFlag(cmd, &raw)
	return cmd
}
