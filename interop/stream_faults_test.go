package interop

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gofrs/flock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/shared"
)

// noisyWAV returns a signal that cannot take less than a byte for each sample.
func noisyWAV(t *testing.T, random *rand.Rand, frames int) []byte {
	t.Helper()
	samples := make([]float64, frames)
	for i := range samples {
		samples[i] = float64(random.IntN(1000) + i%100*50)
	}
	return loopedWAV(t, codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}, samples, frames)
}

func TestStreamSurvivesFiftyCutsAndTenKills(t *testing.T) {
	t.Parallel()
	const cuts, kills, framesPerFault = 50, 10, 3200
	random := rand.New(rand.NewPCG(4, 26))
	isKill := append(make([]bool, cuts), slices.Repeat([]bool{true}, kills)...)
	random.Shuffle(len(isKill), func(i, j int) { isKill[i], isKill[j] = isKill[j], isKill[i] })
	dir, input := t.TempDir(), noisyWAV(t, random, len(isKill)*framesPerFault)

	receiver := startReceiver(t, "--dir", dir)
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address())
	sender.write(input[:wavHeaderSize])
	for i, kill := range isKill {
		// Each fault has a stretch of input to itself, which outlasts its fuse. What
		// the fault before left to send again burns the fuse too, and so do handshakes.
		fault, victim, pause := link.cut, receiver, time.Duration(random.IntN(20_000))*time.Microsecond
		if kill {
			fault = func() {
				link.pointAt("")
				time.AfterFunc(pause, victim.kill)
			}
		}
		struck := link.after(1+random.IntN(framesPerFault*3/4), fault)
		sender.write(input[wavHeaderSize+2*i*framesPerFault:][:2*framesPerFault])
		awaitClosed(t, fmt.Sprint("fault ", i), struck)
		if kill {
			awaitClosed(t, "the kill", victim.exited)
			receiver = startReceiver(t, "--dir", dir)
			link.pointAt(receiver.address)
		}
	}
	sender.writeLast(nil)

	assert.Greater(t, sender.summary().Reconnects, int64(cuts/2)) // some cuts hit a handshake
	requireReceived(t, input, dir, "talk.wav")
	receiver.interrupt()
	receiver.exitsWith(0)
	assert.Equal(t, []string{".nutc", "talk.wav"}, namesIn(t, dir))
}

func TestStreamLeavesASilentLinkForAnotherReceiver(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 3)
	first, second := startReceiver(t, "--dir", dir), startReceiver(t, "--dir", dir)
	link := newProxy(t, first.address)
	link.set(func() { link.delay = 30 * time.Millisecond })
	sender := startSender(t, link.address(), "--keepalive", "1s")
	stalled := link.after(8000, func() {
		link.pointAt(second.address)
		link.stall(fromSender, fromReceiver)
	})
	sender.writeLast(input)
	awaitClosed(t, "the stall", stalled)

	assert.Positive(t, sender.summary().Reconnects)
	assert.Contains(t, sender.stderr.String(), "silent")
	second.says("written")
	requireReceived(t, input, dir, "talk.wav")

	link.cut() // only now does the first receiver let go
	first.says("interrupted")
	requireReceived(t, input, dir, "talk.wav")
	assert.Equal(t, []string{".nutc", "talk.wav"}, namesIn(t, dir))
}

func TestStreamWhoseLastAcknowledgementIsLost(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 1)
	receiver := startReceiver(t, "--dir", dir)
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address(), "--keepalive", "1m")
	link.after(1000, func() { link.stall(fromReceiver) })
	sender.writeLast(input)
	receiver.says("finished")
	receiver.kill()

	receiver = startReceiver(t, "--dir", dir)
	rival := run(t, nutc(t, "encoder", "send", saveInput(t, "talk.wav", talkWAV(t, 0.1)), "--to", receiver.address))
	assert.Equal(t, 1, rival.status)
	assert.Contains(t, rival.stderr, "AlreadyExists")
	link.pointAt(receiver.address)
	link.cut()
	sender.exitsWith(0)
	requireReceived(t, input, dir, "talk.wav")
}

func TestStreamWhoseReceiverIsKilledWhileWritingTheFile(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 1)
	receiver := startReceiver(t, "--dir", dir)
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address())
	sender.write(input[:1000])
	receiver.says("started")

	// Holding the stream's lock keeps the receiver at that step for as long as it takes.
	id, err := os.ReadFile(filepath.Join(dir, ".nutc", "talk.owner"))
	require.NoError(t, err)
	lock := flock.New(filepath.Join(dir, ".nutc", fmt.Sprintf("talk.%x.lock", id)))
	require.NoError(t, lock.Lock())
	sender.writeLast(input[1000:])
	awaitThat(t, "the end of the stream", func() bool {
		file, err := os.Open(filepath.Join(dir, "talk.nutc"))
		require.NoError(t, err)
		defer file.Close() //nolint:errcheck // it is only read
		_, err = codec.Inspect(file)
		return err == nil
	})
	require.NoError(t, os.WriteFile(filepath.Join(dir, ".talk.wav.tmp"), input[:500], 0o666))
	link.pointAt("")
	receiver.kill()
	require.NoError(t, lock.Unlock())

	link.pointAt(startReceiver(t, "--dir", dir).address)
	sender.exitsWith(0)
	requireReceived(t, input, dir, "talk.wav")
	assert.Equal(t, []string{".nutc", "talk.wav"}, namesIn(t, dir))
}

