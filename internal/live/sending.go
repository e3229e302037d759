package live

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/durable"
)

const timeInNames = "20060102T150405Z"

// PipeName names a stream that has no name of its own, by the date and time. In a
// spool, if there is one, the name is kept for the next sender.
func PipeName(spool string) (string, error) {
	name := time.Now().UTC().Format(timeInNames) + "-" + strings.ToLower(rand.Text()[:4])
	if spool == "" {
		return name, nil
	}
	path := filepath.Join(spool, ".name")
	if kept, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		return string(kept), err
	}
	if err := os.MkdirAll(spool, 0o700); err != nil {
		return "", err
	}
	return name, durable.Publish(path, false, func(file *os.File) error {
		_, err := file.WriteString(name)
		return err
	})
}

// CheckBitrate encodes a little silence. A bit rate too low for the packets' own heads
// then fails before it has left a stub of a stream that holds the name.
func CheckBitrate(f codec.Format, o codec.Options, packetSamples int) error {
	const maxPackets, maxSamples = 3000, 1 << 16
	encoder, err := codec.NewPacketEncoder(f, codec.Options{Target: o.Target, Burst: o.Burst})
	silence := make([]float64, packetSamples)
	for i := 0; err == nil && i < min(maxPackets, maxSamples/packetSamples); i++ {
		_, err = encoder.Encode(nil, silence)
	}
	return err
}

// OpenWhileDraining opens a sender's input. A sensor may say nothing for hours, or
// be gone, so what is in the spool is delivered meanwhile, and before any failure
// is reported.
func OpenWhileDraining(open func() (*cli.Signal, error), drain func(context.Context) error) (*cli.Signal, error) {
	const delay = 500 * time.Millisecond // within which most inputs have opened
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	drained := make(chan error, 1)
	go func() {
		select {
		case <-time.After(delay):
			drained <- drain(ctx)
		case <-ctx.Done():
			drained <- nil
		}
	}()
	in, err := open()
	if err == nil {
		stop()
		<-drained //nolint:errcheck // the sender meets the same failure, if it lasts
		return in, nil
	}
	// A supervisor starts the input again only once this process has ended.
	defer time.AfterFunc(longestDrain, stop).Stop()
	if failure := <-drained; failure != nil && ctx.Err() == nil {
		return nil, errors.Join(err, failure)
	}
	return nil, err
}

// longestDrain bounds the delivery of a spool whose input has failed.
const longestDrain = time.Minute
