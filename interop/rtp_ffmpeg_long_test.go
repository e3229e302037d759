//go:build long

package interop

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/internal/dev/shared"
)

// freeUDPPorts returns the first of two loopback ports in a row that were free just now.
func freeUDPPorts(t *testing.T) int {
	for range 100 {
		first, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		require.NoError(t, err)
		port := int(netip.MustParseAddrPort(first.LocalAddr().String()).Port())
		second, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port + 1})
		require.NoError(t, first.Close())
		if err == nil {
			require.NoError(t, second.Close())
			return port
		}
	}
	require.FailNow(t, "no two ports in a row are free")
	return 0
}

func ffmpegCommand(t *testing.T, line string, args ...any) *exec.Cmd {
	return exec.CommandContext(t.Context(), shared.Tool(t, "ffmpeg"), strings.Fields("-nostdin -y "+fmt.Sprintf(line, args...))...)
}

// throughFFmpegsFile returns what ffmpeg makes of a file with its own G.726.
func throughFFmpegsFile(t *testing.T, in string, bits int) []float64 {
	dir := t.TempDir()
	require.Zero(t, run(t, ffmpegCommand(t, "-i %s -c:a g726 -code_size %d -b:a %dk -f g726 %s/a.g726", in, bits, 8*bits, dir)).status)
	require.Zero(t, run(t, ffmpegCommand(t, "-f g726 -code_size %d -i %s/a.g726 -bitexact %[2]s/a.wav", bits, dir)).status)
	samples, _ := signalIn(t, filepath.Join(dir, "a.wav"))
	return samples
}

func TestLongFFmpegPlaysOurG726(t *testing.T) {
	t.Parallel()
	wav := talkWAV(t, 1)
	in := saveInput(t, "talk.wav", wav)
	for bits, flags := range map[int][]string{2: nil, 3: nil, 4: {"--key-file", saveInput(t, "key", []byte("0123456789abcdef"))}, 5: nil} {
		dir, port := t.TempDir(), freeUDPPorts(t)
		sdp, out := filepath.Join(dir, "talk.sdp"), filepath.Join(dir, "out.wav")
		line := fmt.Sprintf("send - --to rtp://127.0.0.1:%d --raw s16le --rate 8000 --mode g726 --bits %d --dialect ffmpeg --sdp %s", port, bits, sdp)
		sender := launch(t, nutc(t, "encoder", append(strings.Fields(line), flags...)...))
		awaitThat(t, "the SDP file", func() bool {
			_, err := os.Stat(sdp)
			return err == nil
		})
		player := launch(t, ffmpegCommand(t, "-v debug -protocol_whitelist file,udp,rtp -localaddr 127.0.0.1 -i %s -t 1 -bitexact %s", sdp, out))
		player.says("jitter buffer size")
		sender.writeLast(wav[wavHeaderSize:])
		sender.exitsWith(0)
		player.exitsWith(0)
		played, _ := signalIn(t, out)
		want, _ := signalIn(t, in)
		encoder, err := adpcm.NewEncoder(bits)
		require.NoError(t, err)
		encoder.MatchFFmpeg()
		for i, x := range want {
			_, y := encoder.Encode(int16(x))
			want[i] = float64(y)
		}
		assert.True(t, slices.Equal(want, played), "%d bits", bits)
	}
}

func TestLongWeRecordFFmpegsG726(t *testing.T) {
	t.Parallel()
	in := saveInput(t, "talk.wav", talkWAV(t, 1))
	for bits, packing := range map[int]string{2: "g726", 3: "g726le", 4: "g726le", 5: "g726"} {
		dir, port := t.TempDir(), freeUDPPorts(t)
		sdp, out := filepath.Join(dir, "talk.sdp"), filepath.Join(dir, "out.wav")
		send := func(more string) {
			r := run(t, ffmpegCommand(t, "-i %s %s -c:a %s -code_size %d -b:a %dk -sdp_file %s -rtpflags send_bye -f rtp rtp://127.0.0.1:%d?rtcpport=%[7]d&localaddr=127.0.0.1",
				in, more, packing, bits, 8*bits, sdp, port))
			require.Zero(t, r.status, r.stderr)
		}
		send("-t 0")
		receiver := listening(t, nutc(t, "decoder", "serve", "--listen", fmt.Sprint("rtp://127.0.0.1:", port), "--sdp", sdp, "--once", "-o", out))
		send("")
		receiver.exitsWith(0)
		recorded, _ := signalIn(t, out)
		assert.True(t, slices.Equal(throughFFmpegsFile(t, in, bits), recorded), "%d bits", bits)
	}
}
