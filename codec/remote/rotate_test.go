package remote

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

// partsIn decodes the parts of the stream talk, in the order of their names.
func partsIn(t *testing.T, dir string) (parts [][]float64) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "talk-*Z-*.nutc"))
	require.NoError(t, err)
	for _, path := range paths {
		samples, whole := decodeFile(t, path)
		require.True(t, whole)
		parts = append(parts, samples)
	}
	return parts
}

func TestPartsHoldEverySampleOnce(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		coding codec.Options
		rotate Rotation
		parts  int
	}{
		"by time":     {lossless.Coding, Rotation{Every: 500 * time.Millisecond}, 4},
		"by size":     {lossless.Coding, Rotation{Bytes: 5000}, 4},
		"within snr":  {codec.Options{}, Rotation{Every: time.Second}, 2},
		"within g726": {codec.Options{Mode: codec.G726}, Rotation{Every: time.Second}, 2},
		"at blocks":   {codec.Options{Target: codec.MaxError(9), Refresh: 8320}, Rotation{Every: time.Second}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, heard, signal := t.TempDir(), new(tape), tone(16_000)
			s := start(t, ReceiverOptions{Dir: dir, Rotate: c.rotate, Deliver: heard.deliver})
			sender, began := s.sender(t, "talk", SenderOptions{Coding: c.coding}), time.Now()
			require.NoError(t, send(sender, signal[:12_000]))
			eventually(t, func() bool { return len(partsIn(t, dir)) > 0 })
			s.cut()
			require.NoError(t, sendAll(sender, signal[12_000:]))

			parts := partsIn(t, dir)
			assert.Len(t, heard.played(), len(signal))
			assert.True(t, slices.Equal(heard.played(), slices.Concat(parts...)))
			assert.NoFileExists(t, filepath.Join(dir, "talk.nutc"))
			if c.rotate.Every > 0 && time.Since(began) > c.rotate.grace() { // on so slow a machine, the clock ends parts too
				assert.GreaterOrEqual(t, len(parts), c.parts)
				return
			}
			assert.Len(t, parts, c.parts)
			if c.coding.Refresh > 0 {
				assert.Len(t, parts[0], c.coding.Refresh)
			}
		})
	}
}

func TestAPartEndsOnTimeWhileItsSenderIsAway(t *testing.T) {
	t.Parallel()
	dir, talk := t.TempDir(), newScript(t, "talk", 4)
	leaveUnfinished(t, dir, talk)
	long := time.Now().Add(-time.Hour)
	require.NoError(t, os.Remove(filepath.Join(dir, key{name: "talk"}.timesFile())))
	require.NoError(t, os.Chtimes(filepath.Join(dir, "talk.nutc"), long, long))
	s := start(t, ReceiverOptions{Dir: dir, Rotate: Rotation{Every: time.Minute}})
	eventually(t, func() bool { return len(partsIn(t, dir)) == 1 })
	assert.WithinDuration(t, long, s.LastPackets()["talk"], 2*time.Second)

	c, due := s.open(t, talk.open)
	c.deliver(talk.part(due, 4))
	assert.Equal(t, [][]float64{talk.samples[:480], talk.samples[480:]}, partsIn(t, dir))
}

func TestPartsAreNamedForWhenTheyWereMade(t *testing.T) {
	t.Parallel()
	dir, talk := t.TempDir(), newScript(t, "talk", 4)
	s := start(t, ReceiverOptions{Dir: dir, Rotate: Rotation{Every: time.Hour}})
	c, _ := s.open(t, talk.open)
	backlog := talk.part(0, 4)
	backlog.WaitedSeconds = []uint32{48 * 3600, 0, 24 * 3600} // the source was off for a day
	c.deliver(backlog)
	parts := s.folder.parts("talk")
	require.Len(t, parts, 2)
	assert.WithinDuration(t, time.Now().Add(-48*time.Hour), parts[0].began, patience)
	assert.WithinDuration(t, time.Now().Add(-24*time.Hour), parts[1].began, patience)
	assert.EqualValues(t, 320, parts[1].start)
}

