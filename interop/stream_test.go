package interop

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStreamOfAFile(t *testing.T) {
	t.Parallel()
	dir, input := filepath.Join(t.TempDir(), "received"), talkWAV(t, 1)
	path := saveInput(t, "talk.wav", input)
	receiver := startReceiver(t, "--dir", dir, "--log-format", "json", "--metrics", "127.0.0.1:0")
	link := newProxy(t, receiver.address)

	s := parseSendSummary(t, succeed(t, "encoder", "send", path, "--to", link.address(), "--lossless", "--json").stdout)
	requireReceived(t, input, dir, "talk.wav")
	assert.EqualValues(t, 50, s.Packets)
	assert.EqualValues(t, s.Bytes, receiver.metric("nutc_payload_bytes_total"))
	link.set(func() {
		const goodbyes = 100 // bytes that may be under way still
		assert.InDelta(t, link.passed[fromSender], s.WireSent, goodbyes)
		assert.InDelta(t, link.passed[fromReceiver], s.WireReceived, goodbyes)
	})

	s = parseSendSummary(t, succeed(t, "encoder", "send", path, "--to", receiver.address, "--name", "ones", "--packet", "1", "--lossless", "--json").stdout)
	requireReceived(t, input, dir, "ones.wav")
	assert.EqualValues(t, 8000, s.Packets)

	began := time.Now()
	paced := succeed(t, "encoder", "send", path, "--to", receiver.address, "--name", "paced", "--realtime", "--bitrate", "16")
	assert.GreaterOrEqual(t, time.Since(began), time.Second)
	assert.Regexp(t, `(?s)payload: \d+ bytes.*on the wire: \d+ bytes sent`, paced.stderr)

	assert.EqualValues(t, 3, receiver.metric("nutc_streams_finished_total"))
	receiver.interrupt()
	receiver.exitsWith(0)
	assert.Equal(t, []string{".nutc", "ones.wav", "paced.wav", "talk.wav"}, namesIn(t, dir))
	for line := range strings.Lines(receiver.stderr.String()) {
		assert.True(t, json.Valid([]byte(line)), line)
	}
}

func TestStreamOutputs(t *testing.T) {
	t.Parallel()
	input := talkWAV(t, 0.5)
	path := saveInput(t, "talk.wav", input)
	once := func(sendArgs []string, serveArgs ...string) string {
		receiver := startReceiver(t, append(serveArgs, "--once")...)
		succeed(t, "encoder", append([]string{"send", "--to", receiver.address, "--lossless"}, sendArgs...)...)
		receiver.exitsWith(0)
		return receiver.stdout.String()
	}

	dir := t.TempDir()
	once([]string{path}, "-o", filepath.Join(dir, "out.wav"))
	requireReceived(t, input, dir, "out.wav")
	assert.Equal(t, []string{"out.wav"}, namesIn(t, dir))

	once([]string{path}, "--dir", dir, "--format", "nutc")
	assert.Equal(t, string(input), succeed(t, "decoder", filepath.Join(dir, "talk.nutc"), "-o", "-").stdout)

	bare := saveInput(t, "mic.raw", input[wavHeaderSize:])
	assert.Equal(t, string(input[wavHeaderSize:]), once([]string{path, "--name", "both"}, "--dir", dir, "-o", "-", "--raw", "s16le"))
	requireReceived(t, input[wavHeaderSize:], dir, "both.raw")
	once([]string{bare, "--raw", "s16le", "--rate", "8000"}, "--dir", dir)
	requireReceived(t, input, dir, "mic.wav")

	empty := talkWAV(t, 0)
	once([]string{saveInput(t, "empty.wav", empty)}, "--dir", dir)
	assert.FileExists(t, filepath.Join(dir, "empty.wav"))
}

func TestStreamOfRowsAsTheyCome(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	receiver := startReceiver(t, "--once", "--dir", dir, "-o", "-")
	sender := startSender(t, receiver.address)
	table := "" // at its stated rate, a packet would take twenty rows
	for _, rows := range []string{"time,volts\n0.000,1.25\n0.001,1.50\n", "0.002,\n", "0.003,-7.75\n"} {
		sender.write([]byte(rows))
		table += rows
		awaitThat(t, rows, func() bool { return receiver.stdout.String() == table })
	}
	sender.writeLast(nil)
	sender.exitsWith(0)
	receiver.exitsWith(0)
	requireReceived(t, []byte(table), dir, "talk.csv")
}

func TestStreamOfABadInputStaysUnfinished(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	receiver := startReceiver(t, "--once", "--dir", dir)
	sender := startSender(t, receiver.address)
	sender.write([]byte("time,volts\n0,1.25\n1,1.50\n"))
	receiver.says("started")
	sender.writeLast([]byte("2,\"1.75\n"))
	sender.exitsWith(1)
	assert.Contains(t, sender.stderr.String(), "line 4")
	receiver.exitsWith(1)
	assert.Equal(t, []string{".nutc", "talk.nutc"}, namesIn(t, dir))
}

func TestStreamCommandsUsedWrongly(t *testing.T) {
	t.Parallel()
	dir, path := t.TempDir(), saveInput(t, "talk.wav", talkWAV(t, 0.1))
	receiver := startReceiver(t, "--dir", dir)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "talk.wav"), []byte("mine"), 0o666))
	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{"serve", 2, "--dir"},
		{"serve -o -", 2, "--once"},
		{"serve --dir DIR --format mp3", 2, "mp3"},
		{"serve --dir DIR --max-streams 0", 2, "limit"},
		{"serve --dir DIR --listen 192.0.2.1:0", 2, "--insecure"},
		{"serve --dir DIR --metrics 192.0.2.1:0", 2, "--insecure"},
		{"serve --once -o IN", 1, "exists"},
		{"send IN --name ../talk", 2, "name"},
		{"send IN --packet 0", 2, "--packet"},
		{"send IN --packet 1h", 2, "--packet"},
		{"send IN", 1, "AlreadyExists"},
		{"send IN --name thin --bitrate 0.1", 1, "--packet"},
	} {
		args, name := strings.Fields(c.args), "encoder"
		for i := range args {
			args[i] = strings.NewReplacer("DIR", dir, "IN", path).Replace(args[i])
		}
		if args[0] == "send" {
			args = append(args, "--to", receiver.address)
		} else {
			name = "decoder"
		}
		r := run(t, nutc(t, name, args...))
		assert.Equal(t, c.status, r.status, c.args)
		assert.Contains(t, r.stderr, c.want, c.args)
	}
	requireReceived(t, []byte("mine"), dir, "talk.wav")
	assert.Equal(t, []string{".nutc", "talk.wav"}, namesIn(t, dir))
}
