package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/live"
	"github.com/nutc/nutc/internal/secrets"
)

type serveCommand struct {
	Listen string   `default:"127.0.0.1:7726" placeholder:"HOST:PORT" help:"Where to listen (default ${default}). Port 0 picks a free one. rtp://HOST:PORT takes RTP."`
	Dir    string   `placeholder:"DIR" help:"The folder for the streams. Several receivers may share it."`
	Format string   `placeholder:"KIND" help:"Write wav, flac, csv or raw, or nutc to leave streams encoded (default: the kind that went in, and wav for raw samples)."`
	Raw    string   `placeholder:"FORMAT" help:"Write bare samples: s16le, f32le, mulaw and so on."`
	Rotate rotation `placeholder:"LIMIT" help:"Finish a file of each stream whenever it has this much: a time such as 1h, or a size such as 50MB."`
	Once   bool     `help:"Take one stream, through any reconnections, and exit."`
	Output string   `short:"o" placeholder:"OUT" help:"With --once, the file to write, or - to write samples to standard output as they arrive."`
	Force  bool     `short:"f" help:"Replace OUT if it exists. A stream in DIR is never replaced."`
	cli.FormulaFlag

	TLSCert         string `group:"Security" name:"tls-cert" and:"tls" placeholder:"FILE" help:"Use TLS, with this PEM certificate."`
	TLSKey          string `group:"Security" name:"tls-key" and:"tls" placeholder:"FILE" help:"The certificate's private key."`
	TLSCA           string `group:"Security" name:"tls-ca" placeholder:"FILE" help:"Mutual TLS: senders must show a certificate from this authority."`
	TokenFile       string `group:"Security" placeholder:"FILE" help:"Senders must show the token in this file (default: $$NUTC_TOKEN, if set)."`
	FollowTokenFile string `group:"Security" placeholder:"FILE" help:"Let in followers who show the token in this file (default: $$NUTC_FOLLOW_TOKEN, if set)."`
	Insecure        bool   `group:"Security" help:"Listen beyond loopback even without TLS and a token or mutual TLS, or for RTP without a key."`

	MaxStreams       int      `group:"Limits" default:"1024" placeholder:"N" help:"Streams at one time (default ${default})."`
	MaxChannels      int      `group:"Limits" default:"256" placeholder:"N" help:"Channels in a stream (default ${default})."`
	MaxPacketSamples int      `group:"Limits" default:"1048576" placeholder:"N" help:"Samples in a packet, over all channels (default ${default})."`
	MaxMessageBytes  int      `group:"Limits" default:"4194304" placeholder:"N" help:"Bytes in a gRPC message (default ${default})."`
	MaxIdle          cli.Time `group:"Limits" default:"2m" placeholder:"T" help:"How long a sender may send nothing, or with --once be away (default ${default})."`

	LogFormat string `group:"Monitoring" enum:"text,json" default:"text" placeholder:"FORMAT" help:"text (default) or json."`
	Metrics   string `group:"Monitoring" placeholder:"HOST:PORT" help:"Serve Prometheus metrics at /metrics."`

	serveRTPFlags
}

// A rotation is a time, or a size with its unit.
type rotation remote.Rotation

func (r *rotation) UnmarshalText(text []byte) error {
	var size cli.Size
	if every, err := time.ParseDuration(string(text)); err == nil && every > 0 {
		*r = rotation{Every: every}
	} else if err != nil && size.UnmarshalText(text) == nil && strings.Trim(string(text), "0123456789.") != "" {
		*r = rotation{Bytes: int64(size)}
	} else {
		return fmt.Errorf("%q is neither a time such as 1h or 24h nor a size such as 50MB", text)
	}
	return nil
}

