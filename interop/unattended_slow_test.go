//go:build long

package interop

import (
	"flag"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var slowFrames = flag.Int("slow-frames", 3000, "how many frames, of about 1.4 bytes, to send at 1,200 bit/s")

// These take their time for real, with no flag that shortens a timeout.
func TestLongStreamsThatTakeTheirTime(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t, "receiver")
	secured, trusting := []string{"--tls-cert", certificate, "--tls-key", key}, []string{"--tls-ca", certificate}
	together(t, map[string]func(*testing.T){
		"a slow link":                  func(t *testing.T) { crawl(t, nutc, nutc, *slowFrames, nil, nil) },
		"a slow link with TLS":         func(t *testing.T) { crawl(t, nutc, nutc, *slowFrames/3, trusting, secured) },
		"a slow link in one packet":    func(t *testing.T) { crawl(t, nutc, nutc, *slowFrames*3/2, []string{"--packet", "10s"}, nil) },
		"a slow link to the release":   func(t *testing.T) { crawl(t, nutc, released, *slowFrames, nil, nil) },
		"a slow link from the release": func(t *testing.T) { crawl(t, released, nutc, *slowFrames, nil, nil) },
		"a slow link to a follower":    followSlowly,
		"an outage of over a minute":   outlastAnOutage,
		"a row a second":               sendRowsCheaply,
	})
}

// crawl sends a file through a link of 1,200 bit/s with a round trip of 2 s.
func crawl(t *testing.T, sending, receiving version, frames int, sendFlags, serveFlags []string) {
	dir, input := t.TempDir(), noisyWAV(t, rand.New(rand.NewPCG(1, 5)), frames)
	receiver := listening(t, receiving(t, "decoder", append([]string{"serve", "--listen", "127.0.0.1:0", "--dir", dir}, serveFlags...)...))
	link := newProxy(t, receiver.address)
	link.set(func() { link.rate, link.delay = 150, time.Second })
	began := time.Now()
	sender := launch(t, sending(t, "encoder", append([]string{"send", saveInput(t, "talk.wav", input), "--to", link.address(), "--lossless", "--json"}, sendFlags...)...))
	select {
	case <-sender.exited:
	case <-time.After(streamPatience + time.Duration(frames)*20*time.Millisecond):
	}
	s := sender.summary()
	t.Logf("%d bytes of payload, and %d sent, in %v", s.Bytes, s.WireSent, time.Since(began).Round(time.Second))
	assert.Zero(t, s.Reconnects)
	assert.NotContains(t, sender.stderr.String(), "no link")
	requireReceived(t, input, dir, "talk.wav")
}

func followSlowly(t *testing.T) {
	const frames = 3000
	input := noisyWAV(t, rand.New(rand.NewPCG(1, 5)), frames)
	receiver := startReceiver(t, "--dir", t.TempDir())
	sender := startSender(t, receiver.address, "--packet", strconv.Itoa(frames-1))
	sender.write(input[:wavHeaderSize+2*frames-2])
	receiver.hasStored(frames - 1)
	link := newProxy(t, receiver.address)
	link.set(func() { link.rate, link.delay = 150, time.Second })
	follower := launch(t, nutc(t, "decoder", "follow", "talk", "--from", link.address(), "--start", "0", "--raw", "s16le"))
	awaitThat(t, "the one long packet", func() bool { time.Sleep(100 * time.Millisecond); return follower.stdout.String() != "" })
	sender.writeLast(input[len(input)-2:])
	follower.exitsWith(0)
	assert.Empty(t, follower.stderr.String())
	assert.Equal(t, string(input[wavHeaderSize:]), follower.stdout.String())
}

func outlastAnOutage(t *testing.T) {
	dir, oven := t.TempDir(), ovenLog(200, true)
	receiver := startReceiver(t, "--dir", dir)
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address(), "--retry", "forever")
	sender.write(oven.table(0, 100))
	receiver.says("started")
	link.pointAt(eachConnection(t, func(net.Conn) {}))
	link.cut()
	sender.writeLast(oven.between(100, 200))
	time.Sleep(62 * time.Second)
	link.pointAt(receiver.address)
	sender.exitsWith(0)
	requireReceived(t, oven.table(0, 200), dir, "talk.csv")
}

func sendRowsCheaply(t *testing.T) {
	const opening, measured = 10, 60
	dir, oven := t.TempDir(), ovenLog(opening+measured, false)
	receiver := startReceiver(t, "--dir", dir, "--metrics", "127.0.0.1:0")
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address(), "--packet", "10s")
	passedBy := func(rows int) (both int64) {
		awaitThat(t, "a packet", func() bool {
			time.Sleep(100 * time.Millisecond)
			return receiver.metric("nutc_samples_total") == float64(3*rows)
		})
		link.set(func() { both = link.passed[fromSender] + link.passed[fromReceiver] })
		return both
	}
	sender.write(oven.table(0, opening))
	before, ticker := passedBy(opening), time.NewTicker(time.Second)
	defer ticker.Stop()
	for row := opening; row < len(oven.rows); row++ {
		<-ticker.C
		sender.write(oven.between(row, row+1))
	}
	perRow := float64(passedBy(len(oven.rows))-before) / measured
	t.Logf("%.1f bytes a row, after %d to connect and send the first packet", perRow, before)
	assert.LessOrEqual(t, perRow, 8.0)
	sender.writeLast(nil)
	sender.exitsWith(0)
	requireReceived(t, oven.table(0, len(oven.rows)), dir, "talk.csv")
}

func TestLongSlowStreamsAreKeptNearlyAsSmallAsOffline(t *testing.T) {
	t.Parallel()
	const hour = 3600
	oven := ovenLog(2*hour, false)
	for _, target := range [][]string{{"--lossless"}, {"--max-error", "0.1"}} {
		whole, rotated := t.TempDir(), t.TempDir()
		for _, flags := range [][]string{{"--dir", whole}, {"--dir", rotated, "--rotate", "1h"}, {"--once", "-o", filepath.Join(whole, "live.csv")}} {
			if flags[0] == "--dir" {
				flags = append(flags, "--format", "nutc")
			}
			sender := launch(t, nutc(t, "encoder", append([]string{"send", "-", "--name", "oven", "--to", startReceiver(t, flags...).address}, target...)...))
			sender.writeLast(oven.table(0, len(oven.rows)))
			sender.exitsWith(0)
		}
		parts := partsOf(t, rotated, "oven", ".nutc")
		require.Len(t, parts, 2)
		heard, err := os.ReadFile(filepath.Join(whole, "live.csv"))
		require.NoError(t, err)
		live := rowLog{oven.header, slices.Collect(strings.Lines(string(heard)))[1:]}
		for path, rows := range map[string][2]int{filepath.Join(whole, "oven.nutc"): {0, 2 * hour}, parts[0]: {0, hour}, parts[1]: {hour, 2 * hour}} {
			assert.Equal(t, string(live.table(rows[0], rows[1])), succeed(t, "decoder", path, "-o", "-").stdout)
			offline := len(succeed(t, "encoder", append([]string{saveInput(t, "oven.csv", oven.table(rows[0], rows[1])), "-o", "-"}, target...)...).stdout)
			t.Logf("%v, rows %v: %d bytes, and %d offline", target, rows, sizeOfFile(path), offline)
			assert.LessOrEqual(t, float64(sizeOfFile(path)), 1.15*float64(offline))
		}
	}
}
