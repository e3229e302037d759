package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/live"
	"github.com/nutc/nutc/internal/secrets"
	"github.com/nutc/nutc/internal/table"
)

type sendCommand struct {
	In       string       `arg:"" help:"A WAV, FLAC, CSV, EDF, BDF or raw file, a .nutc file to send as it is, or - for standard input."`
	To       string       `default:"127.0.0.1:7726" placeholder:"HOST:PORT" help:"The receiver (default ${default}). rtp://HOST:PORT sends RTP, for links that lose packets."`
	Name     *string      `placeholder:"NAME" help:"What the receiver calls the stream (default: the input's name, or for a pipe the date and time)."`
	Packet   packetLength `placeholder:"LENGTH" help:"A packet's length: a time, or a count of samples such as 1 or 160 (default 20ms)."`
	Burst    *cli.Time    `placeholder:"T" help:"How far the stream may run ahead of --bitrate, as the time that the link needs to catch up. At 0, every packet keeps to the rate. By default, every 4 s do."`
	Realtime bool         `help:"Send no faster than the signal's own rate."`
	JSON     bool         `name:"json" help:"Print the summary as JSON."`

	Spool  string   `group:"Link" placeholder:"DIR" help:"Keep packets in this folder until they are delivered, and retry forever. After a crash, the same command carries the stream on."`
	Buffer cli.Size `group:"Link" placeholder:"SIZE" help:"Undelivered data to keep before the input must wait (default: 1GiB in a spool, 8MiB for a pipe or --realtime, else 256KiB)."`
	live.LinkFlags

	TokenFile string `group:"Security" placeholder:"FILE" help:"Show the token in this file (default: $$NUTC_TOKEN, if set)."`
	Insecure  bool   `group:"Security" help:"Let the token go to another computer without TLS, or RTP without a key."`

	sendRTPFlags
	cli.CodingFlags
	cli.InputFlags

	forwarded bool
}

func (c *sendCommand) Run() error {
	if address, ok := strings.CutPrefix(c.To, cli.RTPScheme); ok {
		return c.sendRTP(address)
	}
	return live.Advise(c.sendGRPC())
}

func (c *sendCommand) sendGRPC() error {
	options, err := c.linkOptions()
	if err != nil {
		return err
	}
	name, err := c.streamName()
	if err != nil {
		return err
	}
	in, err := c.open(name, options)
	if err != nil {
		return err
	}
	defer in.Close()
	if options.Recorded = in.CanRewind(); options.Recorded && !c.Realtime {
		if c.Buffer == 0 && c.Spool == "" { // a file can wait
			options.Buffer = 256 << 10
		}
	} else {
		options.Interval = c.Packet.time.Duration()
	}
	if in.Encoded != nil {
		return c.forward(in.Encoded, name, options)
	}
	return c.encode(in, name, options)
}

// Options returns the coding flags, with those that only a live stream has.
func (c *sendCommand) Options(f codec.Format) (codec.Options, error) {
	o, err := c.CodingFlags.Options(f)
	if c.Burst != nil {
		o.Burst = new(c.Burst.Duration())
	}
	return o, err
}

func (c *sendCommand) open(name string, options remote.SenderOptions) (*cli.Signal, error) {
	var like *codec.Format
	if format, found := remote.SpooledFormat(c.Spool, name); found {
		like = &format
	}
	open := func() (*cli.Signal, error) { return cli.OpenToSend(c.In, &c.InputFlags, like) }
	if like == nil {
		return open()
	}
	return live.OpenWhileDraining(open, func(ctx context.Context) error { return remote.Drain(ctx, c.To, name, options) })
}

func (c *sendCommand) encode(in *cli.Signal, name string, options remote.SenderOptions) (err error) {
	if err := c.Adapt(in); err != nil {
		return err
	}
	format := in.Format()
	if options.Coding, err = c.Options(format); err != nil {
		return err
	}
	options.OptionalNotes = len(table.TextColumns(format)) == 0
	feed, err := live.NewFeed(in, c.Packet.frames(format.Rate), c.Realtime)
	if err != nil {
		return cli.Usage(fmt.Errorf("--packet: %w", err))
	}
	if c.Bitrate != nil {
		if err := live.CheckBitrate(format, options.Coding, feed.PacketSamples()); err != nil {
			return explainFailure(err, 0)
		}
	}
	transfer := live.NewTransfer(name, options)
	sender, err := remote.NewSender(transfer.Context, c.To, name, format, options)
	if err != nil {
		return err
	}
	feed.Skipped = func() int64 { return sender.Stats().SkippedFrames }
	return c.send(transfer, sender, format, func(interrupt context.Context) error { return feed.Run(interrupt, sender) })
}

func (c *sendCommand) forward(in io.Reader, name string, options remote.SenderOptions) error {
	if c.Packet.given() || c.Burst != nil || !reflect.ValueOf(c.CodingFlags).IsZero() {
		return cli.Usage(errors.New("a .nutc input is sent as it is, so it takes no target, coding flag, --burst or --packet"))
	}
	feed, err := live.NewPacketFeed(in, c.Realtime)
	if err != nil {
		return cli.In(c.In, err)
	}
	transfer := live.NewTransfer(name, options)
	sender, err := remote.NewForwarder(transfer.Context, c.To, name, feed.Header, options)
	if err != nil {
		return cli.In(c.In, err)
	}
	c.forwarded = true
	return c.send(transfer, sender, feed.Format, func(interrupt context.Context) error {
		return cli.In(c.In, feed.Run(interrupt, sender))
	})
}

func (c *sendCommand) send(transfer *live.Transfer, sender *remote.Sender, f codec.Format, feed func(context.Context) error) error {
	switch whole, err := transfer.Run(sender, feed); {
	case err != nil:
		return transfer.Rescue(sender, f.Rate, explainFailure(err, float64(sender.Stats().SafeFrames)/f.Rate))
	case !whole:
		cli.Warn(fmt.Sprintf("interrupted: the stream stays open in %s, and the same command carries it on", c.Spool))
		return nil
	}
	return c.report(transfer.Name, f, sender.Stats())
}

func (c *sendCommand) linkOptions() (o remote.SenderOptions, err error) {
	o = remote.SenderOptions{
		Insecure: c.Insecure, Spool: c.Spool, Buffer: int(min(c.Buffer, math.MaxInt)), Logger: slog.New(slog.NewTextHandler(os.Stderr, nil)),
	}
	if o.TLS, o.Retry, o.Keepalive, err = c.Link(); err != nil {
		return o, err
	}
	o.Token, err = secrets.Token(c.TokenFile)
	return o, err
}

func (c *sendCommand) streamName() (string, error) {
	if c.Name != nil {
		return *c.Name, nil
	}
	if info, err := os.Stat(c.In); c.In == cli.Pipe || err == nil && !info.Mode().IsRegular() {
		return live.PipeName(c.Spool)
	}
	name := strings.TrimSuffix(filepath.Base(c.In), filepath.Ext(c.In))
	return strings.Trim(regexp.MustCompile(`[\\:*?"<>|]`).ReplaceAllString(name, "_"), ".- "), nil
}

func explainFailure(err error, safeSeconds float64) error {
	if errors.As(err, new(*codec.BitrateError)) {
		err = fmt.Errorf("%w, or less with a longer --packet", err)
	}
	if safeSeconds > 0 {
		err = fmt.Errorf("%w; the receiver has acknowledged the first %s s", err, cli.Figure(safeSeconds))
	} else if status.Code(err) == codes.AlreadyExists {
		err = fmt.Errorf("%w; choose another --name (only a stream that began with --spool outlasts its sender)", err)
	}
	return err
}
