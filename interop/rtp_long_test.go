//go:build long

package interop

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/estoi"
	"github.com/nutc/nutc/internal/lossy"
)

// acrossALine sends a file between the two programs, and returns the copy's path.
func acrossALine(t *testing.T, in string, line lossy.Line, flags string) (out string, sent sendSummary, receiver *process, relay *udpRelay) {
	out = filepath.Join(t.TempDir(), filepath.Base(in))
	receiver = startRTPReceiver(t, "--once", "-o", out, "--max-idle=10s", patiently)
	relay = startUDPRelay(t, receiver.address, line)
	sent = parseSendSummary(t, succeed(t, "encoder", append([]string{"send", in, "--to", relay.url, "--json", "--link-rate=3000"}, strings.Fields(flags)...)...).stdout)
	awaitClosed(t, "the receiver's exit", receiver.exited)
	require.Contains(t, []int{0, 3}, receiver.cmd.ProcessState.ExitCode())
	return out, sent, receiver, relay
}

func speechCorpus(t *testing.T) []string { return shared.Glob(t, "corpus/speech8k", "*.wav") }

func TestLongRTPSpeechStaysIntelligible(t *testing.T) {
	files := speechCorpus(t)
	for _, c := range []struct {
		fec   string
		loss  float64
		burst int
		least float64
	}{
		{"0%", 0, 1, 0.991}, {"0%", 0.02, 1, 0.980}, {"0%", 0.05, 1, 0.965}, {"0%", 0.1, 1, 0.935}, {"0%", 0.05, 3, 0.94},
		{"25%", 0, 1, 0.978}, {"25%", 0.02, 1, 0.976}, {"25%", 0.05, 1, 0.972}, {"25%", 0.1, 1, 0.960}, {"25%", 0.05, 3, 0.94},
	} {
		t.Run(fmt.Sprint(c.fec, c.loss, c.burst), func(t *testing.T) {
			t.Parallel()
			var score, kbps float64
			for i, in := range files {
				out, sent, _, _ := acrossALine(t, in, badLine(uint64(i), c.loss, c.burst), "--bitrate 24 --tune listening --burst 1s --fec "+c.fec)
				x, _ := signalIn(t, in)
				y, _ := signalIn(t, out)
				require.Len(t, y, len(x))
				require.LessOrEqual(t, float64(sent.Bytes), 3000*(sent.Seconds+1))
				score, kbps = score+estoi.Score(x, y, 8000)/float64(len(files)), kbps+float64(sent.Bytes)/125/sent.Seconds/float64(len(files))
			}
			t.Logf("ESTOI %.4f at %.2f kbit/s", score, kbps)
			assert.GreaterOrEqual(t, score, c.least)
		})
	}
}

func TestLongRTPKeepsTheBoundOnWhatArrives(t *testing.T) {
	t.Parallel()
	files := speechCorpus(t)
	for fec, least := range map[string]float64{"0%": 0.93, "50%": 0.99} {
		var exact, frames float64
		for i, in := range files {
			out, sent, receiver, _ := acrossALine(t, in, badLine(uint64(i), 0.05, 1), "--max-error 30 --fec "+fec)
			exact, frames = exact+float64(sent.Frames)*receiver.requireBoundWhereNotConcealed(in, out, 30), frames+float64(sent.Frames)
		}
		t.Logf("--fec %s: %.2f%% exact", fec, 100*exact/frames)
		assert.GreaterOrEqual(t, exact/frames, least)
	}
}

func TestLongIndependentPacketsCostLittle(t *testing.T) {
	t.Parallel()
	receiver := startReceiver(t, "--dir", t.TempDir())
	var allCarried, allIndependent int64
	for _, in := range speechCorpus(t) {
		carried := parseSendSummary(t, succeed(t, "encoder", "send", in, "--to", receiver.address, "--max-error", "30", "--json").stdout).Bytes
		_, independent, heard, _ := acrossALine(t, in, lossy.Line{}, "--max-error 30")
		packets := float64(heard.logged("bytes")) / float64(carried)
		t.Logf("%s: %.3f times, and %.3f with the descriptions", filepath.Base(in), packets, float64(independent.Bytes)/float64(carried))
		assert.LessOrEqual(t, packets, 1.1)
		allCarried, allIndependent = allCarried+carried, allIndependent+independent.Bytes
	}
	assert.LessOrEqual(t, float64(allIndependent)/float64(allCarried), 1.1)
}

func TestLongSensorsCrossIn222Bytes(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"corpus/sensors/ecg-ptb-12lead.wav", "field/power-uci.csv"} {
		in := shared.Path(t, name)
		for fec, line := range map[string]lossy.Line{"0%": badLine(1, 0, 1), "25%": badLine(1, 0.05, 1)} {
			out, sent, receiver, relay := acrossALine(t, in, line, "--lossless --max-packet 222 --fec "+fec)
			exact := receiver.requireBoundWhereNotConcealed(in, out, 0)
			t.Logf("%s, --fec %s: %d packets, %d bytes, %.2f%% exact", name, fec, sent.Packets, sent.Bytes, 100*exact)
			assert.LessOrEqual(t, relay.longest.Load(), int64(222))
			assert.GreaterOrEqual(t, exact, 1-line.Loss/2)
		}
	}
}

// Over 65,536 packets wrap the sequence number, and move SRTP's rollover counter on.
func TestLongRTPSequenceNumbersWrap(t *testing.T) {
	in, key := saveInput(t, "talk.wav", talkWAV(t, 8.5)), saveInput(t, "key", []byte("0123456789abcdef"))
	out := filepath.Join(t.TempDir(), "talk.wav")
	receiver := startRTPReceiver(t, "--once", "-o", out, "--key-file", key, "--max-idle=10s")
	succeed(t, "encoder", "send", in, "--to", "rtp://"+receiver.address, "--key-file", key, "--lossless", "--packet", "1", "--link-rate=5000")
	awaitClosed(t, "the receiver's exit", receiver.exited)
	receiver.requireBoundWhereNotConcealed(in, out, 0)
	assert.Contains(t, receiver.concealedFrames(68_000)[1<<16:], false)
}
