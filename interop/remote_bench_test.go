package interop

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/live"
)

// These take their own time: run them with -benchtime 1x.

// timedStreams, if set, makes this program a receiver of that many streams.
const timedStreams = "NUTC_TIMED_STREAMS"

func init() {
	if streams, err := strconv.Atoi(os.Getenv(timedStreams)); err == nil {
		if err := receiveTimed(streams); err != nil {
			log.Fatal(err)
		}
		os.Exit(0)
	}
}

// receiveTimed is `decoder serve --dir .` with a clock where the samples are delivered.
// When its input closes, it writes out the time of each packet.
func receiveTimed(streams int) error {
	delivered := make([][loadPackets]int64, streams)
	options := remote.ReceiverOptions{Deliver: func(s remote.Stream, frame int64, _ []float64) error {
		stream, err := strconv.Atoi(s.Name)
		delivered[stream][frame/loadFrames] = time.Now().UnixNano()
		return err
	}}
	live.NewOutput(live.OutputOptions{Dir: ".", Log: slog.Default()}).Attach(&options)
	receiver, err := remote.Listen("127.0.0.1:0", options)
	if err != nil {
		return err
	}
	log.Println("listening at", receiver.Addr())
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // it ends either way
		stop()
	}()
	return errors.Join(receiver.Serve(ctx), gob.NewEncoder(os.Stdout).Encode(delivered))
}

// BenchmarkRemoteLatency times every packet from when it was due to be sent, so a load
// that falls behind counts against the receiver.
func BenchmarkRemoteLatency(b *testing.B) {
	for _, c := range []struct{ streams, conns int }{{1000, 1000}, {1000, 10}, {750, 750}} {
		b.Run(fmt.Sprintf("%d-over-%d", c.streams, c.conns), func(b *testing.B) {
			for b.Loop() {
				toDelivery, toSafety, cpu := streamDelays(b, c.streams, c.conns)
				b.ReportMetric(percentileMillis(toDelivery, 50), "p50-ms")
				b.ReportMetric(percentileMillis(toDelivery, 99), "p99-ms")
				b.ReportMetric(percentileMillis(toSafety, 99), "p99-synced-ms")
				b.ReportMetric(cpu.Seconds()*1e6/float64(c.streams*loadPackets), "cpu-µs/packet")
			}
		})
	}
}

// streamDelays runs a receiver in a process of its own. It returns the packets' sorted
// delays to their delivery and to their acknowledgement, and the receiver's CPU time.
func streamDelays(b *testing.B, streams, conns int) (toDelivery, toSafety []time.Duration, cpu time.Duration) {
	self, err := os.Executable()
	require.NoError(b, err)
	cmd := exec.CommandContext(b.Context(), self)
	cmd.Dir, cmd.Env = b.TempDir(), append(os.Environ(), fmt.Sprint(timedStreams, "=", streams))
	receiver := listening(b, cmd)
	load := openStreamLoad(b, receiver.address, streams, conns)
	load.run(b)
	receiver.writeLast(nil)
	receiver.exitsWith(0)

	var delivered [][loadPackets]int64
	require.NoError(b, gob.NewDecoder(strings.NewReader(receiver.stdout.String())).Decode(&delivered))
	for i, s := range load.streams {
		for packet, at := range delivered[i] {
			due := load.due(i, packet)
			toDelivery, toSafety = append(toDelivery, time.Duration(at-load.epoch.UnixNano())-due), append(toSafety, s.safe[packet]-due)
		}
	}
	slices.Sort(toDelivery)
	slices.Sort(toSafety)
	require.Positive(b, toDelivery[0], "a packet was not delivered, or the clock was set")
	return toDelivery, toSafety, cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

func percentileMillis(sorted []time.Duration, percent int) float64 {
	return sorted[len(sorted)*percent/100].Seconds() * 1000
}

// BenchmarkRemoteMemory finds the resident size of `decoder serve` while its streams are
// live, and once it has written all their WAV files at the same time.
func BenchmarkRemoteMemory(b *testing.B) {
	const streams = 1000
	for b.Loop() {
		receiver := startReceiver(b, "--dir", b.TempDir(), "--metrics", "127.0.0.1:0")
		load := openStreamLoad(b, receiver.address, streams, streams)
		load.run(b)
		b.ReportMetric(receiver.metric("process_resident_memory_bytes")/1000/streams, "live-kB/stream")
		b.ReportMetric(receiver.metric("process_cpu_seconds_total")*1e6/(streams*loadPackets), "cpu-µs/packet")
		load.finish(b)
		b.ReportMetric(receiver.metric("process_resident_memory_bytes")/1000/streams, "finished-kB/stream")
	}
}

// BenchmarkRemotePayload compares the packets of each recording with its file, at
// the bound on the error that brings the file nearest 24 kbit/s.
func BenchmarkRemotePayload(b *testing.B) {
	for _, path := range shared.Glob(b, "corpus/speech8k", "*.wav") {
		b.Run(filepath.Base(path), func(b *testing.B) {
			for b.Loop() {
				var file sendSummary
				out, bound := filepath.Join(b.TempDir(), "file.nutc"), 0
				for low, high := 1, 1024; low < high; {
					bound = (low + high) / 2
					file = parseSendSummary(b, succeed(b, "encoder", path, "-fo", out, "--max-error", strconv.Itoa(bound), "--json").stdout)
					if float64(file.Bytes) > 3000*file.Seconds {
						low = bound + 1
					} else {
						high = bound
					}
				}
				receiver := startReceiver(b, "--dir", b.TempDir())
				live := parseSendSummary(b, succeed(b, "encoder", "send", path, "--to", receiver.address, "--max-error", strconv.Itoa(bound), "--json").stdout)
				b.ReportMetric(float64(file.Bytes)*8/1000/file.Seconds, "file-kbit/s")
				b.ReportMetric(100*(float64(live.Bytes)/float64(file.Bytes)-1), "%more")
			}
		})
	}
}

// BenchmarkRemoteWire measures the cost of each packet length, in real time.
func BenchmarkRemoteWire(b *testing.B) {
	path := shared.Glob(b, "corpus/speech8k", "libri-198*.wav")[0]
	for _, length := range []string{"1", "1ms", "5ms", "10ms", "20ms", "100ms", "1s"} {
		b.Run(length, func(b *testing.B) {
			for b.Loop() {
				receiver := startReceiver(b, "--dir", b.TempDir())
				s := parseSendSummary(b, succeed(b, "encoder", "send", path, "--to", receiver.address,
					"--max-error", "30", "--realtime", "--packet", length, "--json").stdout)
				for unit, bytes := range map[string]int64{"payload": s.Bytes, "sent": s.WireSent, "received": s.WireReceived} {
					b.ReportMetric(float64(bytes)*8/1000/s.Seconds, unit+"-kbit/s")
				}
			}
		})
	}
}
