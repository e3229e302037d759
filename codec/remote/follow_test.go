package remote

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec"
)

// A watcher is a running follower of the stream talk.
type watcher struct {
	tape
	first  atomic.Int64 // −1 until it is known
	result chan error
}

func (s *station) follow(t *testing.T, o FollowOptions, gate <-chan struct{}) *watcher {
	t.Helper()
	w := &watcher{result: make(chan error, 1)}
	w.first.Store(-1)
	go func() {
		w.result <- Follow(t.Context(), s.address(), "talk", o, func(stream Stream, frame int64, samples []float64) error {
			if w.first.CompareAndSwap(-1, frame); gate != nil {
				<-gate
			}
			return w.deliver(stream, frame-w.first.Load(), samples)
		})
	}()
	eventually(t, func() bool { return w.first.Load() >= 0 || len(w.result) > 0 })
	return w
}

func (w *watcher) requireSaw(t *testing.T, want []float64) {
	t.Helper()
	require.NoError(t, <-w.result)
	require.True(t, slices.Equal(want, w.played()), "%d samples from frame %d, for %d", len(w.played()), w.first.Load(), len(want))
}

func TestFollowersStartWhereTheyAsk(t *testing.T) {
	t.Parallel()
	for name, rotate := range map[string]Rotation{"whole": {}, "in parts": {Every: 300 * time.Millisecond}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			signal, options := tone(16_000), lossless
			options.Coding.Refresh = 1600
			s := start(t, ReceiverOptions{Dir: t.TempDir(), Rotate: rotate})
			sender := s.sender(t, "talk", options)
			require.NoError(t, send(sender, signal[:8000]))
			eventually(t, func() bool { return sender.Stats().SafeFrames == 8000 })

			streams, err := List(t.Context(), s.address(), FollowOptions{})
			require.NoError(t, err)
			require.Len(t, streams, 1)
			assert.Equal(t, StreamInfo{"talk", 8000, 1, 8000, streams[0].LastPacket}, streams[0])
			assert.WithinDuration(t, time.Now(), streams[0].LastPacket, patience)

			watchers := map[*watcher]int{
				s.follow(t, FollowOptions{}, nil):                                   8000,
				s.follow(t, FollowOptions{Start: new(333 * time.Millisecond)}, nil): 2664,
				s.follow(t, FollowOptions{Since: time.Now().Add(-time.Hour)}, nil):  0,
			}
			require.NoError(t, send(sender, signal[8000:12_000]))
			s.cut()
			for w, from := range watchers {
				eventually(t, func() bool { return len(w.played()) == 12_000-from })
			}
			require.NoError(t, sendAll(sender, signal[12_000:]))
			for w, from := range watchers {
				w.requireSaw(t, signal[from:])
			}
		})
	}
}

func TestAStuckFollowerNeitherSlowsTheSenderNorMissesAnything(t *testing.T) {
	t.Parallel()
	signal, gate := tone(8*window), make(chan struct{}) // far more than the link to the follower holds
	s := start(t, ReceiverOptions{Dir: t.TempDir(), Rotate: Rotation{Every: 30 * time.Second}})
	sender := s.sender(t, "talk", SenderOptions{Coding: codec.Options{Mode: codec.PCM, Bits: 16, Law: codec.LinearCodes, Target: codec.MaxError(0)}})
	require.NoError(t, sender.Send(signal[:160]))
	eventually(t, func() bool { return sender.Stats().SafeFrames > 0 })
	w := s.follow(t, FollowOptions{Start: new(time.Duration)}, gate)
	for packet := range slices.Chunk(signal[160:], 8000) {
		require.NoError(t, sender.Send(packet))
	}
	require.NoError(t, sender.Close())
	close(gate)
	w.requireSaw(t, signal)
}

func TestFollowingIsAPermissionOfItsOwn(t *testing.T) {
	t.Parallel()
	s := start(t, ReceiverOptions{Dir: t.TempDir(), Token: "send"})
	try := func(token string) codes.Code {
		_, listed := List(t.Context(), s.address(), FollowOptions{Token: token})
		followed := status.Code(<-s.follow(t, FollowOptions{Token: token}, nil).result)
		if listed == nil {
			assert.Equal(t, codes.NotFound, followed)
		} else {
			assert.Equal(t, status.Code(listed), followed)
		}
		return status.Code(listed)
	}
	assert.Equal(t, codes.PermissionDenied, try("send"))
	require.ErrorIs(t, s.Reload(Credentials{Token: "send", FollowToken: "send"}), codec.ErrOptions)
	require.NoError(t, s.Reload(Credentials{Token: "send", FollowToken: "watch"}))
	assert.Equal(t, []codes.Code{codes.Unauthenticated, codes.Unauthenticated, codes.OK}, []codes.Code{try(""), try("send"), try("watch")})
	assert.Equal(t, codes.Unauthenticated, status.Code(s.sender(t, "talk", SenderOptions{Token: "watch"}).Close()))
}