func TestAPartThatFailsIsMadeAgainAlike(t *testing.T) {
	t.Parallel()
	dir, signal := t.TempDir(), tone(4800)
	var failed atomic.Bool
	first := start(t, ReceiverOptions{Dir: dir, Rotate: Rotation{Every: 200 * time.Millisecond}, Finish: func(Stream) error {
		failed.Store(true)
		return errors.New("no luck")
	}})
	sender := first.sender(t, "talk", lossless)
	require.NoError(t, send(sender, signal))
	eventually(t, failed.Load)
	first.stop(t)
	startAt(t, first.address(), ReceiverOptions{Dir: dir}) // which would not rotate
	require.NoError(t, sender.Close())
	assert.Equal(t, [][]float64{signal[:1600], signal[1600:]}, partsIn(t, dir))
}

func TestAFileThatIsTakenAwayIsStartedAgain(t *testing.T) {
	t.Parallel()
	harms := map[string]func(path string) error{
		"removed": os.Remove,
		"emptied": func(path string) error { return os.Truncate(path, 0) },
		"halved":  func(path string) error { return os.Truncate(path, 700) },
		"renamed": func(path string) error {
			return errors.Join(os.Rename(path, path+".1"), os.WriteFile(path, nil, 0o666))
		},
	}
	for name, harm := range harms {
		for _, block := range []int{0, 1280} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				dir, signal, options := t.TempDir(), tone(3200), lossless
				options.Coding.Refresh = block
				sender := start(t, ReceiverOptions{Dir: dir}).sender(t, "talk", options)
				require.NoError(t, send(sender, signal[:1600]))
				eventually(t, func() bool { return sender.Stats().SafeFrames == 1600 })
				require.NoError(t, harm(filepath.Join(dir, "talk.nutc")))
				if err := sendAll(sender, signal[1600:]); block == 0 { // the sender still has it all
					require.NoError(t, err)
					requireFile(t, filepath.Join(dir, "talk.nutc"), signal)
				} else {
					require.ErrorContains(t, err, "1280 frames were in a file that was removed")
					assert.Equal(t, [][]float64{signal[block:]}, partsIn(t, dir))
					assert.NoFileExists(t, filepath.Join(dir, "talk.nutc"))
				}
			})
		}
	}
}

func TestASignalThatComesEarlyStillFillsItsParts(t *testing.T) {
	t.Parallel()
	dir, slow := t.TempDir(), codec.Format{Rate: 1, Channels: 1, Encoding: codec.Integer, Bits: 16}
	sender, err := NewSender(t.Context(), start(t, ReceiverOptions{Dir: dir, Rotate: Rotation{Every: 320 * time.Second}}).address(), "talk", slow, lossless)
	require.NoError(t, err)
	signal := tone(1280)
	require.NoError(t, sendAll(sender, signal))
	assert.Equal(t, slices.Collect(slices.Chunk(signal, 320)), partsIn(t, dir))
}

func TestChannelsOfSeveralRatesAreResumedAndRotatedInStep(t *testing.T) {
	t.Parallel()
	f, signal := codec.Format{Rate: 70, Channels: 2, Encoding: codec.Table, Rates: []int{7, 1}}, tone(2*1120)
	for frame := range 1120 {
		if frame%7 != 0 {
			signal[2*frame+1] = math.NaN()
		}
	}
	dir, options := t.TempDir(), spooling(t)
	address := start(t, ReceiverOptions{Dir: dir, Rotate: Rotation{Every: time.Second}}).address()
	for _, frames := range []int{200, 1120} {
		sender, err := NewSender(t.Context(), address, "talk", f, options)
		require.NoError(t, err)
		for packet := range slices.Chunk(signal[:2*frames], 2*40) {
			require.NoError(t, sender.Send(packet))
		}
		require.NoError(t, sender.end(map[int]ending{200: abandoned, 1120: finished}[frames]))
	}
	parts := partsIn(t, dir)
	assert.Len(t, parts, 4)
	assert.Equal(t, fmt.Sprint(signal), fmt.Sprint(slices.Concat(parts...)))
}
