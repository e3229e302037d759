package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// A Column is one channel's part of a [Summary].
type Column struct {
	Name     string   `json:"name"`
	Bytes    int64    `json:"bytes"`
	MaxError float64  `json:"max_error"`
	SNR      *float64 `json:"snr_db"`

	samples float64
}

// Itemise adds each channel's figures. Those of a recording are in its units.
func (s *Summary) Itemise(channels []codec.ChannelStats) {
	names, scales := signalfile.Names(s.format), signalfile.Scales(s.format)
	counts := make([]float64, len(channels))
	for i, c := range channels {
		column := Column{names[i], c.Bytes, c.MaxError, finite(c.SNR), float64(s.Frames)}
		if counts[i] = c.MaxError; scales != nil {
			column.MaxError *= math.Abs(scales[i].Gain)
			column.samples *= float64(s.format.Rates[i]) / float64(slices.Max(s.format.Rates))
		}
		s.Columns = append(s.Columns, column)
	}
	if scales != nil {
		s.errorText, s.MaxError = InUnits(s.format, counts)
	}
}

// Details says where the bytes of a table went, or those of a sensor's several
// channels. Of very many columns it shows the largest.
func (s Summary) Details() string {
	const audioRate, most = 4000, 50
	if len(s.Columns) < 2 || s.Frames == 0 || s.format.Encoding != codec.Table && s.format.Rate >= audioRate {
		return ""
	}
	shown, rest, restName := s.Columns, s.Bytes, "(header, text and framing)"
	if len(shown) > most {
		shown = slices.SortedStableFunc(slices.Values(shown), func(a, b Column) int { return cmp.Compare(b.Bytes, a.Bytes) })[:most/2]
		restName = fmt.Sprintf("(%d smaller columns, header, text and framing)", len(s.Columns)-len(shown))
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	row := func(bytes int64, samples float64, worst, name string) {
		fmt.Fprintf(w, "%d\t%.1f%%\t%.2f\t%s\t  %s\n", bytes, 100*float64(bytes)/float64(s.Bytes), 8*float64(bytes)/samples, worst, name)
	}
	heading, all := "bits a row\tmax error\t  column", float64(s.Frames)
	if s.format.Rates != nil {
		heading, all = "bits a sample\tmax error\t  channel", samplesIn(s.format, s.Frames)
	}
	fmt.Fprintf(w, "bytes\tshare\t%s\n", heading)
	for _, c := range shown {
		name := c.Name
		if quoted := strconv.Quote(name); quoted[1:len(quoted)-1] != name {
			name = quoted
		}
		row(c.Bytes, c.samples, strconv.FormatFloat(c.MaxError, 'g', 6, 64), name)
		rest -= c.Bytes
	}
	row(rest, all, "", restName)
	_ = w.Flush() // a Builder takes everything
	return text.String()
}
