package cli

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
)

func recommendCommand(c *console) *cobra.Command {
	var users []string
	var all, raw bool
	var in inputFlags
	var history string
	n := 10
	cmd := &cobra.Command{
		Use:   "recommend MODEL",
		Short: "Print the best items that a user has not rated, as CSV",
		Example: `  fw recommend model.npz --user 42
  fw recommend model.npz --all -n 5 > picks.csv`,
		Args: files("model"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if all && len(users) > 0 || !all && len(users) == 0 && history == "" {
				return usagef("give either --user ID or --all, or --history FILE for its users")
			}
			if err := in.resolve(cmd, 0); err != nil {
				return err
			}
			a, err := loadAudience(cmd.Context(), c, &in, args[0], history)
			if err != nil {
				return err
			}
			users = a.listed(users, all)
			out := c.sheet(raw)
			out.row("user", "rank", "item", "unknown", "prediction")
			for _, user := range users {
				picks, err := a.user(user).Recommend(n)
				if err != nil || cmd.Context().Err() != nil || out.Error() != nil {
					return errors.Join(err, out.close())
				}
				if !a.user(user).Known() {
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
	historyFlag(cmd, &history)
	in.add(cmd)
	in.addColumns(cmd)
	rawFlag(cmd, &raw)
	return cmd
}
