package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/durable"
	"github.com/nutc/nutc/internal/live"
	"github.com/nutc/nutc/internal/secrets"
)

type sendRTPFlags struct {
	FEC       percentage   `group:"RTP" name:"fec" placeholder:"N%" help:"Add this share of parity packets, 5% to 200%. At 25%, any one of five may be lost. --bitrate includes them."`
	MaxPacket *int         `group:"RTP" placeholder:"BYTES" help:"The largest datagram, RTP's header included: 40 to 1452 (default 1200)."`
	Refresh   packetLength `group:"RTP" placeholder:"LENGTH" help:"Make a packet independent of the earlier ones only this often (default: every packet). That is smaller, but a loss then lasts until the next such packet."`
	LinkRate  float64      `group:"RTP" placeholder:"KBPS" help:"Send as fast as a link of this rate allows (default: audio in real time, else 200 packets a second)."`
	KeyFile   string       `group:"RTP" placeholder:"FILE" help:"Use SRTP, with the secret in this file, which the receiver has too."`
	SDP       string       `group:"RTP" name:"sdp" placeholder:"OUT" help:"With --mode g726, write the SDP file that other players need."`
	Dialect   string       `group:"RTP" enum:"itu,ffmpeg" default:"itu" placeholder:"WHOSE" help:"With --mode g726: itu (default), or ffmpeg to match its departures from the standard."`
}

// A percentage is a share, written with its sign.
type percentage float64

func (p *percentage) UnmarshalText(text []byte) error {
	number, signed := strings.CutSuffix(string(text), "%")
	percent, err := strconv.ParseFloat(number, 64)
	if *p = percentage(percent / 100); err != nil || !signed && percent != 0 {
		return fmt.Errorf("%q is not a percentage such as 25%%", text)
	}
	return nil
}

func (c *sendCommand) Validate(line *kong.Context) error { return cli.CheckTransport(line, c.To) }

func (c *sendCommand) sendRTP(address string) error {
	if c.SDP != "" && c.Mode != codec.G726 {
		return cli.Usage(errors.New("--sdp goes with --mode g726, which is what other programs can play"))
	}
	in, err := cli.OpenSignal(c.In, &c.InputFlags)
	if err != nil {
		return err
	}
	defer in.Close()
	format := withoutLongTags(in.Format())
	name, err := c.streamName()
	if err != nil {
		return err
	}
	options, err := c.rtpOptions(format)
	if err != nil {
		return err
	}
	feed, err := c.rtpFeed(in)
	if err != nil {
		return cli.Usage(fmt.Errorf("--packet: %w", err))
	}
	if c.Bitrate != nil {
		if err := checkRTPBitrate(name, format, options, feed.PacketSamples()); err != nil {
			return explainFailure(err, 0)
		}
	}
	link, err := net.Dial("udp", address)
	if err != nil {
		return err
	}
	defer link.Close() //nolint:errcheck // it holds nothing back
	sender, err := rtp.NewSender(link, name, format, options)
	if errors.Is(err, rtp.ErrInsecure) {
		return fmt.Errorf("%w: give --key-file, or else --insecure", err)
	} else if err != nil {
		return err
	}
	if err := c.writeSDP(sender, link); err != nil {
		return err
	}

	interrupt := cli.Interruptible()
	defer context.AfterFunc(interrupt, func() { cli.Warn("interrupted: the stream ends here") })()
	// A stream that fails is given no end, so that its receiver does not take it for whole.
	if err := feed.Run(interrupt, oneWay{sender}); err != nil {
		if strings.Contains(err.Error(), "there is room for") {
			return fmt.Errorf("%w: raise --max-packet by the difference or more", err)
		}
		return explainFailure(err, 0)
	}
	if err := sender.Close(); err != nil {
		return err
	}
	return c.reportRTP(name, format, sender.Stats())
}

// oneWay is a sender that nothing but its own calls can stop.
type oneWay struct{ *rtp.Sender }

func (oneWay) Done() <-chan struct{} { return nil }

// withoutLongTags spares a stream from repeating a picture, say, all the time.
func withoutLongTags(f codec.Format) codec.Format {
	const longest = 256
	if kind := signalfile.KindOf(f); (kind == signalfile.WAV || kind == signalfile.FLAC) && len(f.Metadata) > longest {
		cli.Warn(fmt.Sprintf("the tags take %d bytes, too many to repeat over RTP, so they are left out", len(f.Metadata)))
		f.Metadata = nil
	}
	return f
}

func (c *sendCommand) rtpOptions(f codec.Format) (o rtp.SenderOptions, err error) {
	o = rtp.SenderOptions{FEC: float64(c.FEC), LinkRate: c.LinkRate, MatchFFmpeg: c.Dialect == "ffmpeg", Insecure: c.Insecure}
	if c.MaxPacket != nil {
		if o.MaxDatagram = *c.MaxPacket; o.MaxDatagram == 0 { // the sender would take that for the default
			return o, cli.Usage(errors.New("--max-packet cannot be 0"))
		}
	}
	if o.Coding, err = c.Options(f); err != nil {
		return o, err
	}
	if c.Refresh.given() {
		o.Coding.Refresh = int(min(c.Refresh.frames(f.Rate), 1<<20))
	}
	o.Key, err = secrets.Key(c.KeyFile)
	return o, err
}

// rtpFeed plays a file of audio in real time, and fills the datagrams of any other.
func (c *sendCommand) rtpFeed(in *cli.Signal) (*live.Feed, error) {
	const audioRate, manySamples = 4000, 1 << 17
	f, frames, realtime := in.Format(), c.Packet.frames(in.Format().Rate), c.Realtime
	switch audio := f.Encoding != codec.Table && f.Rate >= audioRate; {
	case !in.CanRewind() || realtime:
	case audio:
		realtime = c.LinkRate == 0
	case !c.Packet.given():
		frames = int64(manySamples / f.Channels)
	}
	return live.NewFeed(in, frames, realtime)
}

// writeSDP replaces no file but one that it wrote itself.
func (c *sendCommand) writeSDP(sender *rtp.Sender, link net.Conn) error {
	to, isUDP := link.RemoteAddr().(*net.UDPAddr)
	if c.SDP == "" || !isUDP {
		return nil
	}
	text, err := sender.SDP(to.AddrPort())
	if err != nil {
		return err
	}
	var old []byte
	if info, err := os.Stat(c.SDP); err == nil && info.Mode().IsRegular() && info.Size() < 1<<12 {
		old, _ = os.ReadFile(c.SDP) // one that cannot be read is not replaced
	}
	err = durable.Publish(c.SDP, bytes.Contains(old, []byte("\na=tool:nutc\r")), func(file *os.File) error {
		if c.KeyFile != "" { // it holds the stream's key
			if err := file.Chmod(0o600); err != nil {
				return err
			}
		}
		_, err := file.WriteString(text)
		return err
	})
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is not an SDP file of ours: choose another name for --sdp", c.SDP)
	}
	return err
}
