package main

import (
	"errors"
	"path/filepath"

	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
)

// A plotFile is where --plot goes. Without that flag it is nil, and committing or
// discarding it does nothing.
type plotFile struct {
	out  *cli.Output
	kind chart.Format
}

func createPlot(path, output string, replace bool, inputs ...string) (*plotFile, error) {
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
	return &plotFile{out, kind}, nil
}

func (f *plotFile) commit() error {
	if f == nil {
		return nil
	}
	return f.out.Commit()
}

func (f *plotFile) discard() {
	if f != nil {
		f.out.Discard()
	}
}
