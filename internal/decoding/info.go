package decoding

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/table"
)

// An Info describes a .nutc stream, for people and as JSON.
type Info struct {
	FormatVersion int             `json:"format_version"`
	Source        signalfile.Kind `json:"source"`
	Rate          float64         `json:"rate"`
	Channels      int             `json:"channels"`
	Columns       []string        `json:"columns,omitempty"`
	Encoding      codec.Encoding  `json:"encoding"`
	SampleBits    int             `json:"sample_bits,omitempty"`
	Frames        int64           `json:"frames"`
	Seconds       float64         `json:"seconds"`
	Bytes         int64           `json:"bytes"`
	Kbps          *float64        `json:"kbps"`
	Blocks        int64           `json:"blocks"`
	Target        string          `json:"target"`
	Tune          codec.Tuning    `json:"tune,omitempty"`
	Mode          codec.Mode      `json:"mode"`
	Preset        codec.Preset    `json:"preset"`
	Predictor     codec.Predictor `json:"predictor,omitempty"`
	Order         int             `json:"order,omitempty"`
	Forgetting    float64         `json:"forgetting,omitempty"`
	CodeBits      int             `json:"code_bits,omitempty"`
	Law           codec.Law       `json:"law,omitempty"`
	Packing       codec.Packing   `json:"packing,omitempty"`
	Damage        string          `json:"damage,omitempty"`

	format codec.Format
	target codec.Target
}

// Describe reads a stream and checks its bytes. With an error it still describes
// what precedes the damage, unless that is nothing and the Info is nil.
func Describe(in io.Reader) (*Info, error) {
	info, damage := codec.Inspect(in)
	if info.Version == 0 {
		return nil, damage
	}

	f, o, seconds := info.Format, info.Options, float64(info.Frames)/info.Format.Rate
	r := &Info{
		format: f, target: o.Target,
		FormatVersion: info.Version, Source: signalfile.KindOf(f),
		Rate: f.Rate, Channels: f.Channels, Encoding: f.Encoding, SampleBits: f.Bits,
		Frames: info.Frames, Seconds: seconds, Bytes: info.Bytes, Kbps: cli.Kbps(info.Bytes, seconds), Blocks: info.Blocks,
		Target: describe(f, o.Target), Tune: o.Tune, Mode: o.Mode, Preset: o.Preset, Predictor: o.Predictor, Order: o.Order,
		Forgetting: o.Forgetting, CodeBits: o.Bits, Law: o.Law, Packing: o.Packing,
	}
	if f.Encoding == codec.Table {
		r.Columns = signalfile.Names(f)
	}
	if damage != nil {
		r.Damage = damage.Error()
	}
	return r, damage
}

// Print writes the description as a table.
func (r *Info) Print(out io.Writer) error {
	samples := string(r.Encoding)
	if r.SampleBits != 0 {
		samples = fmt.Sprintf("%d-bit %s", r.SampleBits, r.Encoding)
	}
	size := fmt.Sprintf("%d bytes in %s", r.Bytes, plural.Count(r.Blocks, "block"))
	if density := cli.Density(r.format, r.Bytes, r.Frames); density != "" {
		size += ", " + density
	}
	coding := []string{fmt.Sprintf("%s mode", r.Mode)}
	if r.Mode == codec.Residual {
		coding = append(coding, fmt.Sprintf("%s preset", r.Preset))
	}
	if r.Tune != "" {
		coding = append(coding, fmt.Sprintf("tuned for %s", r.Tune))
	}
	if r.Predictor != "" {
		coding = append(coding, fmt.Sprintf("%s of order %d with forgetting %.4g", r.Predictor, r.Order, r.Forgetting))
	}
	if r.CodeBits != 0 {
		coding = append(coding, fmt.Sprintf("%d-bit codes", r.CodeBits))
	}
	if r.Law != "" {
		coding = append(coding, fmt.Sprintf("%s levels", r.Law))
	}
	if r.Packing != "" {
		coding = append(coding, fmt.Sprintf("%s packing", r.Packing))
	}

	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "signal\t%s%s, %s, from %s\n", plural.Count(r.Channels, "channel"), cli.Pace(r.format), samples, r.Source)
	if r.Columns != nil {
		fmt.Fprintf(w, "columns\t%q\n", r.Columns)
	}
	if text := table.TextColumns(r.format); len(text) > 0 {
		fmt.Fprintf(w, "text\t%q\n", text)
	}
	if r.Damage != "" {
		fmt.Fprintln(w, "damaged\tthe length and size are of what precedes the damage")
	}
	fmt.Fprintf(w, "length\t%s\n", cli.Length(r.format, r.Frames))
	fmt.Fprintf(w, "size\t%s\n", size)
	fmt.Fprintf(w, "target\t%s\n", describeByName(r.format, r.target))
	fmt.Fprintf(w, "coding\t%s\n", strings.Join(coding, ", "))
	fmt.Fprintf(w, "format\tversion %d\n", r.FormatVersion)
	return w.Flush()
}
