package remote

import (
	"context"
	"math"
	"net"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote/internal/spool"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

func TestEveryCodingArrivesAsTheSenderMeasuredIt(t *testing.T) {
	codings := map[string]codec.Options{
		"snr":       {},
		"seg-snr":   {Target: codec.SegmentalSNR(25)},
		"max-error": {Target: codec.MaxError(20)},
		"bitrate":   {Target: codec.Bitrate(64)},
		"lossless":  {Target: codec.Lossless()},
		"best":      {Preset: codec.BestPreset},
		"kalman":    {Predictor: codec.KalmanRLS},
		"rls":       {Predictor: codec.RLS},
		"flagged":   {Mode: codec.Flagged},
		"fixed":     {Mode: codec.Flagged, Target: codec.Threshold(100), Packing: codec.FixedPacking},
		"adpcm":     {Mode: codec.ADPCM},
		"g726":      {Mode: codec.G726},
		"pcm":       {Mode: codec.PCM},
	}
	for name, coding := range codings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, heard, signal := t.TempDir(), new(tape), tone(1600)
			s := start(t, ReceiverOptions{Dir: dir, Deliver: heard.deliver})
			sender := s.sender(t, name, SenderOptions{Coding: coding})
			require.NoError(t, send(sender, signal[:800]))
			eventually(t, func() bool { return len(heard.played()) == 800 })
			s.cut() // the rest needs a decoder rebuilt from the file
			for i := 800; i < 820; i++ {
				require.NoError(t, sender.Send(signal[i:i+1]))
			}
			require.NoError(t, sendAll(sender, signal[820:]))

			got, worst := heard.played(), 0.0
			require.Len(t, got, len(signal))
			for i := range got {
				worst = max(worst, math.Abs(got[i]-signal[i]))
			}
			assert.Equal(t, sender.Stats().Coding.MaxError, worst)
			requireFile(t, filepath.Join(dir, name+".nutc"), got)
		})
	}
}

func TestCutsLoseAndDoubleNothing(t *testing.T) {
	for name, dir := range map[string]string{"folder": t.TempDir(), "memory": ""} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			heard, signal := new(tape), tone(80_000)
			var s *station
			var finishes atomic.Int32
			s = start(t, ReceiverOptions{
				Dir: dir, Once: true,
				Deliver: func(stream Stream, frame int64, samples []float64) error {
					if frame%8000 == 800 {
						s.cut()
					}
					return heard.deliver(stream, frame, samples)
				},
				Finish: func(Stream) error { // the last acknowledgement is lost too
					s.cut()
					finishes.Add(1)
					return nil
				},
			})
			options := lossless
			options.Buffer = 20_000
			options.Keepalive = 2 * time.Second
			sender := s.sender(t, "talk", options)
			require.NoError(t, sendAll(sender, signal))
			require.NoError(t, s.result())
			assert.True(t, slices.Equal(signal, heard.played()))
			assert.EqualValues(t, 1, finishes.Load())
			assert.Positive(t, sender.Stats().Reconnects)
			assert.EqualValues(t, len(signal), sender.Stats().SafeFrames)
		})
	}
}

func TestSlowReceiverHoldsTheSenderBackAndKeepsItsLink(t *testing.T) {
	t.Parallel()
	heard, signal, gate := new(tape), tone(16_000), make(chan struct{})
	s := start(t, ReceiverOptions{Deliver: func(stream Stream, frame int64, samples []float64) error {
		<-gate
		return heard.deliver(stream, frame, samples)
	}})
	options := lossless
	options.Buffer, options.Keepalive = 10_000, 2*time.Second
	sender, sent := s.sender(t, "talk", options), make(chan error, 1)
	go func() { sent <- send(sender, signal) }()

	time.Sleep(options.Keepalive * 5 / 4)
	b := sender.codings[0].outbox.backlog
	b.update(func() { assert.Less(t, b.size, options.Buffer+400) })
	assert.Empty(t, sent)
	close(gate)
	require.NoError(t, <-sent)
	require.NoError(t, sender.Close())
	assert.Zero(t, sender.Stats().Reconnects)
	assert.True(t, slices.Equal(signal, heard.played()))
}

func TestCutsWhileTheCallbackIsBlocked(t *testing.T) {
	t.Parallel()
	heard, signal, blocked, gate := new(tape), tone(1600), make(chan struct{}), make(chan struct{})
	s := start(t, ReceiverOptions{Dir: t.TempDir(), Deliver: func(stream Stream, frame int64, samples []float64) error {
		if frame == 0 {
			close(blocked)
			<-gate
		}
		return heard.deliver(stream, frame, samples)
	}})
	sender := s.sender(t, "talk", lossless)
	require.NoError(t, send(sender, signal))
	<-blocked
	for range 3 {
		s.cut()
		time.Sleep(50 * time.Millisecond)
	}
	close(gate)
	require.NoError(t, sender.Close())
	assert.Equal(t, signal, heard.played())
}

