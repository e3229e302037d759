//go:build cross

package cross_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/dev/shared"
)

func example(t *testing.T, in signal, name string, args ...string) []byte {
	t.Helper()
	var sensed []byte
	for _, v := range in.samples {
		sensed = binary.NativeEndian.AppendUint16(sensed, uint16(int16(v)))
	}
	cmd := exec.CommandContext(t.Context(), gcc.make(t, name), args...)
	cmd.Stdin = bytes.NewReader(sensed)
	output, err := cmd.Output()
	require.NoError(t, err)
	return output
}

var mono = codec.Format{Rate: 8000, Channels: 1, Bits: 16}

func TestRecordExample(t *testing.T) {
	in := shapes[7].signal(mono, 40_000, 1)
	assert.InDeltaSlice(t, in.samples, decoded(t, example(t, in, "record", "8000", "5"), in.name), 5)
}

type collector struct {
	samples   []float64
	concealed bool
}

func (c *collector) Write(s rtp.Span) error {
	c.samples = append(c.samples, s.Samples...)
	c.concealed = c.concealed || s.Concealed
	return nil
}

func (c *collector) Close(rtp.Report) error { return nil }

func TestSendExample(t *testing.T) {
	link, err := new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { _ = link.Close() }() // the receiver may have closed it
	var got collector
	var name string
	receiver, err := rtp.NewReceiver(link, rtp.ReceiverOptions{Once: true, Accept: func(s rtp.Stream) (rtp.Sink, error) {
		name = s.Name
		return &got, nil
	}})
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- receiver.Serve(ctx) }()

	in := shapes[7].signal(mono, 8000, 1)
	example(t, in, "send", "127.0.0.1", strconv.Itoa(link.LocalAddr().(*net.UDPAddr).Port), "mic", "8000", "0")
	require.NoError(t, <-done)
	require.NoError(t, ctx.Err(), "the end was not understood")
	assert.Equal(t, "mic", name)
	assert.False(t, got.concealed)
	assert.Equal(t, in.samples, got.samples)
}

func TestFuzzDecoder(t *testing.T) {
	seeds := t.TempDir()
	for i, in := range hardSignals() {
		s := settings[1+i%3]
		stream := s.live(t, in.first(max(400, in.format.Channels)))
		require.NoError(t, os.WriteFile(filepath.Join(seeds, strconv.Itoa(i)), stream, 0o600))
	}
	cmd := exec.CommandContext(t.Context(), clang.make(t, "fuzz"), "-seed=1", "-runs=20000", "-max_len=2000", seeds)
	cmd.Dir = t.TempDir()
	log, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", log[max(0, len(log)-5000):])
}

// TestInstructions prints the table of docs/c.md, and fails if the M4 could no longer keep up with 16 kHz.
func TestInstructions(t *testing.T) {
	speech := load(t, shared.Path(t, "corpus/speech8k/itu-voice.wav"))
	music := load(t, shared.Path(t, "corpus/music/flac-01.wav"))
	ecg := load(t, shared.Path(t, "corpus/sensors/ecg-mitdb-100.wav"))
	for _, c := range []struct {
		signal
		setting
	}{
		{speech, setting{}}, {speech, setting{order: 4}}, {speech, setting{order: 32}},
		{speech, setting{maxError: 30}}, {speech, setting{maxError: 30, refresh: 1}},
		{music, setting{}}, {ecg, setting{}},
	} {
		in := c.first(60_000)
		c.setting.frames, c.limit = 160, 1200
		encoded := m4.run(t, c.job(in))[0]
		decoded := m4.run(t, job{verb: "decode", input: encoded.output})[0]
		require.Equal(t, statusOK, decoded.status)
		row := fmt.Sprintf("%s %+v: %d bytes, and %d from Go", in.name, c.setting, len(encoded.output), len(c.live(t, in)))
		for _, o := range []outcome{encoded, decoded} {
			each := float64(o.instructions) / float64(len(in.samples))
			row += fmt.Sprintf(" | %.0f instructions, %.1f kHz", each, 64e3/each)
			assert.InDelta(t, 2200, each, 1800)
		}
		t.Log(row)
	}

	counter := shapes[8].signal(codec.Format{Rate: 100, Channels: 1, Bits: 16}, 10_000, 1)
	got := m4.run(t, job{verb: "decode", input: settings[0].file(t, counter)})[0]
	require.Equal(t, statusOK, got.status)
	t.Logf("a counter from Go's delta coder: %d instructions", got.instructions/len(counter.samples))
}
