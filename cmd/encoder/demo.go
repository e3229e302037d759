package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/bench"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/demo"
	"github.com/nutc/nutc/internal/durable"
	"github.com/nutc/nutc/internal/lossy"
)

type demoCommand struct {
	Dir   string `default:"nutc-demo" help:"The folder to leave the files in."`
	Force bool   `short:"f" help:"Replace files there that differ."`
}

// The demo's target is the default one.
var demoOptions = codec.Options{Target: codec.SNR(30)}

func (c *demoCommand) Run() error {
	signal, err := bench.Load("sample", bytes.NewReader(demo.WAV), signalfile.ReadOptions{})
	if err != nil {
		return err
	}
	if err := cmp.Or(os.MkdirAll(c.Dir, 0o777), c.save("original.wav", demo.WAV)); err != nil {
		return err
	}
	fmt.Printf("%s is %.1f s of synthetic speech at 8 kHz: %d bytes, 128 kbit/s.\n\n",
		filepath.Join(c.Dir, "original.wav"), signal.Seconds(), len(demo.WAV))

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tbytes\tkbit/s\tSNR (segmental)\tmax error\tlisten to")
	for _, way := range []struct {
		label, file string
		carry       func(*bench.Signal) (size int64, decoded []float64, err error)
	}{
		{"G.726", "g726.wav", throughG726},
		{"nutc --snr 30, in a file", "decoded.wav", c.throughFile},
		{"the same, live over gRPC", "received.wav", throughGRPC},
		{"over RTP, a tenth lost", "lossy.wav", throughLossyLine(0)},
		{"and with --fec 50%", "lossy-fec.wav", throughLossyLine(0.5)},
	} {
		size, decoded, err := way.carry(signal)
		if err == nil {
			err = c.saveWAV(way.file, signal.Format, decoded)
		}
		if err != nil {
			return err
		}
		f := signal.Score(size, decoded)
		fmt.Fprintf(table, "%s\t%d\t%.1f\t%.1f dB (%.1f)\t%.0f\t%s\n",
			way.label, size, f.Kbps, f.SNR, f.SegmentalSNR, f.MaxError, filepath.Join(c.Dir, way.file))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Println("\nThe live rows count the payload of 20 ms packets. The gRPC ones crossed loopback. The RTP ones\ncrossed a simulated line, and what it lost is concealed: judge that by ear, not by SNR.")
	return nil
}

func (c *demoCommand) save(name string, content []byte) error {
	path := filepath.Join(c.Dir, name)
	err := durable.Publish(path, c.Force, func(file *os.File) error {
		_, err := file.Write(content)
		return err
	})
	if errors.Is(err, fs.ErrExist) {
		return cli.ErrExists(path)
	}
	return err
}

func (c *demoCommand) saveWAV(name string, f codec.Format, samples []float64) error {
	var content bytes.Buffer
	w, err := signalfile.NewWriter(&content, signalfile.WAV, f, signalfile.WriteOptions{Frames: int64(len(samples))})
	if err != nil {
		return err
	}
	if err := cmp.Or(w.Write(samples), w.Close()); err != nil {
		return err
	}
	return c.save(name, content.Bytes())
}

func throughG726(s *bench.Signal) (size int64, decoded []float64, err error) {
	const bits = 4
	encoder, err := adpcm.NewEncoder(bits)
	if err != nil {
		return 0, nil, err
	}
	for _, x := range s.Samples {
		_, y := encoder.Encode(int16(x))
		decoded = append(decoded, float64(y))
	}
	return int64(len(decoded)*bits+7) / 8, decoded, nil
}

func (c *demoCommand) throughFile(s *bench.Signal) (size int64, decoded []float64, err error) {
	var file bytes.Buffer
	encoder, err := codec.NewEncoder(&file, s.Format, demoOptions)
	if err != nil {
		return 0, nil, err
	}
	if err := cmp.Or(encoder.Preview(s.Samples), encoder.Write(s.Samples), encoder.Close()); err != nil {
		return 0, nil, err
	}
	if err := c.save("speech.nutc", file.Bytes()); err != nil {
		return 0, nil, err
	}
	decoder, err := codec.NewDecoder(&file, codec.DecoderOptions{})
	if err != nil {
		return 0, nil, err
	}
	_, err = cli.Pump(decoder, nil, func(samples []float64) error {
		decoded = append(decoded, samples...)
		return nil
	})
	return encoder.Stats().Bytes, decoded, err
}

func throughGRPC(s *bench.Signal) (size int64, decoded []float64, err error) {
	receiver, err := remote.Listen("127.0.0.1:0", remote.ReceiverOptions{
		Once: true,
		Deliver: func(_ remote.Stream, _ int64, samples []float64) error {
			decoded = append(decoded, samples...)
			return nil
		},
	})
	if err != nil {
		return 0, nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	served := make(chan error, 1)
	go func() { served <- receiver.Serve(ctx) }()

	sender, err := remote.NewSender(ctx, receiver.Addr(), "demo", s.Format, remote.SenderOptions{Coding: demoOptions})
	if err != nil {
		return 0, nil, err
	}
	for packet := range slices.Chunk(s.Samples, int(s.Rate/50)) {
		if err := sender.Send(packet); err != nil {
			return 0, nil, err
		}
	}
	if err := sender.Close(); err != nil {
		return 0, nil, err
	}
	err = <-served
	return sender.Stats().Coding.Bytes, decoded, err
}

func throughLossyLine(fec float64) func(*bench.Signal) (size int64, decoded []float64, err error) {
	return func(s *bench.Signal) (int64, []float64, error) {
		sent, err := lossy.Record(s.Format, s.Samples, rtp.SenderOptions{Coding: demoOptions, FEC: fec})
		if err != nil {
			return 0, nil, err
		}
		heard, err := sent.Cross(context.Background(), lossy.Line{Seed: 1, Loss: 0.1})
		if err != nil {
			return 0, nil, err
		}
		return sent.Payload(), heard.Samples, nil
	}
}
