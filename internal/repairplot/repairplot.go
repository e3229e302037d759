// Package repairplot draws a signal before and after it is filled or smoothed.
package repairplot

import (
	"errors"
	"path/filepath"

	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
)

// A File is where --plot goes. Without that flag it is nil, and committing or
// discarding it does nothing.
type File struct {
	out  *cli.Output
	kind chart.Format
}

// Create starts the plot of a command with the given output and inputs.
func Create(path, output string, replace bool, inputs ...string) (*File, error) {
	if path == "" {
		return nil, nil
	}
	kind, err := chart.FormatOf(path)
	if err == nil && filepath.Clean(path) == filepath.Clean(output) {
		err = errors.New("the plot and the output need different names")
	}
	if err != nil {
		return nil, cli.Usage(err)
	}
	out, err := cli.Create(path, replace, inputs...)
	if err != nil {
		return nil, err
	}
	return &File{out, kind}, nil
}

// Commit gives the plot its name.
func (f *File) Commit() error {
	if f == nil {
		return nil
	}
	return f.out.Commit()
}

// Discard removes the plot, unless it has been committed.
func (f *File) Discard() {
	if f != nil {
		f.out.Discard()
	}
}
