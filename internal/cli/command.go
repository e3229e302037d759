package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/bitstream"
)

// A Command is one of a program's jobs.
type Command struct {
	Name, Help string
	// Flags points to a struct with kong's tags, which is run once it is filled in.
	Flags interface{ Run() error }
	// OutputHelp is the help of -o, for a command that embeds [OutputFlags].
	OutputHelp string
}

// An app is a program's command line.
type app struct {
	name, description string
	commands          []Command
}

var errNoArguments = errors.New("there are no arguments")

// run takes the steps of kong's Parse and Run one by one. Those two, and its Validate,
// look methods up by name, and a program that can do so must link every exported method
// of every library, which is 3 MB more.
func (a app) run(args []string) error {
	parser := a.parser(args)
	if len(args) == 0 {
		parser.Stdout = os.Stderr
		return errors.Join(errNoArguments, printHelp(parser, nil))
	}
	args, err := proofread(parser.Model, args)
	if err != nil {
		return Usage(err)
	}
	line, err := kong.Trace(parser, args)
	if err != nil {
		return Usage(err)
	} else if line.Error != nil {
		return Usage(line.Error)
	}
	for _, step := range line.Path {
		switch {
		case step.Flag == nil:
		case step.Flag.Name == "help":
			return printHelp(parser, line.Selected())
		case step.Flag.Name == "version":
			_, err := fmt.Printf("nutc %s %s, format version %d\n", a.name, Version(), bitstream.Version)
			return err
		}
	}
	if err := fill(line); err != nil {
		return Usage(err)
	}
	selected := slices.IndexFunc(a.commands, func(c Command) bool { return c.Name == line.Selected().Name })
	return a.commands[selected].Flags.Run()
}

// parser returns one that can read some arguments. Reading the tags of every command
// takes as long as coding a short file, so the others are left out if the arguments
// are plainly for the main job.
func (a app) parser(args []string) *kong.Kong {
	commands := a.commands
	if a.isMainJob(args) {
		commands = commands[:1]
	}
	options := []kong.Option{kong.Name(a.name), kong.Description(a.description)}
	for i, c := range commands {
		tags := []string{"set:" + strconv.Quote("output="+c.OutputHelp)}
		if i == 0 {
			tags = append(tags, `default:"withargs"`)
		}
		options = append(options, kong.DynamicCommand(c.Name, c.Help, "", c.Flags, tags...))
	}
	return kong.Must(new(struct {
		Version bool `help:"Print the version."`
	}), options...)
}

func (a app) isMainJob(args []string) bool {
	return len(args) > 0 && !slices.ContainsFunc(args, a.concernsOtherCommands)
}

// concernsOtherCommands reports whether an argument names one, asks for the help that
// lists them, or might be one of their flags with a dash missing.
func (a app) concernsOtherCommands(arg string) bool {
	oneDash := len(arg) > 2 && arg[0] == '-' && arg[1] != '-'
	return oneDash || arg == "-h" || strings.HasPrefix(arg, "--help") ||
		slices.ContainsFunc(a.commands[1:], func(c Command) bool { return c.Name == arg })
}

// printHelp prints a command's help. That of the main job is the program's, so it
// lists the other commands too.
func printHelp(parser *kong.Kong, command *kong.Node) error {
	options, app := kong.HelpOptions{Compact: true, WrapUpperBound: 100, ValueFormatter: kong.DefaultHelpValueFormatter}, parser.Model
	if command == nil || command == app.DefaultCmd {
		command, options.NoAppSummary = app.DefaultCmd, true
		fmt.Fprintf(parser.Stdout, "Usage: %s <in> ... [flags]\n       %[1]s <command> [flags]\n\n%s\n\nCommands:\n", app.Name, app.Help)
		for _, other := range app.Children[1:] {
			fmt.Fprintf(parser.Stdout, "  %-8s %s\n", other.Name, other.Help)
		}
		fmt.Fprintln(parser.Stdout)
	}
	line, err := kong.Trace(parser, []string{command.Name})
	if err != nil {
		return err
	}
	return kong.DefaultHelpPrinter(options, line)
}
