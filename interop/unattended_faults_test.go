//go:build long

package interop

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
)

func TestLongASenderThatGivesUpSavesTheRest(t *testing.T) {
	t.Parallel()
	dir, oven := t.TempDir(), ovenLog(200, true)
	receiver := startReceiver(t, "--dir", dir)
	sender := startSender(t, receiver.address, "--retry", "1s")
	sender.write(oven.table(0, 100))
	receiver.hasStored(100)
	receiver.interrupt() // which acknowledges them
	receiver.exitsWith(0)
	sender.write(oven.between(100, 200))
	sender.exitsWith(1)
	saved := sender.says(`gave up.* saved in (\S+\.nutc)`)[1]

	succeed(t, "encoder", "send", saved, "--name", "rest", "--to", startReceiver(t, "--dir", dir).address)
	requireReceived(t, oven.table(100, 200), dir, "rest.csv")
}

func TestLongASpooledSenderIsKilledAndStartedAgain(t *testing.T) {
	t.Parallel()
	oven := ovenLog(300, true)
	for name, from := range map[string]int{"on a log from its start": 0, "on a sensor's later rows": 200} {
		t.Run(name, func(t *testing.T) {
			dir, spool := t.TempDir(), t.TempDir()
			receiver := startReceiver(t, "--dir", dir)
			link := newProxy(t, receiver.address)
			sender := startSender(t, link.address(), "--spool", spool)
			sender.write(oven.table(0, 100))
			receiver.hasStored(100)
			link.stall(fromSender, fromReceiver)
			sender.write(oven.between(100, 200))
			awaitThat(t, "the spool", func() bool { return spooledRows(t, spool) == 200 })
			sender.kill()

			sender = startSender(t, link.address(), "--spool", spool)
			receiver.hasStored(200) // though the input is silent as yet
			sender.write(oven.table(from, 250))
			receiver.hasStored(250)
			sender.interrupt()
			_ = sender.stdin.Close() // as its source is stopped too
			sender.exitsWith(0)
			sender.says("stays open")

			sender = startSender(t, link.address(), "--spool", spool)
			sender.writeLast(oven.table(from, 300))
			sender.exitsWith(0)
			requireReceived(t, oven.table(0, 300), dir, "talk.csv")

			// Not even a stream that has ended locks its supervisor out.
			sender = startSender(t, link.address(), "--spool", spool)
			sender.writeLast(oven.table(5, 9))
			sender.exitsWith(0)
			requireReceived(t, oven.table(5, 9), dir, sender.says(`going_on_as=(\S+)`)[1]+".csv")
		})
	}
}

func TestLongAHalfSentFileResumes(t *testing.T) {
	t.Parallel()
	input := noisyWAV(t, rand.New(rand.NewPCG(3, 3)), 200_000)
	wav := saveInput(t, "talk.wav", input)
	succeed(t, "encoder", wav, "--lossless")
	for _, args := range [][]string{
		{wav, "--lossless"}, {wav, "--lossless", "--buffer", "100kB"}, {strings.TrimSuffix(wav, ".wav") + ".nutc", "--buffer", "100kB"},
	} {
		dir := t.TempDir()
		receiver := startReceiver(t, "--dir", dir)
		link := newProxy(t, receiver.address)
		args = append([]string{"send", "--to", link.address(), "--spool", t.TempDir(), "--json"}, args...)
		half := link.after(150_000, func() { link.stall(fromSender, fromReceiver) })
		sender := launch(t, nutc(t, "encoder", args...))
		awaitClosed(t, "half of the file", half)
		awaitThat(t, "most of that on disk", func() bool { return sizeOfFile(dir, "talk.nutc") > 120_000 })
		sender.kill()
		link.cut()
		assert.Less(t, parseSendSummary(t, succeed(t, "encoder", args...).stdout).WireSent, int64(200_000), args)
		requireReceived(t, input, dir, "talk.wav")
		assert.Zero(t, parseSendSummary(t, succeed(t, "encoder", args...).stdout).WireSent, "it is all there already")
		assert.Equal(t, []string{".nutc", "talk.wav"}, namesIn(t, dir))
	}
}

