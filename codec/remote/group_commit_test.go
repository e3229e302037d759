package remote

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func TestABatchAcknowledgesOnlyWhatIsSafe(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := startWith(t, "127.0.0.1:0", ReceiverOptions{Dir: dir}, func(r *Receiver) { r.folder.commits.longestWait = patience })
	calls, talk := make([]rawCall, 4), newScript(t, "", 2)
	for i := range calls {
		talk.open.Name, talk.open.KeepaliveMillis = strconv.Itoa(i), 50
		calls[i], _ = s.open(t, talk.open)
	}

	// The first commit cannot finish without the lock, so the others gather behind it.
	s.folder.mu.Lock()
	unlock := sync.OnceFunc(s.folder.mu.Unlock)
	defer unlock()
	for _, c := range calls {
		require.NoError(t, c.Send(talk.part(0, 1)))
	}
	var removed string
	eventually(t, func() bool {
		g := &s.folder.commits
		g.mu.Lock()
		defer g.mu.Unlock()
		if g.gathering != nil && len(g.gathering.journals) == len(calls)-1 {
			removed = g.gathering.journals[1].name
		}
		return removed != ""
	})
	for range 4 {
		keepalive, err := calls[0].Recv()
		require.NoError(t, err)
		require.Zero(t, keepalive.GetSafe())
	}
	require.NoError(t, os.Remove(filepath.Join(dir, removed+".nutc")))
	unlock()

	for i, c := range calls {
		if name := strconv.Itoa(i); name != removed {
			c.deliver(talk.part(1, 2))
			requireFile(t, filepath.Join(dir, name+".nutc"), talk.samples)
			continue
		}
		response, err := c.Recv()
		for ; err == nil; response, err = c.Recv() {
			require.Zero(t, response.GetSafe())
		}
		assert.Equal(t, codes.Aborted, status.Code(err))
	}
}

func TestAStuckCommitHoldsUpNeitherSamplesNorLaterBatches(t *testing.T) {
	t.Parallel()
	const packets = 800
	s, talk := start(t, ReceiverOptions{Dir: t.TempDir()}), newScript(t, "", packets+2)
	require.Greater(t, len(slices.Concat(talk.packets...)), commitSize)
	var calls [2]rawCall
	for i := range calls {
		talk.open.Name = strconv.Itoa(i)
		calls[i], _ = s.open(t, talk.open)
		// Until a stream's header is safe, its timer may start a commit out of turn.
		require.NoError(t, calls[i].Send(talk.part(0, 1)))
		for safe := uint64(0); safe == 0; {
			response, err := calls[i].Recv()
			require.NoError(t, err)
			safe = response.GetSafe()
		}
	}
	s.folder.mu.Lock()
	defer s.folder.mu.Unlock()
	for i, c := range calls {
		require.NoError(t, c.Send(talk.part(1, packets+1)))
		eventually(t, func() bool {
			g := &s.folder.commits
			g.mu.Lock()
			defer g.mu.Unlock()
			return g.running == i+1 && s.Stats().Packets == int64(len(calls)+g.running*packets)
		})
	}
}