func TestStreamOfASenderThatNeverReturns(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 2)
	receiver := startReceiver(t, "--dir", dir, "--metrics", "127.0.0.1:0")
	sender := startSender(t, receiver.address)
	sender.write(input[:wavHeaderSize+16000])
	awaitThat(t, "a second of samples", func() bool { return receiver.metric("nutc_samples_total") == 8000 })
	sender.kill()
	receiver.says(`interrupted.*kept_in=`)

	salvage := run(t, nutc(t, "decoder", filepath.Join(dir, "talk.nutc"), "--salvage"))
	assert.Equal(t, 3, salvage.status)
	requireReceived(t, talkWAV(t, 1), dir, "talk.wav")
}

func TestStreamToAFullDisk(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no limit on a file's size")
	}
	// The first limit stops the stream itself, and the second its WAV file. A block is 512 bytes.
	for blocks, doing := range map[int]string{8: "store the stream", 64: "finish the stream"} {
		dir := t.TempDir()
		serve := receiverCommand(t, "--dir", dir, "--once")
		limited := exec.CommandContext(t.Context(), shared.Tool(t, "sh"), "-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh")
		limited.Args, limited.Env = append(limited.Args, serve.Args...), serve.Env
		receiver := listening(t, limited)
		sender := run(t, nutc(t, "encoder", "send", saveInput(t, "talk.wav", talkWAV(t, 5)), "--to", receiver.address))

		assert.Equal(t, 1, sender.status)
		receiver.exitsWith(1)
		for _, said := range []string{sender.stderr, receiver.stderr.String()} {
			assert.Regexp(t, "cannot "+doing+".*file too large", said)
			assert.Contains(t, said, "ResourceExhausted")
		}
		assert.Equal(t, []string{".nutc", "talk.nutc"}, namesIn(t, dir))
	}
}

func TestStreamInterruptedAtEitherEnd(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 2)
	receiver := startReceiver(t, "--dir", dir)
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address())
	sender.write(input[:wavHeaderSize+8000])
	receiver.says("started")
	link.pointAt("")
	receiver.interrupt()
	receiver.exitsWith(0)

	sender.write(input[wavHeaderSize+8000:][:8000])
	receiver = startReceiver(t, "--dir", dir)
	link.pointAt(receiver.address)
	receiver.says("started|resumed")
	sender.interrupt() // with its input still open, and silent
	assert.EqualValues(t, 8000, sender.summary().Frames)
	requireReceived(t, talkWAV(t, 1), dir, "talk.wav")
}

func TestStreamToAPipeAcrossCuts(t *testing.T) {
	t.Parallel()
	input := talkWAV(t, 2)
	receiver := startReceiver(t, "--once", "-o", "-", "--metrics", "127.0.0.1:0")
	link := newProxy(t, receiver.address)
	sender := startSender(t, link.address())
	sender.write(input[:wavHeaderSize])
	var goroutines float64
	for at := wavHeaderSize; at < len(input); at += 1600 {
		link.cut()
		sender.write(input[at:][:1600])
		awaitThat(t, "live samples", func() bool { return len(receiver.stdout.String()) == at+1600 })
		if goroutines == 0 {
			goroutines = receiver.metric("go_goroutines")
		}
	}
	const scraping = 6 // how many the metrics themselves may add
	awaitThat(t, "the goroutines of 19 calls to end", func() bool { return receiver.metric("go_goroutines") <= goroutines+scraping })
	sender.writeLast(nil)
	assert.GreaterOrEqual(t, sender.summary().Reconnects, int64(19))
	receiver.exitsWith(0)
	assert.True(t, strings.HasSuffix(receiver.stdout.String(), string(input[wavHeaderSize:])))
	assert.Len(t, receiver.stdout.String(), len(input))
}

func TestStreamToAPlayerThatQuits(t *testing.T) {
	t.Parallel()
	player, pipe, err := os.Pipe()
	require.NoError(t, err)
	serve := receiverCommand(t, "--once", "-o", "-")
	serve.Stdout = pipe
	receiver := listening(t, serve)
	require.NoError(t, pipe.Close())
	require.NoError(t, player.Close())

	sender := startSender(t, receiver.address)
	sender.write(talkWAV(t, 1)[:1000]) // and no more, so it must hear of the failure while it waits
	sender.exitsWith(1)
	assert.Contains(t, sender.stderr.String(), "cannot deliver the samples")
	receiver.exitsWith(1)
}
