package interop

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/lossy"
)

func TestRTPListsWhatItConceals(t *testing.T) {
	t.Parallel()
	in, dir := saveInput(t, "talk.wav", talkWAV(t, 4)), t.TempDir()
	receiver := startRTPReceiver(t, "--once", "-o", "-", "--dir", dir, patiently)
	succeed(t, "encoder", "send", in, "--to", startUDPRelay(t, receiver.address, badLine(1, 0.1, 1)).url, "--max-error", "30", "--fec", "25%", quickly)
	receiver.exitsWith(3)

	out := filepath.Join(dir, "talk.wav")
	exact := receiver.requireBoundWhereNotConcealed(in, out, 30)
	assert.InDelta(t, exact, float64(receiver.logged("packets"))/200, 1e-9)
	assert.Equal(t, 200-receiver.logged("packets"), receiver.logged("lost")-receiver.logged("recovered"))
	assert.Positive(t, receiver.logged("recovered"))
	assert.True(t, string(readFile(t, out)[wavHeaderSize:]) == receiver.stdout.String()[wavHeaderSize:], "the pipe and the file agree")
	assert.Equal(t, strings.Count(receiver.stderr.String(), "msg=concealed")+1, strings.Count(string(readFile(t, out+".concealed")), "\n"))
	assert.Equal(t, []string{".nutc", "talk.wav", "talk.wav.concealed"}, namesIn(t, dir))
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

func TestRTPWithAKeyIntoAFolder(t *testing.T) {
	t.Parallel()
	var table strings.Builder
	table.WriteString("time,state,celsius\n")
	for i := range 300 {
		fmt.Fprintf(&table, "%d,%s,%d.5\n", 60*i, []string{"on", "off", "door open"}[i*i/50%3], 20+i%7)
	}
	in, key, dir := saveInput(t, "oven.csv", []byte(table.String())), saveInput(t, "key", []byte("0123456789abcdef\n")), t.TempDir()
	receiver := startRTPReceiver(t, "--dir", dir, "--key-file", key, "--metrics", "127.0.0.1:0", patiently)
	send := []string{"send", in, "--to", "rtp://" + receiver.address, "--lossless", "--max-packet", "100"}
	succeed(t, "encoder", send...)
	for _, name := range []string{"oven.csv", "oven-2.csv"} {
		succeed(t, "encoder", append(send, "--key-file", key)...)
		receiver.says("msg=written.*" + name)
		requireReceived(t, []byte(table.String()), dir, name)
	}
	assert.Positive(t, receiver.metric("nutc_datagrams_forged_total"))
	assert.EqualValues(t, 0, receiver.metric("nutc_packets_lost_total"))
	awaitThat(t, "both streams", func() bool { return receiver.metric("nutc_streams_finished_total") == 2 })
	receiver.interrupt()
	receiver.exitsWith(0)
}

func TestRTPGoesOnAfterItsReceiverIsKilled(t *testing.T) {
	t.Parallel()
	wav, dir := talkWAV(t, 4), t.TempDir()
	first := startRTPReceiver(t, "--once", "--dir", dir, "-o", "-", patiently)
	relay := startUDPRelay(t, first.address, lossy.Line{})
	sender := startSender(t, relay.url, quickly)
	const second = 16000 // bytes
	sender.write(wav[:wavHeaderSize+second])
	awaitThat(t, "a second of audio", func() bool { return len(first.stdout.String()) == wavHeaderSize+second })
	first.kill()

	relay.longest.Store(0)
	sender.write(wav[wavHeaderSize+second:][:second])
	awaitThat(t, "a lost packet", func() bool { return relay.longest.Load() > 0 })
	next := startRTPReceiver(t, "--once", "--dir", dir, patiently)
	relay.aim(t, next.address)
	sender.writeLast(wav[wavHeaderSize+2*second:])
	sender.exitsWith(0)
	next.exitsWith(3)
	next.says("msg=resumed.*frame=8000")
	assert.GreaterOrEqual(t, next.requireBoundWhereNotConcealed(saveInput(t, "sent.wav", wav), filepath.Join(dir, "talk.wav"), 0), 0.75)
}

func TestRTPRefusesWhatItCannotDo(t *testing.T) {
	t.Parallel()
	in, short := saveInput(t, "talk.wav", talkWAV(t, 0.1)), saveInput(t, "key", []byte("secret\n"))
	receiver := startRTPReceiver(t, "--dir", t.TempDir())
	send := "encoder send " + in + " --to rtp://" + receiver.address
	for line, want := range map[string]result{
		send + " --tls":                         {status: 2, stderr: "--tls is for gRPC"},
		send + " --fec 25":                      {status: 2, stderr: "such as 25%"},
		send + " --max-packet 9000":             {status: 2, stderr: "40 to 1452"},
		send + " --bitrate 1 --fec 25%":         {status: 1, stderr: "the lowest that works"},
		send + " --sdp out.sdp":                 {status: 2, stderr: "--mode g726"},
		send + " --mode g726 --sdp " + in:       {status: 1, stderr: "not an SDP file of ours"},
		send + " --key-file " + short:           {status: 1, stderr: "16 to"},
		"decoder serve --dir . --key-file none": {status: 2, stderr: "starts with rtp://"},
	} {
		words := strings.Fields(line)
		r := run(t, nutc(t, words[0], words[1:]...))
		assert.Equal(t, want.status, r.status, line)
		assert.Contains(t, r.stderr, want.stderr, line)
	}
	assert.NotContains(t, receiver.stderr.String(), "started")
}
