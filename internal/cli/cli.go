// Package cli is what the two commands share: flags, files that appear whole or
// not at all, progress, and exit statuses.
package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/heap"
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

// Main runs the command that the command line selects, and exits. The first of the
// commands is the main job, whose name may be left out.
func Main(name, description string, commands ...Command) {
	program = name
	a := app{name, description, commands}
	if a.isMainJob(os.Args[1:]) { // the others may run for months, and are better off with less memory
		putOffCollecting()
		heap.Grow()
	}
	watchSignals()

	err := a.run(os.Args[1:])
	switch {
	case err == nil:
		return
	case errors.Is(err, errNoArguments):
		os.Exit(exitUsage)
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

// putOffCollecting has the first garbage collection wait for a heap of 16 MB instead
// of 4, so that a short file needs none. The later ones come as usual.
func putOffCollecting() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const patient = 400
	usual := debug.SetGCPercent(patient)
	runtime.AddCleanup(new([32]byte), func(usual int) {
		if chosen := debug.SetGCPercent(usual); chosen != patient { // by the command, since
			debug.SetGCPercent(chosen)
		}
	}, usual)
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
