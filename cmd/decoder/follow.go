package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"text/tabwriter"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/live"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/secrets"
)

type followCommand struct {
	Name   string    `arg:"" optional:"" help:"The stream. Without one, list those that are under way."`
	From   string    `default:"127.0.0.1:7726" placeholder:"HOST:PORT" help:"The receiver (default ${default})."`
	Start  *cli.Time `xor:"start" placeholder:"T" help:"Start this far into the stream, not now. 0 is its beginning."`
	Since  *moment   `xor:"start" placeholder:"WHEN" help:"Start with what was sent this long ago, such as 10m, or at a time such as 2026-03-01T08:00Z."`
	Output string    `short:"o" default:"-" placeholder:"OUT" help:"The file to write, or - for standard output (the default)."`
	Force  bool      `short:"f" help:"Replace OUT if it exists."`
	Format string    `placeholder:"KIND" help:"Write wav, flac, csv or raw (default: as OUT ends, or else csv for a table and wav for the rest)."`
	Raw    string    `placeholder:"FORMAT" help:"Write bare samples: s16le, f32le, mulaw and so on."`
	JSON   bool      `name:"json" help:"List the streams as JSON."`
	cli.FormulaFlag

	live.LinkFlags
	TokenFile string `group:"Security" placeholder:"FILE" help:"Show the followers' token in this file (default: $$NUTC_FOLLOW_TOKEN, if set)."`
	Insecure  bool   `group:"Security" help:"Let the token go to another computer without TLS."`
}

// A moment is a date and time, or a time ago.
type moment time.Time

func (m *moment) UnmarshalText(text []byte) error {
	if ago, err := time.ParseDuration(string(text)); err == nil && ago >= 0 {
		*m = moment(time.Now().Add(-ago))
		return nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, string(text), time.Local); err == nil {
			*m = moment(t)
			return nil
		}
	}
	return fmt.Errorf("%q is neither a time ago such as 10m nor a date and time such as 2026-03-01T08:00Z", text)
}

func (c *followCommand) Run() (err error) {
	o := remote.FollowOptions{Insecure: c.Insecure, Logger: slog.New(slog.NewTextHandler(os.Stderr, nil))}
	if o.TLS, o.Retry, o.Keepalive, err = c.Link(); err != nil {
		return err
	}
	if o.Token, err = secrets.FollowToken(c.TokenFile); err != nil {
		return err
	}
	if c.Start != nil {
		o.Start = new(c.Start.Duration())
	} else if c.Since != nil {
		o.Since = time.Time(*c.Since)
	}
	switch {
	case c.Name == "" && (c.Start != nil || c.Since != nil || c.Output != cli.Pipe):
		return cli.Usage(errors.New("name the stream to follow"))
	case c.Name == "":
		return live.Advise(c.list(o))
	case c.JSON:
		return cli.Usage(errors.New("--json is for the list of streams, so it takes no name"))
	}
	return live.Advise(c.follow(o))
}

func (c *followCommand) follow(o remote.FollowOptions) error {
	kind, err := outputKind(c.Format, c.Raw, c.Output)
	if c.Format == "nutc" || cli.IsEncoded(c.Output) {
		err = errors.New("a follower writes samples, as wav, flac, csv or raw")
	}
	if err != nil {
		return cli.Usage(err)
	}
	file, err := cli.Create(c.Output, c.Force)
	if err != nil {
		return err
	}
	defer file.Discard()
	copied := live.Copy{Out: file, Kind: kind, Options: signalfile.WriteOptions{Path: c.Output, Raw: c.Raw, KeepFormulas: c.KeepFormulas, Warn: cli.Warn}}
	interrupt := cli.Interruptible()
	if err = remote.Follow(interrupt, c.From, c.Name, o, copied.Deliver); interrupt.Err() != nil {
		err = nil
	}
	return cmp.Or(err, copied.Close()) // what has come is kept, whatever ended it
}

type listedStream struct {
	Name       string    `json:"name"`
	Rate       float64   `json:"rate"`
	Channels   int       `json:"channels"`
	Frames     int64     `json:"frames"`
	LastPacket time.Time `json:"last_packet"`
}

func (c *followCommand) list(o remote.FollowOptions) error {
	streams, err := remote.List(context.Background(), c.From, o)
	if err != nil {
		return err
	}
	listed := []listedStream{}
	for _, s := range streams {
		s.LastPacket = s.LastPacket.UTC()
		listed = append(listed, listedStream(s))
	}
	if c.JSON {
		return cli.PrintJSON(os.Stdout, listed)
	}
	if len(listed) == 0 {
		fmt.Fprintln(os.Stderr, "no stream is under way at", c.From)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, s := range listed {
		f := codec.Format{Rate: s.Rate}
		fmt.Fprintf(table, "%s\t%s%s\t%s\tlast packet %v ago\n", s.Name, plural.Count(int64(s.Channels), "channel"), cli.Pace(f),
			cli.Length(f, s.Frames), time.Since(s.LastPacket).Round(time.Second))
	}
	return table.Flush()
}
