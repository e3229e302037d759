package remote

import (
	"bytes"
	"context"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

// deadEnd returns an address at which nothing answers.
func deadEnd(t *testing.T) string {
	t.Helper()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = silent.Close() })
	return silent.Addr().String()
}

func spooling(t *testing.T) SenderOptions {
	t.Helper()
	return SenderOptions{Coding: lossless.Coding, Spool: t.TempDir()}
}

// spoolOffline runs a sender that reaches no receiver, and is stopped.
func spoolOffline(t *testing.T, o SenderOptions, samples []float64) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	sender, err := NewSender(ctx, deadEnd(t), "talk", mono, o)
	require.NoError(t, err)
	require.NoError(t, send(sender, samples))
	stop()
	require.ErrorIs(t, sender.Abandon(), context.Canceled)
}

func TestARestartedSenderDoublesNothing(t *testing.T) {
	t.Parallel()
	signal, silence := tone(enoughToMatch+8000), make([]float64, 500)
	diverging := slices.Concat(signal[:300], signal[1000:2000])
	for name, c := range map[string]struct {
		first, second, want []float64
		recorded            bool
	}{
		"new samples":            {signal[:1000], signal[1000:3000], signal[:3000], false},
		"from the start":         {signal[:1001], signal[:3000], signal[:3000], false},
		"too long to hold":       {signal[:enoughToMatch+1000], signal, signal, false},
		"the same again":         {signal[:1000], signal[:1000], signal[:1000], false},
		"a like start":           {signal[:1000], diverging, slices.Concat(signal[:1000], diverging), false},
		"live silence":           {silence[:200], silence, make([]float64, 700), false},
		"a recording of silence": {silence[:200], silence, silence, true},
		"nothing more":           {signal[:1000], nil, signal[:1000], false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, options := t.TempDir(), spooling(t)
			options.Recorded = c.recorded
			spoolOffline(t, options, c.first)
			require.NoError(t, sendAll(start(t, ReceiverOptions{Dir: dir}).sender(t, "talk", options), c.second))
			requireFile(t, filepath.Join(dir, "talk.nutc"), c.want)
			assert.Equal(t, []string{"talk/lock", "talk/state.json"}, filesIn(t, options.Spool))
		})
	}
}

func TestASpooledRecordingTakesNoOther(t *testing.T) {
	t.Parallel()
	dir, options, signal := t.TempDir(), spooling(t), tone(2000)
	options.Recorded = true
	spoolOffline(t, options, signal[:1000])
	s := start(t, ReceiverOptions{Dir: dir})

	other := s.sender(t, "talk", options)
	_, err := NewSender(t.Context(), s.address(), "talk", mono, options)
	require.ErrorContains(t, err, "another sender is using it")
	require.ErrorIs(t, send(other, signal[500:]), errOtherInput)
	require.NoError(t, other.Abandon())
	require.ErrorIs(t, sendAll(s.sender(t, "talk", options), signal[:500]), errInputChanged)
	recoded := options
	recoded.Coding = codec.Options{}
	_, err = NewSender(t.Context(), s.address(), "talk", mono, recoded)
	require.ErrorIs(t, err, errOtherInput)

	require.NoError(t, sendAll(s.sender(t, "talk", options), signal))
	requireFile(t, filepath.Join(dir, "talk.nutc"), signal)
}

func TestASpoolOutlastsAPowerCut(t *testing.T) {
	t.Parallel()
	options, signal := spooling(t), tone(1600)
	spoolOffline(t, options, signal[:800])
	segment := filepath.Join("talk", "000000-0000000000000000.packets")
	whole, err := os.ReadFile(filepath.Join(options.Spool, segment))
	require.NoError(t, err)
	for name, left := range map[string][]byte{
		"nothing": nil, "torn header": whole[:7], "torn record": whole[:len(whole)-3],
		"zeros": slices.Concat(whole[:len(whole)/2], make([]byte, 4096)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, after := t.TempDir(), spooling(t)
			require.NoError(t, os.CopyFS(after.Spool, os.DirFS(options.Spool)))
			require.NoError(t, os.WriteFile(filepath.Join(after.Spool, segment), left, 0o600))
			require.NoError(t, sendAll(start(t, ReceiverOptions{Dir: dir}).sender(t, "talk", after), signal))
			requireFile(t, filepath.Join(dir, "talk.nutc"), signal)
		})
	}
}

