//go:build long

package interop

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// together runs subtests that mostly wait all at once, however few CPUs there are.
func together(t *testing.T, tests map[string]func(*testing.T)) {
	t.Helper()
	var running sync.WaitGroup
	for name, test := range tests {
		running.Go(func() { t.Run(name, test) })
	}
	running.Wait()
}

// A rowLog is a table of a row a second.
type rowLog struct {
	header string
	rows   []string
}

// ovenLog has three columns of numbers, or with labels a fourth of text.
func ovenLog(rows int, labels bool) rowLog {
	l, random := rowLog{header: "time,heat,damp\n"}, rand.New(rand.NewPCG(15, 1))
	if labels {
		l.header = "time,heat,damp,door\n"
	}
	for i, heat, damp := 0, 21.5, 45.0; i < rows; i++ {
		heat, damp = heat+0.08*random.NormFloat64(), damp+0.2*random.NormFloat64()
		row := fmt.Sprintf("%d,%.2f,%.1f", 1_790_000_000+i, heat, damp)
		if labels {
			row += []string{",shut", ",open"}[i/7%2]
		}
		l.rows = append(l.rows, row+"\n")
	}
	return l
}

func (l rowLog) between(from, to int) []byte { return []byte(strings.Join(l.rows[from:to], "")) }
func (l rowLog) table(from, to int) []byte   { return append([]byte(l.header), l.between(from, to)...) }

func partsOf(t *testing.T, dir, name, extension string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, name+"-*Z-*"+extension))
	require.NoError(t, err)
	return paths
}

// requireParts checks that a stream's CSV files, in the order of their names, have
// each row once.
func (l rowLog) requireParts(t *testing.T, dir, name string) {
	t.Helper()
	next := 0
	for _, path := range partsOf(t, dir, name, ".csv") {
		part, err := os.ReadFile(path)
		require.NoError(t, err)
		end := min(len(l.rows), next+strings.Count(string(part), "\n")-1)
		require.Equal(t, string(l.table(next, end)), string(part), path)
		require.True(t, strings.HasSuffix(path, fmt.Sprintf("Z-%d.csv", next)), "%s starts at row %d", path, next)
		next = end
	}
	require.Equal(t, len(l.rows), next)
}

func listenAt(t *testing.T, address string) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// eachConnection handles what comes to a new address on loopback.
func eachConnection(t *testing.T, handle func(net.Conn)) (address string) {
	t.Helper()
	listener := listenAt(t, "127.0.0.1:0")
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				defer conn.Close() //nolint:errcheck // the other end reports what matters
				_ = conn.SetDeadline(time.Now().Add(streamPatience))
				handle(conn)
			}()
		}
	}()
	return listener.Addr().String()
}

func sizeOfFile(path ...string) int64 {
	info, err := os.Stat(filepath.Join(path...))
	if err != nil {
		return -1
	}
	return info.Size()
}

// hasStored waits until a receiver's folder holds so many frames of the stream talk.
func (p *process) hasStored(frames int, flags ...string) {
	p.t.Helper()
	awaitThat(p.t, fmt.Sprint(frames, " stored frames"), func() bool {
		time.Sleep(100 * time.Millisecond)
		list := succeed(p.t, "decoder", append([]string{"follow", "--from", p.address, "--json"}, flags...)...).stdout
		return strings.Contains(list, fmt.Sprintf(`"frames": %d,`, frames))
	})
}
