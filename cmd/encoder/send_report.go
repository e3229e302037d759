package main

import (
	"fmt"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
)

// A sendReport is the summary of a stream. Its bytes are the payload.
type sendReport struct {
	Name string `json:"name"`
	cli.Summary
	Packets      int64    `json:"packets"`
	WireSent     int64    `json:"wire_bytes_sent"`
	WireReceived int64    `json:"wire_bytes_received"`
	WireKbps     *float64 `json:"wire_kbps"`
	Reconnects   int64    `json:"reconnects"`
	// Skipped is what an earlier sender had spooled.
	Skipped int64 `json:"skipped_frames"`
	// Forwarded packets are not measured: their figures compare the output with the .nutc input.
	Forwarded bool `json:"forwarded"`
}

func (c *sendCommand) report(name string, f codec.Format, stats remote.SenderStats) error {
	r := sendReport{
		Name: name, Summary: cli.Summarise(f, c.Mode, stats.Coding), Packets: stats.Packets, Skipped: stats.SkippedFrames,
		WireSent: stats.WireSent, WireReceived: stats.WireReceived, Reconnects: stats.Reconnects, Forwarded: c.forwarded,
	}
	r.WireKbps = cli.Kbps(r.WireSent+r.WireReceived, r.Seconds)
	payload := r.String()
	if r.Forwarded {
		r.ShareSent, payload = nil, fmt.Sprintf("%d bytes, as they were coded", r.Bytes)
	}
	if c.JSON {
		return cli.PrintJSON(os.Stdout, r)
	}
	fmt.Fprintf(os.Stderr, "%s: %s s safe at %s (packets: %d, reconnections: %d)\n", name, cli.Figure(float64(r.Frames+r.Skipped)/f.Rate), c.To, r.Packets, r.Reconnects)
	if r.Frames > 0 {
		fmt.Fprintf(os.Stderr, "  payload: %s\n", payload)
	}
	fmt.Fprintf(os.Stderr, "  on the wire: %d bytes sent, %d received", r.WireSent, r.WireReceived)
	if r.Frames > 0 && r.Skipped == 0 {
		fmt.Fprintf(os.Stderr, ", %s", cli.Density(f, r.WireSent+r.WireReceived, r.Frames))
	}
	fmt.Fprintln(os.Stderr)
	return nil
}
