package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/predictor/statespace"
)

// readModel reads --model, if it is given, and checks that --input goes with it.
func readModel(path, input string) (*statespace.Model, error) {
	if path == "" {
		return nil, nil
	}
	file, err := cli.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	model, err := statespace.ReadModel(file)
	if err != nil {
		return nil, cli.In(path, err)
	}
	switch driven := model.Feedthrough != 0 || slices.ContainsFunc(model.Input, func(b float64) bool { return b != 0 }); {
	case driven && input == "":
		return nil, cli.Usage(fmt.Errorf("%s has an input (B or D): name its column with --input", path))
	case !driven && input != "":
		return nil, cli.Usage(fmt.Errorf("%s has no B or D, so --input would do nothing", path))
	}
	return model, nil
}

// findChannel finds a channel by its name, or by its number from 1. A time
// channel does not count.
func findChannel(f codec.Format, column string) (int, error) {
	names, first := signalfile.Names(f), firstChannel(f)
	index := slices.Index(names, column)
	if number, err := strconv.Atoi(column); index < 0 && err == nil && number >= 1 && number <= len(names)-first {
		index = first + number - 1
	}
	if index < first {
		return 0, fmt.Errorf("%q is not among the channels, which are %s", column, strings.Trim(fmt.Sprintf("%q", names[first:]), "[]"))
	}
	return index, nil
}

// firstChannel returns the first channel that is not the time.
func firstChannel(f codec.Format) int {
	if f.Timed {
		return 1
	}
	return 0
}
