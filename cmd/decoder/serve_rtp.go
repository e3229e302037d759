package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/live"
	"github.com/nutc/nutc/internal/secrets"
)

type serveRTPFlags struct {
	JitterBuffer cli.Time `group:"RTP" default:"80ms" placeholder:"T" help:"How long to wait for a missing packet before concealing it (default ${default})."`
	KeyFile      string   `group:"RTP" placeholder:"FILE" help:"Take only SRTP, from senders that have the secret in this file."`
	SDP          string   `group:"RTP" name:"sdp" placeholder:"FILE" help:"Also take the G.726 of another program, which this SDP file describes."`
}

func (c *serveCommand) Validate(line *kong.Context) error { return cli.CheckTransport(line, c.Listen) }

func (c *serveCommand) serveRTP(address string, log *slog.Logger) error {
	options, err := c.rtpOptions(log)
	if err != nil {
		return err
	}
	out, err := c.openOutput(log)
	if err != nil {
		return err
	}
	recorder := live.NewRecorder(out)
	options.Accept = recorder.Accept

	interrupt := cli.Interruptible()
	signal.Ignore(syscall.SIGPIPE) // a player that quits is an error to report
	metrics, err := c.listenForMetrics()
	if err != nil {
		return err
	}
	link, err := net.ListenPacket("udp", address)
	if err != nil {
		return err
	}
	receiver, err := rtp.NewReceiver(link, options)
	if errors.Is(err, rtp.ErrInsecure) {
		return fmt.Errorf("%w: give --key-file, or else --insecure", err)
	} else if err != nil {
		return err
	}
	if err := recorder.Prepare(); err != nil {
		return err
	}
	defer out.Tidy()
	if metrics != nil {
		defer live.ServeMetrics(metrics, log, recorder.Metrics(receiver))()
	}
	log.Info("listening", "address", cli.RTPScheme+link.LocalAddr().String(), "srtp", options.Key != nil, "jitter_buffer", options.JitterBuffer.String())
	defer context.AfterFunc(interrupt, func() { log.Info("stopping") })()
	err = errors.Join(receiver.Serve(interrupt), out.EndLive())
	if s := receiver.Stats(); s.Forged+s.Oversized+s.Stray+s.Overflowed > 0 {
		log.Warn("dropped datagrams", "forged", s.Forged, "oversized", s.Oversized, "stray", s.Stray, "overflowed", s.Overflowed)
	}
	if err == nil && c.Once && !recorder.Whole() {
		return cli.ErrConcealed
	}
	return err
}

func (c *serveCommand) rtpOptions(log *slog.Logger) (o rtp.ReceiverOptions, err error) {
	o = rtp.ReceiverOptions{
		Once: c.Once, JitterBuffer: max(1, c.JitterBuffer.Duration()), Insecure: c.Insecure, Logger: log,
		Limits: rtp.Limits{Streams: c.MaxStreams, Channels: c.MaxChannels, PacketSamples: c.MaxPacketSamples, Idle: c.MaxIdle.Duration()},
	}
	if min(c.MaxStreams, c.MaxChannels, c.MaxPacketSamples) <= 0 || o.Limits.Idle <= 0 {
		return o, cli.Usage(errors.New("every limit must be above 0"))
	}
	if c.SDP != "" {
		if o.SDP, err = readSDP(c.SDP); err != nil {
			return o, err
		}
	}
	o.Key, err = secrets.Key(c.KeyFile)
	return o, err
}

func readSDP(path string) (string, error) {
	file, err := cli.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // it is only read
	text, err := io.ReadAll(io.LimitReader(file, 1<<16))
	if err == nil && len(text) == 0 {
		err = errors.New("it is empty")
	}
	return string(text), cli.In(path, err)
}
