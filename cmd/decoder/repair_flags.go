package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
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

// pickChannels finds the channel of --input, if it is given, and those of --only,
// or else all but the time and the input.
func pickChannels(f codec.Format, only []string, input, verb string) (channels []int, driver *int, err error) {
	if input != "" {
		driver = new(int)
		if *driver, err = cli.FindChannel(f, input); err != nil {
			return nil, nil, cli.Usage(err)
		}
	}
	wanted := make([]bool, f.Channels)
	for _, column := range only {
		channel, err := cli.FindChannel(f, column)
		if err != nil {
			return nil, nil, cli.Usage(err)
		}
		wanted[channel] = true
	}
	for channel := cli.FirstChannel(f); channel < f.Channels; channel++ {
		if (wanted[channel] || only == nil) && (driver == nil || channel != *driver) {
			channels = append(channels, channel)
		}
	}
	if len(channels) == 0 {
		return nil, nil, cli.Usage(errors.New("no channel is left to " + verb))
	}
	return channels, driver, nil
}

// nonZero returns the value of a flag for an option in which 0 means unset.
func nonZero[N int | float64](name string, flag *N) (N, error) {
	switch {
	case flag == nil:
		return 0, nil
	case *flag == 0:
		return 0, cli.Usage(fmt.Errorf("%s cannot be 0", name))
	}
	return *flag, nil
}

// A repairedSource is a source whose samples come through a filler or a smoother.
type repairedSource struct {
	cli.Source
	repaired repair.Reader
}

func (s repairedSource) Read(samples []float64) (int, error) { return s.repaired.Read(samples) }

func (s repairedSource) Notes() []codec.Note { return cli.NotesOf(s.repaired) }
