package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/coding"
	"github.com/nutc/nutc/internal/table"
)

// CodingFlags choose a target and a way of coding.
type CodingFlags struct {
	MaxError []string `group:"Target (choose one)" xor:"target" sep:"none" placeholder:"[COLUMN=]E" help:"No sample off by more than E: counts for integer PCM, 1.0 = full scale for float, the column's or channel's unit for CSV and EDF. Repeat it to set them by name."`
	coding.Choices
	Baseline bool `group:"Coding" help:"Use only what the first release can read, for an old decoder or the one in C."`
}

// Options returns the flags as the codec's options for a signal. A column that
// --max-error gives a bound by name is taken out of f.Exact.
func (c *CodingFlags) Options(f codec.Format) (codec.Options, error) {
	if c.Order != nil && *c.Order == 0 || c.Forgetting != nil && *c.Forgetting == 0 { // the codec would take that for the default
		return codec.Options{}, Usage(errors.New("--order and --forgetting cannot be 0"))
	}
	var maxError *codec.Target
	if len(c.MaxError) > 0 {
		bounds, err := parseBounds(c.MaxError, f)
		if err != nil {
			return codec.Options{}, Usage(fmt.Errorf("--max-error: %w", err))
		}
		maxError = &bounds
	}
	o, err := c.CodecOptions(maxError, f.Encoding == codec.Table)
	o.Baseline = c.Baseline
	return o, err
}

// parseBounds reads flags of the forms E and COLUMN=E. A column that no flag
// covers is kept exactly.
func parseBounds(flags []string, f codec.Format) (codec.Target, error) {
	var general float64
	named := map[string]float64{}
	for _, flag := range flags {
		split := strings.LastIndexByte(flag, '=')
		bound, err := strconv.ParseFloat(flag[split+1:], 64)
		if err != nil || !(bound >= 0) || math.IsInf(bound, 0) {
			return codec.Target{}, fmt.Errorf("%q is not a number from 0 up", flag[split+1:])
		}
		if split < 0 {
			general = bound
		} else {
			named[flag[:split]] = bound
		}
	}
	return table.MaxError(f, general, named)
}