func (c *serveCommand) Run() error {
	log := slog.New(slog.NewTextHandler(os.Stderr, nil))
	if c.LogFormat == "json" {
		log = slog.New(slog.NewJSONHandler(os.Stderr, nil))
	}
	if address, ok := strings.CutPrefix(c.Listen, cli.RTPScheme); ok {
		return c.serveRTP(address, log)
	}
	options, err := c.options(log)
	if err != nil {
		return err
	}
	out, err := c.openOutput(log)
	if err != nil {
		return err
	}
	out.Attach(&options)

	interrupt := cli.Interruptible()
	signal.Ignore(syscall.SIGPIPE) // a player that quits is an error that the sender should hear of
	metrics, err := c.listenForMetrics()
	if err != nil {
		return err
	}
	receiver, err := remote.Listen(c.Listen, options)
	if errors.Is(err, remote.ErrInsecure) {
		return fmt.Errorf("%w: give --tls-cert and --tls-key with --token-file or --tls-ca, or else --insecure", err)
	} else if err != nil {
		return err
	}
	defer out.Tidy()
	cli.OnHangup(func() { c.reload(receiver, log) })
	if metrics != nil {
		defer live.ServeMetrics(metrics, log, live.MetricsOf(receiver))()
	}
	log.Info("listening", "address", receiver.Addr(), "tls", options.TLS != nil, "token", options.Token != "")
	defer context.AfterFunc(interrupt, func() { log.Info("stopping") })()
	err = receiver.Serve(interrupt)
	return errors.Join(err, out.EndLive())
}

func (c *serveCommand) options(log *slog.Logger) (o remote.ReceiverOptions, err error) {
	o = remote.ReceiverOptions{Once: c.Once, Rotate: remote.Rotation(c.Rotate), Insecure: c.Insecure, Logger: log, Limits: remote.Limits{
		Streams: c.MaxStreams, Channels: c.MaxChannels, PacketSamples: c.MaxPacketSamples, MessageBytes: c.MaxMessageBytes,
		Idle: c.MaxIdle.Duration(),
	}}
	if min(c.MaxStreams, c.MaxChannels, c.MaxPacketSamples, c.MaxMessageBytes) <= 0 || o.Limits.Idle <= 0 {
		return o, cli.Usage(errors.New("every limit must be above 0"))
	}
	credentials, err := c.credentials()
	o.TLS, o.Token, o.FollowToken = credentials.TLS, credentials.Token, credentials.FollowToken
	return o, err
}

func (c *serveCommand) credentials() (s remote.Credentials, err error) {
	if s.TLS, err = c.tls(); err == nil {
		s.Token, err = secrets.Token(c.TokenFile)
	}
	if err == nil {
		s.FollowToken, err = secrets.FollowToken(c.FollowTokenFile)
	}
	return s, err
}

func (c *serveCommand) reload(receiver *remote.Receiver, log *slog.Logger) {
	credentials, err := c.credentials()
	if err == nil {
		err = receiver.Reload(credentials)
	}
	if err != nil {
		log.Error("not reloaded, so the old certificate and tokens stay", "cause", err)
	} else {
		log.Info("reloaded the certificate and tokens")
	}
}

func (c *serveCommand) tls() (*tls.Config, error) {
	switch {
	case c.TLSCert != "":
		return secrets.ServerTLS(c.TLSCert, c.TLSKey, c.TLSCA)
	case c.TLSCA != "" || c.TLSKey != "":
		return nil, cli.Usage(errors.New("TLS needs the receiver's own certificate: give --tls-cert and --tls-key"))
	}
	return nil, nil
}

// listenForMetrics returns nil if none are asked for.
func (c *serveCommand) listenForMetrics() (*net.TCPListener, error) {
	if c.Metrics == "" {
		return nil, nil
	}
	address, err := net.ResolveTCPAddr("tcp", c.Metrics)
	if err == nil && !address.IP.IsLoopback() && !c.Insecure {
		err = errors.New("they have no TLS or authentication, so an address beyond loopback needs --insecure")
	}
	if err != nil {
		return nil, cli.Usage(fmt.Errorf("--metrics: %w", err))
	}
	return net.ListenTCP("tcp", address)
}