func TestAFullSpoolHoldsTheInputBack(t *testing.T) {
	t.Parallel()
	dir, options, signal, gate := t.TempDir(), spooling(t), tone(24_000), make(chan struct{})
	options.Buffer, options.Keepalive = 8000, 400*time.Millisecond
	s := start(t, ReceiverOptions{Dir: dir, Deliver: func(Stream, int64, []float64) error { <-gate; return nil }})
	sender, sent := s.sender(t, "talk", options), make(chan error, 1)
	go func() { sent <- send(sender, signal) }()
	eventually(t, func() bool { return sender.spooler.spool.Full(250) })

	time.Sleep(100 * time.Millisecond)
	var size int64
	segments, err := fs.Glob(os.DirFS(options.Spool), "talk/*.packets")
	require.NoError(t, err)
	for _, segment := range segments {
		info, err := os.Stat(filepath.Join(options.Spool, segment))
		require.NoError(t, err)
		size += info.Size()
	}
	assert.LessOrEqual(t, size, int64(options.Buffer))
	assert.Empty(t, sent)
	close(gate)
	require.NoError(t, <-sent)
	require.NoError(t, sender.Close())
	requireFile(t, filepath.Join(dir, "talk.nutc"), signal)
}

func TestAnotherCodingBeginsAnotherStream(t *testing.T) {
	t.Parallel()
	dir, options, signal := t.TempDir(), spooling(t), tone(1600)
	spoolOffline(t, options, signal[:800])
	options.Coding.Order = 4
	require.NoError(t, sendAll(start(t, ReceiverOptions{Dir: dir}).sender(t, "talk", options), signal))
	requireFile(t, filepath.Join(dir, "talk.nutc"), signal[:800])
	second, err := filepath.Glob(filepath.Join(dir, "talk-*Z.nutc"))
	require.NoError(t, err)
	require.Len(t, second, 1)
	requireFile(t, second[0], signal[800:])
}

func TestDrainLeavesTheStreamOpen(t *testing.T) {
	t.Parallel()
	dir, options, signal := t.TempDir(), spooling(t), tone(1600)
	s := start(t, ReceiverOptions{Dir: dir})
	require.NoError(t, Drain(t.Context(), s.address(), "talk", options))
	spoolOffline(t, options, signal)
	require.NoError(t, Drain(t.Context(), s.address(), "talk", options))
	kept, whole := decodeFile(t, filepath.Join(dir, "talk.nutc"))
	assert.Equal(t, signal, kept)
	assert.False(t, whole)
	assert.Zero(t, s.Stats().Failed)
}

func TestUndeliveredFramesAreSavedExactly(t *testing.T) {
	t.Parallel()
	heard, signal, options := new(tape), tone(3200), SenderOptions{Coding: codec.Options{Target: codec.MaxError(20)}, Retry: -1}
	require.NoError(t, sendAll(start(t, ReceiverOptions{Deliver: heard.deliver}).sender(t, "all", options), signal))

	s := start(t, ReceiverOptions{Dir: t.TempDir()})
	sender := s.sender(t, "talk", options)
	require.NoError(t, send(sender, signal[:1600]))
	eventually(t, func() bool { return sender.Stats().SafeFrames == 1600 })
	s.stop(t)
	<-sender.Done()
	for packet := range slices.Chunk(signal[1600:], packetFrames) {
		require.Error(t, sender.Send(packet))
	}
	require.Error(t, sender.Close())
	var saved bytes.Buffer
	require.NoError(t, sender.SaveUndelivered(&saved))
	path := filepath.Join(t.TempDir(), "saved.nutc")
	require.NoError(t, os.WriteFile(path, saved.Bytes(), 0o666))
	requireFile(t, path, heard.played()[1600:])
}
