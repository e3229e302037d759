package live

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/secrets"
)

// LinkFlags are those of every command that calls a receiver.
type LinkFlags struct {
	Retry     RetryTime `group:"Link" placeholder:"T" help:"How long to keep trying to reach the receiver, or forever (default 1m)."`
	Keepalive *cli.Time `group:"Link" placeholder:"T" help:"Reconnect after the receiver has been silent this long (default 10s)."`

	TLS     bool   `group:"Security" name:"tls" help:"Use TLS, trusting the system's authorities. Any of the next three implies it."`
	TLSCA   string `group:"Security" name:"tls-ca" placeholder:"FILE" help:"Trust the PEM certificates in this file instead."`
	TLSCert string `group:"Security" name:"tls-cert" and:"tls" placeholder:"FILE" help:"Mutual TLS: show this certificate."`
	TLSKey  string `group:"Security" name:"tls-key" and:"tls" placeholder:"FILE" help:"The certificate's private key."`
}

// Link returns the flags as options. A keepalive of 0 is the default.
func (f *LinkFlags) Link() (config *tls.Config, retry, keepalive time.Duration, err error) {
	if f.Keepalive != nil {
		if keepalive = f.Keepalive.Duration(); keepalive == 0 {
			return nil, 0, 0, cli.Usage(errors.New("--keepalive must be above 0"))
		}
	}
	if f.TLS || f.TLSCA != "" || f.TLSCert != "" {
		config, err = secrets.ClientTLS(f.TLSCert, f.TLSKey, f.TLSCA)
	}
	return config, time.Duration(f.Retry), keepalive, err
}

// Advise adds what would mend a failure to reach a receiver, if it is a usual one.
// gRPC keeps only the words of what went wrong in connecting, so those must tell.
func Advise(err error) error {
	var advice string
	switch {
	case err == nil:
		return nil
	case errors.Is(err, remote.ErrInsecure):
		return fmt.Errorf("%w: give --tls, or else --insecure", err)
	case strings.Contains(err.Error(), "connection refused"):
		advice = "is `decoder serve` running there?"
	case strings.Contains(err.Error(), "signed by unknown authority"):
		advice = "--tls-ca names the certificate to trust"
	case strings.Contains(err.Error(), "a token is needed"):
		advice = "--token-file gives it"
	default:
		return err
	}
	return fmt.Errorf("%w; %s", err, advice)
}

// A RetryTime is a time or "forever", as [remote.SenderOptions.Retry] takes it.
type RetryTime time.Duration

// UnmarshalText parses either.
func (p *RetryTime) UnmarshalText(text []byte) error {
	if string(text) == "forever" {
		*p = RetryTime(remote.Forever)
		return nil
	}
	var t cli.Time
	if t.UnmarshalText(text) != nil {
		return fmt.Errorf("%q is neither a time such as 10m nor forever", text)
	}
	*p = RetryTime(cmp.Or(t.Duration(), -1))
	return nil
}
