package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// FindChannel finds a channel by its name, or by its number from 1. A time
// channel does not count.
func FindChannel(f codec.Format, column string) (int, error) {
	names, first := signalfile.Names(f), FirstChannel(f)
	index := slices.Index(names, column)
	if number, err := strconv.Atoi(column); index < 0 && err == nil && number >= 1 && number <= len(names)-first {
		index = first + number - 1
	}
	if index < first {
		return 0, fmt.Errorf("%q is not among the channels, which are %s", column, strings.Trim(fmt.Sprintf("%q", names[first:]), "[]"))
	}
	return index, nil
}

// FirstChannel returns the first channel that is not the time.
func FirstChannel(f codec.Format) int {
	if f.Timed {
		return 1
	}
	return 0
}