func TestLongALiveFileIsTakenAway(t *testing.T) {
	t.Parallel()
	oven := ovenLog(3000, false)
	for name, harm := range map[string]func(string) error{"removed": os.Remove, "emptied": func(path string) error { return os.Truncate(path, 0) }} {
		harmed := func(t *testing.T, sending version, rows int) (dir string, sender *process) {
			dir = t.TempDir()
			receiver := startReceiver(t, "--dir", dir)
			sender = launch(t, sending(t, "encoder", "send", "-", "--to", receiver.address, "--name", "talk", "--lossless"))
			sender.write(oven.table(0, rows))
			receiver.hasStored(rows)
			time.Sleep(time.Second) // for the acknowledgement
			require.NoError(t, harm(filepath.Join(dir, "talk.nutc")))
			sender.writeLast(oven.between(rows, 3000))
			return dir, sender
		}
		together(t, map[string]func(*testing.T){
			name + " from a long stream": func(t *testing.T) {
				dir, sender := harmed(t, nutc, 2900)
				sender.exitsWith(1)
				lost, err := strconv.Atoi(sender.says(`not whole: (\d+) frames`)[1])
				require.NoError(t, err)
				require.LessOrEqual(t, lost, 2900)
				requireReceived(t, oven.table(lost, 3000), partsOf(t, dir, "talk", ".csv")[0])
				assert.NoFileExists(t, filepath.Join(dir, "talk.csv"))
			},
			name + " under the release's sender": func(t *testing.T) {
				dir, sender := harmed(t, released, 2900)
				sender.exitsWith(1)
				assert.Contains(t, sender.stderr.String(), "acknowledged the first 2900.00 s")
				assert.NoFileExists(t, filepath.Join(dir, "talk.csv"))
			},
		})
	}
}

func TestLongAForwardedFileArrivesByteForByte(t *testing.T) {
	t.Parallel()
	dir, coded := t.TempDir(), []byte(succeed(t, "encoder", saveInput(t, "talk.wav", talkWAV(t, 5)), "--bitrate", "12", "-o", "-").stdout)
	address := startReceiver(t, "--dir", dir, "--format", "nutc").address
	assert.Contains(t, succeed(t, "encoder", "send", saveInput(t, "talk.nutc", coded), "--to", address).stderr, "as they were coded")
	requireReceived(t, coded, dir, "talk.nutc")
	piped := launch(t, nutc(t, "encoder", "send", "-", "--name", "piped", "--to", address))
	piped.writeLast(coded)
	piped.exitsWith(0)
	requireReceived(t, coded, dir, "piped.nutc")

	cut := run(t, nutc(t, "encoder", "send", saveInput(t, "cut.nutc", coded[:len(coded)/2]), "--to", address))
	assert.Equal(t, 1, cut.status)
	assert.Contains(t, cut.stderr, "cut off")
	assert.Equal(t, 2, run(t, nutc(t, "encoder", "send", saveInput(t, "again.nutc", coded), "--snr", "20", "--to", address)).status)
}

func TestLongASilentSensorShowsInTheMetrics(t *testing.T) {
	t.Parallel()
	dir, began := t.TempDir(), time.Now()
	receiver := startReceiver(t, "--dir", dir)
	sender := startSender(t, receiver.address)
	sender.write(ovenLog(10, false).table(0, 10))
	receiver.hasStored(10)
	sender.kill()
	receiver.kill()
	stopped := time.Now()
	last := startReceiver(t, "--dir", dir, "--metrics", "127.0.0.1:0").metric(`nutc_stream_last_packet_timestamp_seconds{stream="talk"}`)
	assert.WithinRange(t, time.UnixMilli(int64(last*1000)), began.Add(-time.Second), stopped)
}

// spooledRows returns how many packets of the stream talk have gone into a spool.
func spooledRows(t *testing.T, spool string) (rows int) {
	t.Helper()
	segments, err := filepath.Glob(filepath.Join(spool, "talk", "*.packets"))
	require.NoError(t, err)
	for _, path := range segments {
		content, _ := os.ReadFile(path) // it may just have been delivered
		records, err := bitstream.NewReader(bytes.NewReader(content))
		for err == nil {
			var record bitstream.Record
			if record, err = records.Next(); err == nil {
				rows = int(record.Position) + 1
			}
		}
	}
	return rows
}
