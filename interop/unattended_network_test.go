//go:build long && linux

package interop

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
)

func TestLongPassingErrorsOfAProxyAreRetried(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	away := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { calls.Add(1); http.NotFound(w, r) }))
	away.Config.Protocols = new(http.Protocols)
	away.Config.Protocols.SetUnencryptedHTTP2(true)
	away.Start()
	defer away.Close()
	alerting := eachConnection(t, func(conn net.Conn) {
		_, _ = conn.Write([]byte{21, 3, 3, 0, 2, 2, 80}) // a fatal alert: internal error
		_, _ = io.Copy(io.Discard, conn)
		calls.Add(1)
	})
	certificate, key := selfSigned(t, "receiver")
	for said, c := range map[string]struct {
		failing     string
		send, serve []string
	}{
		"404":            {away.Listener.Addr().String(), nil, nil},
		"internal error": {alerting, []string{"--tls-ca", certificate}, []string{"--tls-cert", certificate, "--tls-key", key}},
	} {
		dir, input := t.TempDir(), talkWAV(t, 1)
		receiver := startReceiver(t, append(c.serve, "--dir", dir)...)
		link := newProxy(t, receiver.address)
		sender := startSender(t, link.address(), c.send...)
		sender.write(input[:wavHeaderSize+3200])
		receiver.hasStored(1600, c.send...)
		calls.Store(0)
		link.pointAt(c.failing)
		link.cut()
		awaitThat(t, "three refusals", func() bool { return calls.Load() >= 3 })
		link.pointAt(receiver.address)
		sender.writeLast(input[wavHeaderSize+3200:])
		sender.exitsWith(0)
		assert.Contains(t, sender.stderr.String(), said)
		requireReceived(t, input, dir, "talk.wav")
	}
}

// withHosts gives a program a hosts file of its own, through nss_wrapper.
func withHosts(t *testing.T, cmd *exec.Cmd, hosts string) *exec.Cmd {
	t.Helper()
	cmd.Env = append(cmd.Env, "GODEBUG=netdns=cgo", "LD_PRELOAD=libnss_wrapper.so", "NSS_WRAPPER_HOSTS="+saveInput(t, "hosts", []byte(hosts)))
	return cmd
}

func TestLongANameWithASilentAddressFailsOver(t *testing.T) {
	t.Parallel()
	for _, hosts := range []string{"127.0.0.2 localhost\n127.0.0.3 localhost\n", "127.0.0.3 localhost\n127.0.0.2 localhost\n"} {
		_, port, err := net.SplitHostPort(listenAt(t, "127.0.0.2:0").Addr().String()) // which never answers
		require.NoError(t, err)
		dir, input := t.TempDir(), talkWAV(t, 0.2)
		launch(t, nutc(t, "decoder", "serve", "--dir", dir, "--listen", "127.0.0.3:"+port)).says("listening")
		r := run(t, withHosts(t, nutc(t, "encoder", "send", saveInput(t, "talk.wav", input), "--lossless", "--to", "localhost:"+port, "--retry", "0"), hosts))
		require.Zero(t, r.status, "this needs libnss-wrapper and cgo: %s", r.stderr)
		requireReceived(t, input, dir, "talk.wav")
	}
}

func TestLongASenderHeedsHTTPSProxy(t *testing.T) {
	t.Parallel()
	dir, input, asked := t.TempDir(), talkWAV(t, 0.2), make(chan string, 1)
	receiver := startReceiver(t, "--dir", dir)
	tunnel := eachConnection(t, func(conn net.Conn) {
		request, err := http.ReadRequest(bufio.NewReader(conn))
		if err != nil {
			return
		}
		asked <- request.Method + " " + request.Host
		if onward, err := net.Dial("tcp", receiver.address); err == nil {
			fmt.Fprint(conn, "HTTP/1.1 200 OK\r\n\r\n")
			go func() { _, _ = io.Copy(onward, conn); _ = onward.Close() }()
			_, _ = io.Copy(conn, onward)
		}
	})
	_, port, err := net.SplitHostPort(listenAt(t, "127.0.0.1:0").Addr().String()) // where a sender that ignored the proxy would wait
	require.NoError(t, err)
	cmd := nutc(t, "encoder", "send", saveInput(t, "talk.wav", input), "--lossless", "--to", "receiver.test:"+port, "--retry", "0")
	cmd.Env = append(cmd.Env, "HTTPS_PROXY=http://"+tunnel, "NO_PROXY=", "no_proxy=")
	r := run(t, withHosts(t, cmd, "127.0.0.1 receiver.test\n"))
	require.Zero(t, r.status, r.stderr)
	assert.Equal(t, "CONNECT receiver.test:"+port, <-asked)
	requireReceived(t, input, dir, "talk.wav")
}

func TestLongHealthFollowsTheDisk(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 2)
	receiver := startReceiver(t, "--dir", dir)
	conn, err := grpc.NewClient(receiver.address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	defer conn.Close() //nolint:errcheck // it fails only if closed twice
	watch, err := grpc_health_v1.NewHealthClient(conn).Watch(t.Context(), new(grpc_health_v1.HealthCheckRequest))
	require.NoError(t, err)
	becomes := func(want string, fileSize uint64) {
		t.Helper()
		require.NoError(t, unix.Prlimit(receiver.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: fileSize, Max: unix.RLIM_INFINITY}, nil))
		health, err := watch.Recv()
		require.NoError(t, err)
		require.Equal(t, want, health.GetStatus().String())
	}
	becomes("SERVING", unix.RLIM_INFINITY)
	becomes("NOT_SERVING", 4096)
	sender := startSender(t, receiver.address, "--retry", "forever")
	sender.writeLast(input)
	sender.says("no link.*file too large")
	becomes("SERVING", unix.RLIM_INFINITY)
	sender.exitsWith(0)
	requireReceived(t, input, dir, "talk.wav")
}

func TestLongHangupReloadsTheCertificateAndToken(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t, "receiver")
	renewed, renewedKey := selfSigned(t, "receiver")
	dir, input, token, newToken := t.TempDir(), talkWAV(t, 0.2), saveInput(t, "token", []byte("old")), saveInput(t, "token", []byte("new"))
	receiver := startReceiver(t, "--dir", dir, "--tls-cert", certificate, "--tls-key", key, "--token-file", token)
	underWay := startSender(t, receiver.address, "--tls-ca", certificate, "--token-file", token)
	underWay.write(input[:1000])
	receiver.says("started")
	replace := func(path, with, said string) {
		t.Helper()
		content, err := os.ReadFile(with)
		require.NoError(t, errors.Join(err, os.WriteFile(path, content, 0o600), receiver.cmd.Process.Signal(syscall.SIGHUP)))
		receiver.says(said)
	}
	replace(certificate, renewed, "not reloaded") // as its key is still the old one
	require.NoError(t, os.WriteFile(token, []byte("new"), 0o600))
	replace(key, renewedKey, `msg="reloaded`)

	send := []string{"send", saveInput(t, "next.wav", input), "--to", receiver.address, "--tls-ca", renewed, "--token-file"}
	assert.Contains(t, run(t, nutc(t, "encoder", append(send, saveInput(t, "token", []byte("old")))...)).stderr, "the token is wrong")
	succeed(t, "encoder", append(send, newToken)...)
	underWay.writeLast(input[1000:])
	assert.Zero(t, underWay.summary().Reconnects)
}
