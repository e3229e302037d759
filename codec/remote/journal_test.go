package remote

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// leaveUnfinished stores all but the last packet of a stream, and returns the file's bytes.
func leaveUnfinished(t *testing.T, dir string, talk *script) []byte {
	t.Helper()
	s := start(t, ReceiverOptions{Dir: dir})
	c := s.call(t, &nutcv1.TransmitRequest{Open: talk.open}, talk.part(0, len(talk.packets)-1))
	require.NoError(t, c.CloseSend())
	require.NoError(t, c.outcome())
	s.stop(t)
	stored, err := os.ReadFile(filepath.Join(dir, "talk.nutc"))
	require.NoError(t, err)
	return stored
}

func TestResumingMendsWhatACrashLeft(t *testing.T) {
	t.Parallel()
	original, talk := t.TempDir(), newScript(t, "talk", 220) // more than a block
	stored := leaveUnfinished(t, original, talk)
	hole := slices.Clone(stored) // a power failure may save later pages and not earlier ones
	clear(hole[4096:8192])
	for name, left := range map[string][]byte{
		"nothing": nil, "torn header": stored[:9], "torn record": stored[:len(stored)-3], "all": stored, "hole": hole,
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, "talk.nutc")
			require.NoError(t, os.CopyFS(dir, os.DirFS(original)))
			require.NoError(t, os.WriteFile(path, left, 0o666))
			c, due := start(t, ReceiverOptions{Dir: dir}).open(t, talk.open)
			assert.Equal(t, name == "all", due == 219)
			c.deliver(talk.part(due, 220))
			requireFile(t, path, talk.samples)
		})
	}
}

func TestLossOfAcknowledgedDataIsReported(t *testing.T) {
	t.Parallel()
	dir, talk := t.TempDir(), newScript(t, "talk", 10)
	stored, path := leaveUnfinished(t, dir, talk), filepath.Join(dir, "talk.nutc")
	s := start(t, ReceiverOptions{Dir: dir})
	talk.open.Acknowledged = 9 * packetFrames
	for _, left := range [][]byte{stored[:len(stored)/2], []byte("somebody's notes")} {
		require.NoError(t, os.WriteFile(path, left, 0o666))
		assert.Equal(t, codes.DataLoss, status.Code(s.call(t, &nutcv1.TransmitRequest{Open: talk.open}).outcome()))
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, left, after)
	}
}

func TestAReplacedReceiverDoesNoHarm(t *testing.T) {
	t.Parallel()
	dir, talk := t.TempDir(), newScript(t, "talk", 30)
	var finishes atomic.Int32
	options := ReceiverOptions{Dir: dir, Finish: func(Stream) error { finishes.Add(1); return nil }}
	talk.open.KeepaliveMillis = 50
	stale, _ := start(t, options).open(t, talk.open)
	stale.deliver(talk.part(0, 10))

	fresh, due := start(t, options).open(t, talk.open)
	require.Equal(t, 10, due)
	fresh.deliver(talk.part(10, 20))
	stale.deliver(talk.part(10, 15)) // held up in the network until now
	fresh.deliver(talk.part(20, 30))
	require.NoError(t, stale.Send(talk.part(15, 30)))
	assert.Equal(t, codes.Aborted, status.Code(stale.outcome()))
	requireFile(t, filepath.Join(dir, "talk.nutc"), talk.samples)
	assert.EqualValues(t, 1, finishes.Load())
}

func TestANewCallEvictsTheOld(t *testing.T) {
	t.Parallel()
	heard, talk := new(tape), newScript(t, "talk", 4)
	s := start(t, ReceiverOptions{Dir: t.TempDir(), Deliver: heard.deliver, Limits: Limits{Streams: 1}})
	stale, _ := s.open(t, talk.open)
	require.NoError(t, stale.Send(talk.part(0, 2)))
	eventually(t, func() bool { return s.Stats().Packets == 2 })
	fresh, due := s.open(t, talk.open)
	assert.Equal(t, codes.Aborted, status.Code(stale.outcome()))
	fresh.deliver(talk.part(due, 4))
	assert.Equal(t, talk.samples, heard.played())
}

func TestAReceiptLastsUntilTheSenderHasHeard(t *testing.T) {
	t.Parallel()
	dir, talk := t.TempDir(), newScript(t, "talk", 2)
	options := ReceiverOptions{Dir: dir, Finish: func(Stream) error { return nil }, RemoveFinished: true}
	first, _ := start(t, options).open(t, talk.open)
	first.deliver(talk.part(0, 2))
	first.hangUp()
	assert.NoFileExists(t, filepath.Join(dir, "talk.nutc"))

	again := start(t, options).call(t, &nutcv1.TransmitRequest{Open: talk.open})
	again.until((*nutcv1.TransmitResponse).GetComplete)
	require.NoError(t, again.CloseSend())
	require.NoError(t, again.outcome())
	assert.Equal(t, []string{".nutc/lock"}, filesIn(t, dir))
}

func TestTheNextReceiverFinishesWhatWasLeft(t *testing.T) {
	t.Parallel()
	dir, signal := t.TempDir(), tone(320)
	failing := start(t, ReceiverOptions{Dir: dir, Finish: func(Stream) error { return errors.New("no luck") }, RemoveFinished: true})
	require.Error(t, sendAll(failing.sender(t, "talk", lossless), signal))
	failing.stop(t)
	ancient := filepath.Join(dir, key{name: "ancient"}.receiptFile())
	require.NoError(t, os.WriteFile(ancient, nil, 0o666))
	require.NoError(t, os.Chtimes(ancient, time.Time{}, time.Now().Add(-2*receiptLife)))

	finished := make(chan Stream)
	start(t, ReceiverOptions{Dir: dir, Finish: func(s Stream) error { finished <- s; return nil }})
	requireFile(t, (<-finished).Path, signal)
	assert.NoFileExists(t, ancient)
}
