// Package cli is what the two commands share: flags, files that appear whole or
// not at all, progress, and exit statuses.
package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// Exit statuses, besides 0.
const (
	exitFailed    = 1
	exitUsage     = 2
	exitConcealed = 3
)

// ErrConcealed is returned by a command that wrote its output, but had to make
// part of it up.
var ErrConcealed = errors.New("the output is written, with the losses listed above")

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usage marks an error, if there is one, as the fault of the command line.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// IsUsage reports whether an error is the fault of the command line.
func IsUsage(err error) bool {
	return errors.As(err, new(usageError)) || errors.Is(err, codec.ErrOptions)
}

// version is set when a release is built.
var version string

// Version returns the program's version.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "development"
}

var program = "nutc"

// Main parses the command line into a kong grammar, runs the command that it
// selects, and exits.
func Main[Grammar any](name, description string, grammar *Grammar) {
	program = name
	parser := kong.Must(grammar, kong.Name(name), kong.Description(description), kong.Help(printHelp),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.Vars{"version": fmt.Sprintf("nutc %s %s, format version %d", name, Version(), bitstream.Version)})
	args := os.Args[1:]
	if len(args) == 0 {
		args, parser.Stdout, parser.Exit = []string{"--help"}, os.Stderr, func(int) { os.Exit(exitUsage) }
	}
	watchSignals()

	err := run(parser, args)
	if err == nil {
		return
	}
	say(err.Error())
	switch {
	case IsUsage(err):
		fmt.Fprintf(os.Stderr, "Try '%s --help'.\n", name)
		os.Exit(exitUsage)
	case errors.Is(err, ErrConcealed):
		os.Exit(exitConcealed)
	default:
		os.Exit(exitFailed)
	}
}

func run(parser *kong.Kong, args []string) error {
	args, err := proofread(parser.Model, args)
	if err != nil {
		return Usage(err)
	}
	command, err := parser.Parse(args)
	if err != nil {
		return Usage(err)
	}
	return command.Run()
}

// printHelp makes the program's help that of its default command, which is the
// main job, followed by a list of the others.
func printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	main := ctx.Model.DefaultCmd
	if selected := ctx.Selected(); selected != nil && selected != main {
		return kong.DefaultHelpPrinter(options, ctx)
	}
	inner, err := kong.Trace(ctx.Kong, []string{main.Name})
	if err != nil {
		return err
	}
	options.NoAppSummary = true
	fmt.Fprintf(ctx.Stdout, "Usage: %s <in> ... [flags]\n       %[1]s <command> [flags]\n\n%s\n\nCommands:\n", ctx.Model.Name, ctx.Model.Help)
	for _, command := range ctx.Model.Children {
		if command != main {
			fmt.Fprintf(ctx.Stdout, "  %-8s %s\n", command.Name, command.Help)
		}
	}
	fmt.Fprintln(ctx.Stdout)
	return kong.DefaultHelpPrinter(options, inner)
}

// Warn tells the user of something that does not stop the command.
func Warn(message string) { say("warning: " + message) }

// WarnOf returns a function like [Warn] for messages about one input.
func WarnOf(path string) func(message string) {
	return func(message string) { Warn(Label(path) + ": " + message) }
}

func say(message string) { printLine(program + ": " + message) }

// PrintJSON writes a report as indented JSON.
func PrintJSON[Report any](w io.Writer, report Report) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}
