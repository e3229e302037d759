package interop

import (
	"net"
	"os"
	"regexp"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/lossy"
)

// Tests send faster than real time, to a jitter buffer that outlasts any pause of a
// busy machine. So what is concealed depends on the relay's seed alone.
const quickly, patiently = "--link-rate=1000", "--jitter-buffer=2s"

func startRTPReceiver(t testing.TB, args ...string) *process {
	t.Helper()
	return listening(t, nutc(t, "decoder", append([]string{"serve", "--listen", "rtp://127.0.0.1:0"}, args...)...))
}

// A udpRelay passes datagrams to a receiver on loopback, as a lossy line would.
type udpRelay struct {
	url     string
	to      atomic.Pointer[net.UDPAddr]
	longest atomic.Int64
}

func startUDPRelay(t testing.TB, to string, line lossy.Line) *udpRelay {
	t.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, conn.Close()) })
	require.NoError(t, conn.SetReadBuffer(1<<20))
	r := &udpRelay{url: "rtp://" + conn.LocalAddr().String()}
	r.aim(t, to)
	go func() {
		fates, buffer := line.Fates(), make([]byte, 1<<16)
		for n, err := conn.Read(buffer); err == nil; n, err = conn.Read(buffer) {
			datagram := slices.Clone(buffer[:n])
			r.longest.Store(max(r.longest.Load(), int64(n)))
			for _, delay := range fates() {
				time.AfterFunc(delay, func() { _, _ = conn.WriteTo(datagram, r.to.Load()) }) // a failure is one more loss
			}
		}
	}()
	return r
}

func (r *udpRelay) aim(t testing.TB, to string) {
	address, err := net.ResolveUDPAddr("udp", to)
	require.NoError(t, err)
	r.to.Store(address)
}

// badLine also doubles, delays and reorders.
func badLine(seed uint64, loss float64, burst int) lossy.Line {
	return lossy.Line{Seed: seed, Loss: loss, Burst: burst, Doubling: 0.05, Jitter: 25 * time.Millisecond}
}

// logged returns a figure of the receiver's summary.
func (p *process) logged(key string) int {
	p.t.Helper()
	n, err := strconv.Atoi(p.says(`msg=finished .*\b` + key + `=(\d+)`)[1])
	require.NoError(p.t, err)
	return n
}

// concealedFrames returns whether the receiver listed each frame as concealed.
func (p *process) concealedFrames(frames int) []bool {
	concealed := make([]bool, frames)
	for _, match := range regexp.MustCompile(`msg=concealed .*frame=(\d+) frames=(\d+)`).FindAllStringSubmatch(p.stderr.String(), -1) {
		from, _ := strconv.Atoi(match[1])
		count, _ := strconv.Atoi(match[2])
		copy(concealed[from:], slices.Repeat([]bool{true}, count))
	}
	return concealed
}

func signalIn(t testing.TB, path string) (samples []float64, channels int) {
	t.Helper()
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close() //nolint:errcheck // it is only read
	in, err := signalfile.NewReader(file, signalfile.ReadOptions{Path: path})
	require.NoError(t, err)
	samples, err = in.ReadAll()
	require.NoError(t, err)
	return samples, in.Format().Channels
}

// requireBoundWhereNotConcealed compares two files, and returns the share of exact frames.
func (p *process) requireBoundWhereNotConcealed(sent, received string, bound float64) (exact float64) {
	p.t.Helper()
	x, channels := signalIn(p.t, sent)
	y, _ := signalIn(p.t, received)
	require.Len(p.t, y, len(x))
	concealed := p.concealedFrames(len(x) / channels)
	for i := range x {
		if concealed[i/channels] {
			continue
		}
		if exact++; x[i] != y[i] {
			require.InDelta(p.t, x[i], y[i], bound, "frame %d", i/channels)
		}
	}
	return exact / float64(len(x))
}
