package interop

import (
	"io"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const packetTime, packetBytes = 20 * time.Millisecond, 320

// speakInto writes audio to a sender as a recorder would, and returns when each packet's
// first sample was recorded.
func speakInto(sender *process, audio []byte, midway func()) (recorded []time.Time) {
	time.Sleep(time.Second) // for the sender to start
	start := time.Now()
	for packet := range slices.Chunk(audio, packetBytes) {
		if time.Sleep(time.Until(start.Add(time.Duration(len(recorded)+1) * packetTime))); len(recorded) == len(audio)/packetBytes/2 {
			midway()
		}
		recorded = append(recorded, time.Now().Add(-packetTime))
		sender.write(packet)
	}
	sender.writeLast(nil)
	return recorded
}

// listenOnAPipe starts a receiver, and later gives the time at which each packet came out.
func listenOnAPipe(b *testing.B) (receiver *process, delivered func() []time.Time) {
	cmd := nutc(b, "decoder", "serve", "--listen", "rtp://127.0.0.1:0", "--once", "-o", "-", "--raw", "s16le")
	from, to := io.Pipe()
	cmd.Stdout = to
	var times []time.Time
	done := make(chan struct{})
	go func() {
		defer close(done)
		for packet := make([]byte, packetBytes); ; times = append(times, time.Now()) {
			if _, err := io.ReadFull(from, packet); err != nil {
				return
			}
		}
	}()
	receiver = listening(b, cmd)
	return receiver, func() []time.Time {
		awaitClosed(b, "the receiver's exit", receiver.exited)
		require.NoError(b, to.Close())
		<-done
		return times
	}
}

func BenchmarkRTPLatency(b *testing.B) {
	audio := talkWAV(b, 20)[wavHeaderSize:]
	for b.Loop() {
		receiver, delivered := listenOnAPipe(b)
		relay := startUDPRelay(b, receiver.address, badLine(1, 0.05, 1))
		recorded := speakInto(startSender(b, relay.url, "--raw", "s16le", "--rate", "8000", "--fec", "25%"), audio, func() {})
		var ms []float64
		for i, at := range delivered() {
			ms = append(ms, 1000*at.Sub(recorded[i]).Seconds())
		}
		require.Len(b, ms, len(recorded))
		slices.Sort(ms)
		b.ReportMetric(ms[len(ms)/2], "median-ms")
		b.ReportMetric(ms[len(ms)*99/100], "p99-ms")
		b.ReportMetric(ms[len(ms)-1], "worst-ms")
		b.ReportMetric(float64(receiver.logged("late")), "late")
	}
}

// BenchmarkRTPRestart measures from the death of one receiver to the next one's first samples.
func BenchmarkRTPRestart(b *testing.B) {
	audio := talkWAV(b, 5.32)[wavHeaderSize:] // the middle comes just after a description
	for b.Loop() {
		first := startRTPReceiver(b, "--once", "-o", "-")
		relay := startUDPRelay(b, first.address, badLine(1, 0.05, 1))
		var killed time.Time
		var delivered func() []time.Time
		speakInto(startSender(b, relay.url, "--raw", "s16le", "--rate", "8000"), audio, func() {
			killed = time.Now()
			first.kill()
			var second *process
			second, delivered = listenOnAPipe(b)
			relay.aim(b, second.address)
		})
		b.ReportMetric(delivered()[0].Sub(killed).Seconds(), "s-to-resume")
	}
}
