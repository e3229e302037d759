package bench

import (
	"bytes"
	"cmp"
	"compress/flate"
	"context"
	"fmt"
	"math"
	"os/exec"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/chart"
)

// boundShares are the error bounds at which sensors are compared, as shares of each
// channel's range.
var boundShares = []float64{0, 0.0003, 0.001, 0.003, 0.01, 0.03}

// A SensorComparison sets nutc beside the usual ways to store a sensor's readings.
type SensorComparison struct {
	File    string         `json:"file"`
	Methods []SensorMethod `json:"methods"`
	// Absent lists the compressors that are not on the PATH.
	Absent []string `json:"absent,omitempty"`
}

// A SensorMethod is one of those ways, at each bound that it can keep.
type SensorMethod struct {
	Name   string        `json:"name"`
	Points []SensorPoint `json:"points"`

	baseline int // its place among the baselines, or −1
}

// A SensorPoint is one round trip. Its errors are shares of each channel's range.
type SensorPoint struct {
	Bound         float64 `json:"bound"`
	MaxError      Number  `json:"max_error"`
	Bytes         int64   `json:"bytes"`
	BitsPerSample Number  `json:"bits_per_sample"`
}

// A compressor is a program that packs its standard input, or DEFLATE if it has no
// command.
type compressor struct {
	name    string
	command []string
}

// compressors returns those on the PATH, or else the built-in one.
func compressors() (found []compressor, absent []string) {
	for _, c := range []compressor{{"xz", words("xz -6 -T1 -c")}, {"zstd", words("zstd -19 -q -c")}} {
		if installed(c.name) {
			found = append(found, c)
		} else {
			absent = append(absent, c.name)
		}
	}
	if len(found) == 0 {
		found = []compressor{{name: "deflate"}}
	}
	return found, absent
}

func (c *compressor) size(ctx context.Context, data []byte) (int64, error) {
	if c.command == nil {
		var packed bytes.Buffer
		w, _ := flate.NewWriter(&packed, flate.BestCompression) // the level is valid
		_, err := w.Write(data)
		err = cmp.Or(err, w.Close())
		return int64(packed.Len()), err
	}
	command := exec.CommandContext(ctx, c.command[0], c.command[1:]...)
	command.Stdin = bytes.NewReader(data)
	packed, err := command.Output()
	if err != nil {
		return 0, fmt.Errorf("%s: %w", c.name, err)
	}
	return int64(len(packed)), nil
}

// compareSensors adds a comparison for each signal that is not sound.
func (r *Report) compareSensors(ctx context.Context, sources []Source, progress Progress) error {
	for i, source := range sources {
		if !r.Files[i].sensor {
			continue
		}
		signal, err := source()
		if err != nil {
			return err
		}
		comparison, err := compareSensor(ctx, signal, progress)
		if err != nil {
			return fmt.Errorf("%s: %w", signal.Name, err)
		}
		r.Sensors = append(r.Sensors, comparison)
	}
	return nil
}

func compareSensor(ctx context.Context, s *Signal, progress Progress) (SensorComparison, error) {
	packers, absent := compressors()
	c, ranges := SensorComparison{File: s.Name, Absent: absent}, s.ranges()
	for k, share := range boundShares {
		progress("comparing with baselines", k, len(boundShares))
		add := func(name string, baseline int, size int64, worst float64) {
			c.add(SensorMethod{Name: name, baseline: baseline}, SensorPoint{share, Number(worst), size, Number(8 * float64(size) / float64(s.values()))})
		}
		bounds := s.bounds(ranges, share)
		for _, preset := range []codec.Preset{codec.DefaultPreset, codec.BestPreset} {
			size, worst, err := s.boundedRoundTrip(ctx, preset, bounds, ranges)
			if err != nil {
				return c, err
			}
			add(map[codec.Preset]string{codec.DefaultPreset: "nutc", codec.BestPreset: "nutc --preset best"}[preset], -1, size, worst)
		}
		for i := range baselines {
			if share == 0 && i > 0 {
				break
			}
			packed, worst := baselines[i].thin(s, bounds, ranges)
			for _, packer := range packers {
				size, err := packer.size(ctx, packed)
				if err != nil {
					return c, err
				}
				add(baselines[i].name+" + "+packer.name, i, size, worst)
			}
		}
		if file := s.asFile(share == 0); file != nil {
			for _, packer := range packers {
				size, err := packer.size(ctx, file)
				if err != nil {
					return c, err
				}
				add(packer.name+" of the file", -1, size, 0)
			}
		}
	}
	return c, nil
}

