package interop

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/demo"
	"github.com/nutc/nutc/internal/dev/shared"
)

// These take their own time: run them with -benchtime 1x.

const (
	loadPeriod  = 20 * time.Millisecond
	loadFrames  = 160
	loadWarmUp  = 100 // packets that are not timed, while the streams connect
	loadPackets = loadWarmUp + 500
)

// A streamLoad is many real-time streams of 8 kHz speech, each with its own
// connection. Their packets are spread evenly over the 20 ms.
type streamLoad struct {
	epoch time.Time
	sent  [][loadPackets]time.Duration // when each packet went to Send, since the epoch
}

func newStreamLoad(streams int) *streamLoad {
	return &streamLoad{epoch: time.Now(), sent: make([][loadPackets]time.Duration, streams)}
}

// due returns when a packet's last sample is recorded. Streams start over the first second.
func (l *streamLoad) due(stream, packet int) time.Duration {
	return loadPeriod*time.Duration(packet+stream%50) + loadPeriod*time.Duration(stream)/time.Duration(len(l.sent))
}

func (l *streamLoad) run(b *testing.B, address string) error {
	format, speech, err := demo.Sample()
	require.NoError(b, err)
	// Real senders do not share a heap, so no collection would pause them all at once.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	group, ctx := errgroup.WithContext(b.Context())
	for stream := range l.sent {
		group.Go(func() error {
			time.Sleep(l.due(stream, 0) - time.Since(l.epoch))
			sender, err := remote.NewSender(ctx, address, strconv.Itoa(stream), format, remote.SenderOptions{Coding: codec.Options{Target: codec.MaxError(50)}})
			for packet := 0; err == nil && packet < loadPackets; packet++ {
				time.Sleep(l.due(stream, packet) - time.Since(l.epoch))
				l.sent[stream][packet] = time.Since(l.epoch)
				err = sender.Send(speech[(stream+packet)%(len(speech)/loadFrames)*loadFrames:][:loadFrames])
			}
			if err != nil {
				return err
			}
			return sender.Close()
		})
	}
	return group.Wait()
}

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

// receiveTimed keeps streams in the working folder until its input closes, and
// then writes out when it delivered each packet.
func receiveTimed(streams int) error {
	delivered := make([][loadPackets]int64, streams)
	receiver, err := remote.Listen("127.0.0.1:0", remote.ReceiverOptions{
		Dir: ".", Limits: remote.Limits{Streams: streams},
		Deliver: func(s remote.Stream, frame int64, _ []float64) error {
			stream, err := strconv.Atoi(s.Name)
			delivered[stream][frame/loadFrames] = time.Now().UnixNano()
			return err
		},
	})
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

// streamDelays runs a receiver in a process of its own. It returns the sorted
// delays to delivery, from when each packet was sent and from when it was due.
// The second also counts a sender's falling behind.
func streamDelays(b *testing.B, streams int) (fromSent, fromDue []time.Duration) {
	self, err := os.Executable()
	require.NoError(b, err)
	cmd := exec.CommandContext(b.Context(), self)
	cmd.Dir, cmd.Env = b.TempDir(), append(os.Environ(), fmt.Sprint(timedStreams, "=", streams))
	receiver := listening(b, cmd)
	load := newStreamLoad(streams)
	require.NoError(b, load.run(b, receiver.address))
	receiver.writeLast(nil)
	receiver.exitsWith(0)

	var delivered [][loadPackets]int64
	require.NoError(b, gob.NewDecoder(strings.NewReader(receiver.stdout.String())).Decode(&delivered))
	for stream := range streams {
		for packet := loadWarmUp; packet < loadPackets; packet++ {
			at := time.Duration(delivered[stream][packet] - load.epoch.UnixNano())
			fromSent, fromDue = append(fromSent, at-load.sent[stream][packet]), append(fromDue, at-load.due(stream, packet))
		}
	}
	slices.Sort(fromSent)
	slices.Sort(fromDue)
	require.Positive(b, fromSent[0], "a packet was not delivered, or the clock was set")
	return fromSent, fromDue
}

func percentileMillis(sorted []time.Duration, percent int) float64 {
	return sorted[len(sorted)*percent/100].Seconds() * 1000
}

func BenchmarkRemoteLatency(b *testing.B) {
	for b.Loop() {
		fromSent, fromDue := streamDelays(b, 250)
		b.ReportMetric(percentileMillis(fromSent, 50), "p50-ms")
		b.ReportMetric(percentileMillis(fromSent, 99), "p99-ms")
		b.ReportMetric(percentileMillis(fromDue, 99), "p99-from-due-ms")
	}
}

// BenchmarkRemoteMostStreams adds streams until 1% of packets are 20 ms late.
func BenchmarkRemoteMostStreams(b *testing.B) {
	const step, ceiling = 50, 2000
	for b.Loop() {
		held := 0
		for streams := 250; streams <= ceiling; streams += step {
			_, fromDue := streamDelays(b, streams)
			p99 := percentileMillis(fromDue, 99)
			if fmt.Printf("%d streams: 99%% delivered within %.1f ms of being due\n", streams, p99); p99 >= 20 {
				break
			}
			held = streams
		}
		b.ReportMetric(float64(held), "streams")
	}
}

// BenchmarkRemoteMemory finds the peak resident size of a real receiver, up to
// and including its writing all the WAV files at once.
func BenchmarkRemoteMemory(b *testing.B) {
	const streams = 250
	for b.Loop() {
		receiver := startReceiver(b, "--dir", b.TempDir(), "--metrics", "127.0.0.1:0")
		done := make(chan error)
		go func() { done <- newStreamLoad(streams).run(b, receiver.address) }()
		peak := 0.0
		for running := true; running; {
			select {
			case err := <-done:
				require.NoError(b, err)
				running = false
			case <-time.After(100 * time.Millisecond):
			}
			peak = max(peak, receiver.metric("process_resident_memory_bytes"))
		}
		b.ReportMetric(peak/1000/streams, "kB/stream")
		b.ReportMetric(receiver.metric("process_cpu_seconds_total")*1e6/(streams*loadPackets), "cpu-µs/packet")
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
