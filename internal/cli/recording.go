package cli

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// The samples of an EDF or BDF recording are counts, and people think in its
// channels' units. This file converts between the two.

// InUnits describes errors or bounds, in counts for each of a recording's channels,
// by the largest in each unit: "0.5 %, 4.8 uV". It also returns the largest number.
func InUnits(f codec.Format, counts []float64) (text string, most float64) {
	largest := map[string]float64{}
	for i, scale := range signalfile.Scales(f) {
		if v := counts[min(i, len(counts)-1)] * math.Abs(scale.Gain); v > 0 {
			largest[scale.Unit], most = max(largest[scale.Unit], v), max(most, v)
		}
	}
	var parts []string
	for _, unit := range slices.Sorted(maps.Keys(largest)) {
		parts = append(parts, strings.TrimSpace(significant(largest[unit], 6)+" "+unit))
	}
	if parts == nil {
		return "0", 0
	}
	return strings.Join(parts, ", "), most
}

// FindChannels finds channels as [FindChannel] does. A name that is not found may be
// a list of them, with commas.
func FindChannels(f codec.Format, names []string) (channels []int, _ error) {
	for _, name := range names {
		if channel, err := FindChannel(f, name); err == nil {
			channels = append(channels, channel)
			continue
		}
		for part := range strings.SplitSeq(name, ",") {
			channel, err := FindChannel(f, strings.TrimSpace(part))
			if err != nil {
				return nil, err
			}
			channels = append(channels, channel)
		}
	}
	return channels, nil
}

// samplesIn returns about how many samples some frames of a recording hold.
func samplesIn(f codec.Format, frames int64) (samples float64) {
	for _, count := range f.Rates {
		samples += float64(frames) * float64(count) / float64(slices.Max(f.Rates))
	}
	return samples
}
