//go:build long

package interop

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var soakSeed = flag.Uint64("soak-seed", 15, "the seed of the soak's faults")

// The sender's input never repeats a row that is not asked for: after a kill it either
// starts over, or goes on from the last row in the spool. So every row must arrive once.
func TestLongSoakOfKillsDuringRotation(t *testing.T) {
	t.Parallel()
	const kills, bursts, burst = 20, 12, 10
	random := rand.New(rand.NewPCG(*soakSeed, 0))
	victims := slices.Repeat([]string{"sender", "receiver", "link"}, kills)
	random.Shuffle(len(victims), func(i, j int) { victims[i], victims[j] = victims[j], victims[i] })
	dir, spool, oven := t.TempDir(), t.TempDir(), ovenLog((len(victims)*bursts+1)*burst, true)

	serve := func() *process { return startReceiver(t, "--dir", dir, "--rotate", "7s") }
	receiver := serve()
	link := newProxy(t, receiver.address)
	send := func() *process {
		return startSender(t, link.address(), "--spool", spool, "--buffer", "40kB", "--keepalive", "1s")
	}
	sender, inputFrom, written := send(), 0, burst
	sender.write(oven.table(0, written))
	receiver.hasStored(written)
	follower := launch(t, nutc(t, "decoder", "follow", "talk", "--from", link.address(), "--start", "0", "--retry", "forever", "--keepalive", "1s"))

	for _, victim := range victims {
		// Each fault comes just after a new part has appeared, while more are being made.
		for made, i := len(partsOf(t, dir, "talk", ".csv")), 0; i < bursts; i++ {
			sender.write(oven.between(written, written+burst))
			if written += burst; i == bursts/2 {
				awaitThat(t, "a part", func() bool { return len(partsOf(t, dir, "talk", ".csv")) > made })
			}
		}
		time.Sleep(time.Duration(random.IntN(20_000)) * time.Microsecond)
		switch fresh := random.IntN(2) == 0; victim {
		case "sender":
			sender.kill()
			if spooled := spooledRows(t, spool); fresh && spooled < written {
				inputFrom = spooled
			}
			sender = send()
			sender.write(oven.table(inputFrom, written))
		case "receiver":
			link.pointAt("")
			receiver.kill()
			receiver = serve()
			link.pointAt(receiver.address)
		default:
			if fresh {
				link.cut()
			} else {
				link.stall(fromSender, fromReceiver)
			}
		}
	}
	sender.writeLast(nil)
	sender.exitsWith(0)
	oven.requireParts(t, dir, "talk")
	follower.exitsWith(0)
	assert.True(t, string(oven.table(0, written)) == follower.stdout.String(), "the follower has other rows")
	parts := len(partsOf(t, dir, "talk", ".csv"))
	t.Logf("%d rows in %d parts", written, parts)
	assert.Len(t, namesIn(t, dir), parts+1)
}

// A footprint is what a process holds.
type footprint struct{ files, residentKB int }

func (p *process) footprint() (f footprint) {
	p.t.Helper()
	home := fmt.Sprint("/proc/", p.cmd.Process.Pid)
	status, err := os.ReadFile(home + "/status")
	if err != nil {
		p.t.Skip("this system has no /proc")
	}
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	f.residentKB, err = strconv.Atoi(strings.Fields(rest)[0])
	require.NoError(p.t, err)
	f.files = len(namesIn(p.t, home, "fd"))
	return f
}

func TestLongAThousandRotationsLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	const waves, partsPerWave, rows = 5, 200, 40
	dir, spool, oven := t.TempDir(), t.TempDir(), ovenLog(waves*partsPerWave*rows+1, true)
	receiver := startReceiver(t, "--dir", dir, "--rotate", "40s")
	sender := startSender(t, receiver.address, "--spool", spool, "--packet", "10")
	sender.write([]byte(oven.header))
	var seen [2][waves]footprint
	for wave := range waves {
		sender.write(oven.between(wave*partsPerWave*rows, (wave+1)*partsPerWave*rows))
		awaitThat(t, "the parts", func() bool {
			time.Sleep(200 * time.Millisecond)
			return len(partsOf(t, dir, "talk", ".csv")) >= (wave+1)*partsPerWave-1
		})
		for i, p := range []*process{sender, receiver} {
			seen[i][wave] = p.footprint()
			t.Logf("%s after %d parts: %+v", p.cmd.Args[1], (wave+1)*partsPerWave, seen[i][wave])
		}
	}
	// Memory rises and falls with the collector, so it is a leak only if it stays up.
	const passing, slackKB = 8, 5000 // files of a part being made
	for _, after := range seen {
		for _, now := range after[2:] {
			assert.LessOrEqual(t, now.files, after[1].files+passing)
		}
		assert.LessOrEqual(t, min(after[3].residentKB, after[4].residentKB), max(after[0].residentKB, after[1].residentKB)+slackKB)
	}
	sender.writeLast(oven.between(len(oven.rows)-1, len(oven.rows)))
	sender.exitsWith(0)
	oven.requireParts(t, dir, "talk")
	assert.Len(t, namesIn(t, dir), 1+waves*partsPerWave+1)
}