func (c *SensorComparison) add(method SensorMethod, point SensorPoint) {
	i := slices.IndexFunc(c.Methods, func(m SensorMethod) bool { return m.Name == method.Name })
	if i < 0 {
		i, c.Methods = len(c.Methods), append(c.Methods, method)
	}
	c.Methods[i].Points = append(c.Methods[i].Points, point)
}

// ranges returns how far each channel's finite values spread.
func (s *Signal) ranges() []float64 {
	ranges := make([]float64, s.Channels)
	for i := range ranges {
		if values := slices.DeleteFunc(s.channel(s.Samples, i), func(x float64) bool { return !Number(x).finite() }); len(values) > 0 {
			ranges[i] = min(slices.Max(values)-slices.Min(values), math.MaxFloat64)
		}
	}
	return ranges
}

// bounds returns a share of each range, and 0 for the channels that are kept exactly.
func (s *Signal) bounds(ranges []float64, share float64) []float64 {
	bounds := make([]float64, s.Channels)
	for i := s.firstValue(); i < len(bounds); i++ {
		if s.Format.Exact == nil || !s.Format.Exact[i] {
			bounds[i] = share * ranges[i]
		}
	}
	return bounds
}

func (s *Signal) boundedRoundTrip(ctx context.Context, preset codec.Preset, bounds, ranges []float64) (size int64, worst float64, err error) {
	target := codec.Lossless()
	if slices.Max(bounds) > 0 {
		target = codec.MaxError(bounds...)
	}
	o, err := ours("", codec.Options{Target: target, Preset: preset}).roundTrip(ctx, s, "")
	if err = cmp.Or(err, context.Cause(ctx)); err != nil {
		return 0, 0, err
	}
	if len(o.decoded) != len(s.Samples) {
		return 0, 0, fmt.Errorf("%d samples went in and %d came out", len(s.Samples), len(o.decoded))
	}
	for i := range ranges {
		worst = max(worst, largestShare(s.channel(s.Samples, i), s.channel(o.decoded, i), ranges[i]))
	}
	return o.bytes, worst, nil
}

// asFile returns the signal as a file of its own kind, or nil if that is not wanted
// or cannot be made of the samples alone.
func (s *Signal) asFile(wanted bool) []byte {
	if !wanted {
		return nil
	}
	var file bytes.Buffer
	w, err := signalfile.NewWriter(&file, signalfile.KindOf(s.Format), s.Format, signalfile.WriteOptions{Frames: int64(s.Frames)})
	if err != nil || cmp.Or(w.Write(s.Samples), w.Close()) != nil {
		return nil
	}
	return file.Bytes()
}

func (c *SensorComparison) table() table {
	t := table{Title: "Bits per sample by maximum error, as a share of each channel's range: " + c.File, Labels: 1, Header: [][]string{{"method", "exact"}}}
	for _, share := range boundShares[1:] {
		t.Header[0] = append(t.Header[0], fmt.Sprintf("%.3g%%", 100*share))
	}
	for _, m := range c.Methods {
		row := append([]string{m.Name}, slices.Repeat([]string{"-"}, len(boundShares))...)
		for _, p := range m.Points {
			row[1+slices.Index(boundShares, p.Bound)] = p.BitsPerSample.Text(3)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// panel draws bits against the bound, each baseline with its first compressor.
func (c *SensorComparison) panel() chart.Panel {
	panel := chart.Panel{Title: "Bits against maximum error: " + c.File, XLabel: "maximum error, % of each channel's range", YLabel: "bits a sample", LogX: true}
	colors, drawn := []chart.Color{chart.Blue, chart.Black, chart.Orange, chart.Green, chart.Purple}, map[int]bool{}
	for _, m := range c.Methods {
		series := chart.Series{Name: m.Name, Style: chart.LineAndMarkers}
		if m.baseline >= 0 {
			series.Style = chart.DashedAndMarkers
		}
		for _, p := range m.Points {
			if p.Bound > 0 {
				series.X, series.Y = append(series.X, 100*p.Bound), append(series.Y, float64(p.BitsPerSample))
			}
		}
		if len(series.X) > 0 && !drawn[m.baseline] {
			series.Color, drawn[m.baseline] = colors[len(panel.Series)], m.baseline >= 0
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}
