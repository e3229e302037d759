package main

import (
	"cmp"
	"os"

	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/decoding"
)

type infoCommand struct {
	In   string `arg:"" help:"A .nutc file, or - for standard input."`
	JSON bool   `name:"json" help:"Print JSON."`
}

// Run describes a damaged file too, as far as it is intact, and then fails.
func (c *infoCommand) Run() error {
	file, err := cli.Open(c.In)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	info, damage := decoding.Describe(file)
	switch {
	case info == nil:
	case c.JSON:
		err = cli.PrintJSON(os.Stdout, info)
	default:
		err = info.Print(os.Stdout)
	}
	return cmp.Or(err, cli.In(c.In, damage))
}
