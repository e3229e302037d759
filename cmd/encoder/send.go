package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/live"
	"github.com/nutc/nutc/internal/secrets"
)

type sendCommand struct {
	In       string       `arg:"" help:"A WAV, FLAC, CSV or raw file, or - for standard input."`
	To       string       `default:"127.0.0.1:7726" placeholder:"HOST:PORT" help:"The receiver (default ${default}). rtp://HOST:PORT sends RTP, for links that lose packets."`
	Name     *string      `placeholder:"NAME" help:"What the receiver calls the stream (default: the input's name, or for a pipe the date and time)."`
	Packet   packetLength `placeholder:"LENGTH" help:"A packet's length: a time, or a count of samples such as 1 or 160 (default 20ms)."`
	Realtime bool         `help:"Send no faster than the signal's own rate."`
	JSON     bool         `name:"json" help:"Print the summary as JSON."`

	Retry     cli.Time `group:"Link" default:"1m" placeholder:"T" help:"How long to keep trying to reach the receiver (default ${default})."`
	Keepalive cli.Time `group:"Link" default:"10s" placeholder:"T" help:"Reconnect after the receiver has been silent this long (default ${default})."`
	Buffer    *int     `group:"Link" placeholder:"BYTES" help:"Unacknowledged data to keep before waiting (default: 8 MiB for a pipe or --realtime, else 256 KiB)."`

	TLS       bool   `group:"Security" name:"tls" help:"Use TLS, trusting the system's authorities. Any of the next three implies it."`
	TLSCA     string `group:"Security" name:"tls-ca" placeholder:"FILE" help:"Trust the PEM certificates in this file instead."`
	TLSCert   string `group:"Security" name:"tls-cert" and:"tls" placeholder:"FILE" help:"Mutual TLS: show this certificate."`
	TLSKey    string `group:"Security" name:"tls-key" and:"tls" placeholder:"FILE" help:"The certificate's private key."`
	TokenFile string `group:"Security" placeholder:"FILE" help:"Show the token in this file (default: $$NUTC_TOKEN, if set)."`
	Insecure  bool   `group:"Security" help:"Let the token go to another computer without TLS, or RTP without a key."`

	sendRTPFlags
	cli.CodingFlags
	cli.InputFlags
}

// A sendReport is the summary of a stream. Its bytes are the payload.
type sendReport struct {
	Name string `json:"name"`
	cli.Summary
	Packets      int64    `json:"packets"`
	WireSent     int64    `json:"wire_bytes_sent"`
	WireReceived int64    `json:"wire_bytes_received"`
	WireKbps     *float64 `json:"wire_kbps"`
	Reconnects   int64    `json:"reconnects"`
}

func (c *sendCommand) Run() error {
	if address, ok := strings.CutPrefix(c.To, cli.RTPScheme); ok {
		return c.sendRTP(address)
	}
	options, err := c.linkOptions()
	if err != nil {
		return err
	}
	in, err := cli.OpenSignal(c.In, &c.InputFlags)
	if err != nil {
		return err
	}
	defer in.Close()
	format, name := in.Format(), c.streamName(in)
	if options.Coding, err = c.Options(format); err != nil {
		return err
	}
	feed, err := live.NewFeed(in, c.Packet.frames(format.Rate), c.Realtime)
	if err != nil {
		return cli.Usage(fmt.Errorf("--packet: %w", err))
	}
	if c.Bitrate != nil {
		if err := rehearse(format, *c.Bitrate, feed.PacketSamples()); err != nil {
			return explainFailure(err, 0)
		}
	}
	if c.Buffer == nil && in.CanRewind() && !c.Realtime { // a file can wait
		options.Buffer = 256 << 10
	}

	interrupt := cli.Interruptible()
	sender, err := remote.NewSender(context.Background(), c.To, name, format, options)
	if errors.Is(err, remote.ErrInsecure) {
		return fmt.Errorf("%w: give --tls, or else --insecure", err)
	} else if err != nil {
		return err
	}
	defer context.AfterFunc(interrupt, func() {
		cli.Warn("interrupted: the stream ends here, once the receiver has it (interrupt again not to wait)")
	})()
	if err = feed.Run(interrupt, sender); err == nil {
		err = sender.Close()
	} else {
		_ = sender.Abandon() // the first failure is the one to report
	}
	if err != nil {
		return explainFailure(err, float64(sender.Stats().SafeFrames)/format.Rate)
	}
	return c.report(name, format, sender.Stats())
}

