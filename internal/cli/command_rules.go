package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// fill sets the selected command's flags, and holds them to the command's own Validate
// and to the rules in their tags: enum, required, xor and and.
func fill(line *kong.Context) error {
	if err := line.Reset(); err != nil {
		return err
	}
	if _, err := line.Apply(); err != nil {
		return err
	}
	command := line.Selected()
	if own, ok := command.Target.Addr().Interface().(interface{ Validate(*kong.Context) error }); ok {
		if err := own.Validate(line); err != nil {
			return err
		}
	}
	return cmp.Or(checkChoices(command.Flags), checkRequired(command), checkCompany(command.Flags))
}

func checkChoices(flags []*kong.Flag) error {
	for _, flag := range flags {
		if flag.Enum != "" && !slices.Contains(flag.EnumSlice(), flag.Target.String()) {
			return fmt.Errorf("--%s is %s, not %q", flag.Name, strings.Join(flag.EnumSlice(), " or "), flag.Target.String())
		}
	}
	return nil
}

func checkRequired(command *kong.Node) error {
	var missing []string
	for _, arg := range command.Positional {
		if arg.Required && !arg.Set {
			missing = append(missing, arg.Summary())
		}
	}
	for _, flag := range command.Flags {
		if flag.Required && !flag.Set {
			missing = append(missing, flag.Summary())
		}
	}
	if missing != nil {
		return fmt.Errorf("expected %s", strings.Join(missing, " and "))
	}
	return nil
}

// checkCompany checks the flags that exclude each other, and those that need each other.
func checkCompany(flags []*kong.Flag) error {
	overlap := func(a, b []string) bool {
		return slices.ContainsFunc(a, func(group string) bool { return slices.Contains(b, group) })
	}
	for i, a := range flags {
		for _, b := range flags[i+1:] {
			switch {
			case a.Set && b.Set && overlap(a.Xor, b.Xor):
				return fmt.Errorf("--%s and --%s can't be used together", a.Name, b.Name)
			case a.Set != b.Set && overlap(a.And, b.And):
				return fmt.Errorf("--%s and --%s must be used together", a.Name, b.Name)
			}
		}
	}
	return nil
}