func TestSenderOutlastsARestart(t *testing.T) {
	t.Parallel()
	dir, signal := t.TempDir(), tone(4800)
	first := start(t, ReceiverOptions{Dir: dir})
	sender := first.sender(t, "talk", lossless)
	require.NoError(t, send(sender, signal[:1600]))
	eventually(t, func() bool { return first.Stats().Samples == 1600 })
	first.stop(t)
	kept, whole := decodeFile(t, filepath.Join(dir, "talk.nutc"))
	assert.Equal(t, signal[:1600], kept)
	assert.False(t, whole)

	require.NoError(t, send(sender, signal[1600:]))
	second := startAt(t, first.address(), ReceiverOptions{Dir: dir})
	require.NoError(t, sender.Close())
	requireFile(t, filepath.Join(dir, "talk.nutc"), signal)
	assert.EqualValues(t, 3200, second.Stats().Samples)
}

func TestIdleSenderReturnsWithItsNextPacket(t *testing.T) {
	t.Parallel()
	dir, signal := t.TempDir(), tone(320)
	s := start(t, ReceiverOptions{Dir: dir, Limits: Limits{Idle: 300 * time.Millisecond}})
	sender := s.sender(t, "sensor", lossless)
	require.NoError(t, sender.Send(signal[:160]))
	eventually(t, func() bool { return s.Stats().Packets == 1 && s.Stats().Active == 0 })
	require.NoError(t, sendAll(sender, signal[160:]))
	requireFile(t, filepath.Join(dir, "sensor.nutc"), signal)
}

func TestAbandonedStreamIsSafeButUnfinished(t *testing.T) {
	t.Parallel()
	dir, signal := t.TempDir(), tone(1600)
	s := start(t, ReceiverOptions{Dir: dir, Once: true})
	sender := s.sender(t, "talk", lossless)
	require.NoError(t, send(sender, signal))
	require.NoError(t, sender.Abandon())
	require.ErrorContains(t, s.result(), "abandoned")
	require.Error(t, sender.Close())
	require.Error(t, sender.Send(signal[:1]))
	kept, whole := decodeFile(t, filepath.Join(dir, "talk.nutc"))
	assert.Equal(t, signal, kept)
	assert.False(t, whole)
}

func TestSenderGivesUpOnASilentPeer(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer silent.Close() //nolint:errcheck // nothing was accepted
	sender, err := NewSender(t.Context(), silent.Addr().String(), "talk", mono, SenderOptions{Retry: 50 * time.Millisecond, Keepalive: 200 * time.Millisecond})
	require.NoError(t, err)
	err = sendAll(sender, tone(160))
	require.ErrorContains(t, err, "silent")
	assert.Equal(t, codes.Unavailable, status.Code(err))

	ctx, cancel := context.WithCancel(t.Context())
	sender, err = NewSender(ctx, silent.Addr().String(), "talk", mono, SenderOptions{Buffer: 1})
	require.NoError(t, err)
	time.AfterFunc(20*time.Millisecond, cancel)
	require.ErrorIs(t, send(sender, tone(320)), context.Canceled)
	require.ErrorIs(t, sender.Close(), context.Canceled)
}

func TestWaitingPacketsShareAMessageWithinTheLimit(t *testing.T) {
	b := newBacklog(1<<20, 0, 0)
	for range 100 {
		require.NoError(t, b.add(spool.Packet{Data: make([]byte, 4), Frames: 1}))
	}
	b.end(finished)
	first, second := new(nutcv1.TransmitRequest), new(nutcv1.TransmitRequest)
	how, err := b.next(t.Context(), first, 500)
	require.NoError(t, err)
	assert.Equal(t, undecided, how)
	assert.Len(t, first.GetPackets(), 52)
	_, err = b.next(t.Context(), second, 500)
	require.NoError(t, err)
	assert.EqualValues(t, 52, second.GetSequence())
	assert.Len(t, second.GetPackets(), 48)
	assert.True(t, second.GetEnd())
	assert.Equal(t, codes.DataLoss, status.Code(b.acknowledge(101)))
}

func TestBadSenderOptions(t *testing.T) {
	for want, c := range map[string]struct {
		address, name string
		options       SenderOptions
	}{
		"HOST:PORT":   {"localhost", "talk", SenderOptions{}},
		"printable":   {"localhost:1", "../talk", SenderOptions{}},
		"buffer":      {"localhost:1", "talk", SenderOptions{Buffer: -1}},
		"keepalive":   {"localhost:1", "talk", SenderOptions{Keepalive: time.Millisecond}},
		"with no spa": {"localhost:1", "talk", SenderOptions{Token: "two words"}},
	} {
		_, err := NewSender(t.Context(), c.address, c.name, mono, c.options)
		require.ErrorIs(t, err, codec.ErrOptions)
		assert.ErrorContains(t, err, want)
	}

	// These are only checked, so nothing is dialled.
	options := &link{address: "receiver.invalid:7726", token: "secret"}
	require.ErrorIs(t, options.resolve(), ErrInsecure)
	require.NoError(t, (&link{address: "[::1]:7726", token: "secret"}).resolve())
	options.insecure = true
	require.NoError(t, options.resolve())
}
