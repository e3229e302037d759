package table

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// MaxError returns a target with bounds for some channels of f, by their [signalfile.Names],
// and a general one for the rest. Each is in its channel's unit, which for a
// recording is that of its [signalfile.Scale].
//
// If any are named, the columns of a table that get a bound are taken out of f.Exact.
func MaxError(f codec.Format, general float64, named map[string]float64) (codec.Target, error) {
	if !(general >= 0) || math.IsInf(general, 0) {
		return codec.Target{}, fmt.Errorf("%g is not a number from 0 up", general)
	}
	scales := signalfile.Scales(f)
	if len(named) == 0 && scales == nil {
		return codec.MaxError(general), nil
	}
	names := signalfile.Names(f)
	if err := checkBounds(f, names, named); err != nil {
		return codec.Target{}, err
	}
	bounds := make([]float64, len(names))
	for i, name := range names {
		bound, isNamed := named[name]
		if !isNamed {
			bound = general
		}
		switch exact := f.Exact != nil && f.Exact[i]; {
		case scales == nil:
			if bounds[i] = bound; exact && bound > 0 {
				f.Exact[i] = false
			}
		case !exact: // 0.6 is three counts of 0.2, though not in binary
			bounds[i] = math.Floor(min(bound/math.Abs(scales[i].Gain)*(1+0x1p-44), 1<<24))
		case isNamed && bound > 0:
			return codec.Target{}, fmt.Errorf("%q holds codes or has no scale, so it is always exact", name)
		}
	}
	if f.Timed {
		bounds[0] = 0
	}
	return codec.MaxError(bounds...), nil
}

func checkBounds(f codec.Format, names []string, named map[string]float64) error {
	text := TextColumns(f)
	for _, name := range slices.Sorted(maps.Keys(named)) {
		switch bound := named[name]; {
		case !(bound >= 0) || math.IsInf(bound, 0):
			return fmt.Errorf("%g is not a number from 0 up", bound)
		case slices.Contains(text, name):
			if bound > 0 {
				return fmt.Errorf("%q is not a column of numbers, so it is always exact", name)
			}
		case !slices.Contains(names, name):
			return fmt.Errorf("there is no column %q, only %q", name, names)
		case f.Timed && name == names[0]:
			return fmt.Errorf("%q is the time column, which is always exact", name)
		}
	}
	return nil
}
