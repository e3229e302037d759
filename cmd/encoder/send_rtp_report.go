package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/cli"
)

// An rtpReport is the summary of a stream. Its bytes are all of the payload.
type rtpReport struct {
	Name string `json:"name"`
	cli.Summary
	Packets          int64    `json:"packets"`
	ParityBytes      int64    `json:"parity_bytes"`
	DescriptionBytes int64    `json:"description_bytes"`
	Datagrams        int64    `json:"datagrams"`
	WireSent         int64    `json:"wire_bytes_sent"`
	WireKbps         *float64 `json:"wire_kbps"`
}

func (c *sendCommand) reportRTP(name string, f codec.Format, stats rtp.SenderStats) error {
	if stats.Datagrams == 0 {
		return fmt.Errorf("the network took none of the %d datagrams for %s", stats.Unsent, c.To)
	} else if stats.Unsent > 0 {
		cli.Warn(fmt.Sprintf("the network would not take %d datagrams, so they are lost", stats.Unsent))
	}
	stats.Coding.Bytes += stats.ParityBytes + stats.DescriptionBytes
	r := rtpReport{
		Name: name, Summary: cli.Summarise(f, c.Mode, stats.Coding), Packets: stats.Packets,
		ParityBytes: stats.ParityBytes, DescriptionBytes: stats.DescriptionBytes, Datagrams: stats.Datagrams, WireSent: stats.WireSent,
	}
	r.WireKbps = cli.Kbps(r.WireSent, r.Seconds)
	if c.JSON {
		return cli.PrintJSON(os.Stdout, r)
	}
	fmt.Fprintf(os.Stderr, "%s: %s s sent to %s in %d packets; only the receiver knows what arrived\n", name, cli.Figure(r.Seconds), c.To, r.Packets)
	fmt.Fprintf(os.Stderr, "  payload: %s\n  of that: %d bytes of parity, %d of descriptions\n", r.Summary, r.ParityBytes, r.DescriptionBytes)
	fmt.Fprintf(os.Stderr, "  on the wire: %d bytes in %d datagrams\n", r.WireSent, r.Datagrams)
	return nil
}

// checkRTPBitrate sends some faint noise nowhere, at a little under the bit rate. One
// too low for the packets' heads, the parity and the descriptions then fails before
// it has left a stub of a stream, and the error names one that passes.
func checkRTPBitrate(name string, f codec.Format, o rtp.SenderOptions, packetSamples int) (tooLow error) {
	const maxPackets, maxSamples, maxTries, margin = 200, 1 << 16, 50, 0.85
	noise, random := make([]float64, packetSamples), rand.New(rand.NewPCG(1, 1))
	for i := range noise {
		if !f.Timed || i%f.Channels > 0 {
			noise[i] = float64(16*random.IntN(2) - 8) // which G.711 has too
		}
	}
	o.LinkRate, o.Key, o.Coding.Preset = 1e9, nil, codec.DefaultPreset
	for kbps, try := o.Coding.Target.Values()[0], 0; try < maxTries; try++ {
		o.Coding.Target = codec.Bitrate(margin * kbps)
		sender, err := rtp.NewSender(io.Discard, name, f, o)
		for i := 0; err == nil && i < min(maxPackets, maxSamples/packetSamples); i++ {
			err = sender.Send(noise)
		}
		low, isLow := errors.AsType[*codec.BitrateError](err)
		if !isLow { // any other error will show again
			break
		}
		kbps = math.Ceil(1000*max(low.Lowest/margin, 1.05*kbps)) / 1000
		tooLow = &codec.BitrateError{Lowest: kbps}
	}
	return tooLow
}
