package cli

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
)

func recommendCommand(c *console) *cobra.Command {
	var users []string
	var all, raw bool
	n := 10
	cmd := &cobra.Command{
		Use:   "recommend MODEL",
		Short: "Print the best items that a user has not rated, as CSV",
		Example: `  fw recommend model.npz --user 42
  fw recommend model.npz --all -n 5 > picks.csv`,
		Args: files("model"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if all == (len(users) > 0) {
				return usagef("give either --user ID or --all")
			}
			m, err := loadCompletion(args[0])
			if err != nil {
				return err
			}
			if all {
				users = m.Users()
			}
			out := c.sheet(raw)
			out.row("user", "rank", "item", "unknown", "prediction")
			for _, user := range users {
				picks, err := m.Recommend(user, n)
				if err != nil || cmd.Context().Err() != nil || out.Error() != nil {
					return errors.Join(err, out.close())
				}
				if m.Predict(user, "").UnknownUser {
					c.warn("the model does not know the user %q; these are the items that people like most", user)
				} else if len(picks) == 0 && !all {
					c.notice("The user %q has rated every item.", user)
				}
				for k, p := range picks {
					out.row(out.text(user), strconv.Itoa(k+1), out.text(p.Item), unknownPart(p.Prediction), number(p.Value))
				}
			}
			return out.close()
		},
	}
	cmd.Flags().StringArrayVar(&users, "user", nil, "the user's `id`; may be given more than once")
	cmd.Flags().BoolVar(&all, "all", false, "recommend for every user")
	cmd.Flags().VarP(positive(&n), "count", "n", "how many items to give each user")
	rawFlag(cmd, &raw)
	return cmd
}