func (c *sendCommand) linkOptions() (o remote.SenderOptions, err error) {
	duration := func(t cli.Time) time.Duration { return time.Duration(t.Frames(float64(time.Second))) }
	o = remote.SenderOptions{
		Insecure: c.Insecure, Logger: slog.New(slog.NewTextHandler(os.Stderr, nil)),
		Retry: cmp.Or(duration(c.Retry), -1), Keepalive: duration(c.Keepalive),
	}
	if c.Buffer != nil {
		o.Buffer = *c.Buffer
	}
	if o.Keepalive == 0 || c.Buffer != nil && o.Buffer <= 0 {
		return o, cli.Usage(errors.New("--keepalive and --buffer must be above 0"))
	}
	if c.TLS || c.TLSCA != "" || c.TLSCert != "" {
		if o.TLS, err = secrets.ClientTLS(c.TLSCert, c.TLSKey, c.TLSCA); err != nil {
			return o, err
		}
	}
	o.Token, err = secrets.Token(c.TokenFile)
	return o, err
}

func (c *sendCommand) streamName(in *cli.Signal) string {
	switch {
	case c.Name != nil:
		return *c.Name
	case c.In == cli.Pipe || !in.CanRewind():
		return time.Now().UTC().Format("20060102T150405Z-") + strings.ToLower(rand.Text()[:4])
	}
	name := strings.TrimSuffix(filepath.Base(c.In), filepath.Ext(c.In))
	return strings.Trim(regexp.MustCompile(`[\\:*?"<>|]`).ReplaceAllString(name, "_"), ".- ")
}

// rehearse encodes a little silence. A bit rate too low for the packets' own
// heads then fails before it has left a stub of a stream that holds the name.
func rehearse(f codec.Format, kbps float64, packetSamples int) error {
	const maxPackets, maxSamples = 400, 1 << 16
	encoder, err := codec.NewPacketEncoder(f, codec.Options{Target: codec.Bitrate(kbps)})
	silence := make([]float64, packetSamples)
	for i := 0; err == nil && i < min(maxPackets, maxSamples/packetSamples); i++ {
		_, err = encoder.Encode(nil, silence)
	}
	return err
}

func explainFailure(err error, safeSeconds float64) error {
	if errors.As(err, new(*codec.BitrateError)) {
		err = fmt.Errorf("%w, or less with a longer --packet", err)
	}
	if safeSeconds > 0 {
		err = fmt.Errorf("%w; the receiver has acknowledged the first %s s", err, cli.Figure(safeSeconds))
	} else if status.Code(err) == codes.AlreadyExists {
		err = fmt.Errorf("%w; choose another --name", err)
	}
	return err
}

func (c *sendCommand) report(name string, f codec.Format, stats remote.SenderStats) error {
	r := sendReport{
		Name: name, Summary: cli.Summarise(f, c.Mode, stats.Coding), Packets: stats.Packets,
		WireSent: stats.WireSent, WireReceived: stats.WireReceived, Reconnects: stats.Reconnects,
	}
	r.WireKbps = cli.Kbps(r.WireSent+r.WireReceived, r.Seconds)
	if c.JSON {
		return cli.PrintJSON(os.Stdout, r)
	}
	fmt.Fprintf(os.Stderr, "%s: %s s safe at %s (packets: %d, reconnections: %d)\n", name, cli.Figure(r.Seconds), c.To, r.Packets, r.Reconnects)
	fmt.Fprintf(os.Stderr, "  payload: %s\n  on the wire: %d bytes sent, %d received", r.Summary, r.WireSent, r.WireReceived)
	if r.WireKbps != nil {
		fmt.Fprintf(os.Stderr, ", %s kbit/s", cli.Figure(*r.WireKbps))
	}
	fmt.Fprintln(os.Stderr)
	return nil
}
