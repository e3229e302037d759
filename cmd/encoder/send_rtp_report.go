package main

import (
	"fmt"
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
