//go:build long && linux

package interop

import (
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

// documented returns the block of the deployment page that is in some language.
func documented(t *testing.T, language string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(shared.Root(t), "docs", "deployment.md"))
	require.NoError(t, err)
	block := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(page)
	require.NotNil(t, block)
	return string(block[1])
}

func TestLongTheProxyRecipesWork(t *testing.T) {
	t.Parallel()
	t.Run("nginx", func(t *testing.T) {
		behindAProxy(t, documented(t, "nginx"), func(config string) *exec.Cmd {
			home := t.TempDir()
			whole := "daemon off; master_process off; pid pid; events {} http { access_log off;"
			for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
				whole += kind + "_temp_path " + kind + ";"
			}
			return exec.Command(shared.Tool(t, "nginx"), "-p", home, "-e", "stderr", "-c", saveInput(t, "nginx.conf", []byte(whole+config+"}")))
		})
	})
	t.Run("haproxy", func(t *testing.T) {
		behindAProxy(t, documented(t, "haproxy"), func(config string) *exec.Cmd {
			return exec.Command(shared.Tool(t, "haproxy"), "-db", "-f", saveInput(t, "haproxy.cfg", []byte("global\n    maxconn 100\n"+config)))
		})
	})
}

func behindAProxy(t *testing.T, config string, proxy func(config string) *exec.Cmd) {
	dir, input := t.TempDir(), noisyWAV(t, rand.New(rand.NewPCG(7, 7)), 2_400_000)
	token, followToken := saveInput(t, "token", []byte("send")), saveInput(t, "token", []byte("watch"))
	flags := []string{"--dir", dir, "--token-file", token, "--follow-token-file", followToken}
	receivers := []*process{startReceiver(t, flags...), startReceiver(t, flags...)}
	certificate, key := selfSigned(t, "receiver")
	public, err := os.ReadFile(certificate)
	require.NoError(t, err)
	private, err := os.ReadFile(key)
	require.NoError(t, err)
	front := listenAt(t, "127.0.0.1:0")
	address := front.Addr().String()
	require.NoError(t, front.Close())
	launch(t, proxy(strings.NewReplacer(
		"127.0.0.1:7731", receivers[0].address, "127.0.0.1:7732", receivers[1].address, " 7726", " "+address, " :7726", " "+address,
		"/etc/nutc/receiver.pem", certificate, "/etc/nutc/receiver.key", key, "/etc/nutc/both.pem", saveInput(t, "both.pem", slices.Concat(public, private)),
	).Replace(config)))
	awaitThat(t, "the proxy", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})

	const first = 2_240_000
	sender := startSender(t, address, "--tls-ca", certificate, "--token-file", token)
	sender.write(input[:wavHeaderSize+2*first])
	receivers[0].hasStored(first, "--token-file", followToken)
	require.Greater(t, sizeOfFile(dir, "talk.nutc"), int64(3_000_000))
	assert.Empty(t, sender.stderr.String(), "no cut so far")
	follower := launch(t, nutc(t, "decoder", "follow", "talk", "--from", address, "--tls-ca", certificate, "--token-file", followToken, "--start", "279", "--raw", "s16le"))
	awaitThat(t, "the follower", func() bool { return len(follower.stdout.String()) == 2*8000 })

	receivers[slices.IndexFunc(receivers, func(r *process) bool { return strings.Contains(r.stderr.String(), "started") })].kill()
	sender.write(input[wavHeaderSize+2*first:])
	awaitThat(t, "the follower", func() bool { return len(follower.stdout.String()) == 2*21*8000 })
	sender.writeLast(nil)
	assert.Positive(t, sender.summary().Reconnects)
	requireReceived(t, input, dir, "talk.wav")
	follower.exitsWith(0)
	assert.True(t, strings.HasSuffix(string(input), follower.stdout.String()))
}
