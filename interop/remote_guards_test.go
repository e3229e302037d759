package interop

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/shared"
)

// selfSigned returns the files of a certificate for loopback, which is its own authority.
func selfSigned(t *testing.T, name string) (certificate, key string) {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	template.Subject.CommonName = name
	signed, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	require.NoError(t, err)
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	return saveInput(t, name+".pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})),
		saveInput(t, name+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}))
}

func TestRemoteAdmitsOnlyTheRightCredentials(t *testing.T) {
	t.Parallel()
	server, serverKey := selfSigned(t, "receiver")
	client, clientKey := selfSigned(t, "sender")
	impostor, impostorKey := selfSigned(t, "sender")
	dir, input, token := t.TempDir(), talkWAV(t, 0.1), saveInput(t, "token", []byte("open-sesame\n"))
	path := saveInput(t, "talk.wav", input)
	receiver := startReceiver(t, "--dir", dir, "--tls-cert", server, "--tls-key", serverKey, "--tls-ca", client, "--token-file", token)
	sending := func(args ...[]string) *exec.Cmd {
		return nutc(t, "encoder", append([]string{"send", path, "--to", receiver.address, "--lossless"}, slices.Concat(args...)...)...)
	}
	trust, identity, bearer := []string{"--tls-ca", server}, []string{"--tls-cert", client, "--tls-key", clientKey}, []string{"--token-file", token}

	for want, cmd := range map[string]*exec.Cmd{
		"a token is needed .Unauthenticated":  sending(trust, identity),
		"the token is wrong .Unauthenticated": sending(trust, identity, []string{"--token-file", saveInput(t, "token", []byte("open-barley"))}),
		"failed to verify certificate":        sending([]string{"--tls-ca", impostor}, identity, bearer),
		"certificate required":                sending(trust, bearer),
		"remote error: tls: .*certificate":    sending(trust, []string{"--tls-cert", impostor, "--tls-key", impostorKey}, bearer),
		"does the receiver want TLS":          sending(bearer, []string{"--retry", "0"}),
	} {
		r := run(t, cmd)
		assert.Equal(t, 1, r.status, want)
		assert.Regexp(t, want, r.stderr)
		assert.NotContains(t, r.stderr, "after 1m", "a refusal is not to be retried")
	}
	assert.Equal(t, []string{".nutc"}, namesIn(t, dir))

	admitted := sending(trust, identity)
	admitted.Env = append(admitted.Env, "NUTC_TOKEN=open-sesame")
	assert.Zero(t, run(t, admitted).status)
	requireReceived(t, input, dir, "talk.wav")
	assert.NotContains(t, receiver.stderr.String(), "open-")
}

func TestRemoteLimits(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), talkWAV(t, 1)
	path := saveInput(t, "talk.wav", input)
	stereo := saveInput(t, "stereo.wav", loopedWAV(t, codec.Format{Rate: 8000, Channels: 2, Encoding: codec.Integer, Bits: 16}, []float64{1, 2}, 10))
	receiver := startReceiver(t, "--dir", dir, "--max-channels", "1", "--max-packet-samples", "4000", "--max-message-bytes", "1000")
	refused := func(receiver *process, want string, args ...string) {
		t.Helper()
		r := run(t, nutc(t, "encoder", append([]string{"send", "--to", receiver.address}, args...)...))
		assert.Equal(t, 1, r.status)
		assert.Regexp(t, want+`.*\(ResourceExhausted\)`, r.stderr)
	}
	refused(receiver, "2 channels are over the limit of 1", stereo)
	refused(receiver, "4001 samples is over the limit of 4000", path, "--packet", "4001", "--snr", "3")
	refused(receiver, "larger than max", path, "--packet", "4000", "--lossless", "--name", "large")
	// A refusal leaves the name free, and packets that share a message keep to its limit.
	succeed(t, "encoder", "send", path, "--to", receiver.address, "--lossless")
	requireReceived(t, input, dir, "talk.wav")

	single := startReceiver(t, "--dir", t.TempDir(), "--max-streams", "1")
	startSender(t, single.address).write(input[:1000])
	single.says("started")
	refused(single, "limit on streams", path, "--name", "second")

	impatient := startReceiver(t, "--dir", t.TempDir(), "--max-idle", "500ms")
	idler := startSender(t, impatient.address)
	idler.write(input[:1000])
	impatient.says("DeadlineExceeded.*idle for the limit of 500ms")
	idler.writeLast(input[1000:])
	assert.Positive(t, idler.summary().Reconnects)
}

func TestRemoteAnswersGrpcurl(t *testing.T) {
	t.Parallel()
	grpcurl := shared.Tool(t, "grpcurl")
	receiver := startReceiver(t, "--dir", t.TempDir(), "--token-file", saveInput(t, "token", []byte("open-sesame")))
	ask := func(request string, args ...string) result {
		return run(t, exec.CommandContext(t.Context(), grpcurl, append([]string{"-plaintext", "-d", request, receiver.address}, args...)...))
	}
	assert.Contains(t, ask("", "list").stdout, "nutc.v1.ReceiverService\n")
	assert.Contains(t, ask("", "describe", "nutc.v1.ReceiverService").stdout, "rpc Transmit")
	assert.Contains(t, ask("", "describe").stdout, "grpc.reflection.v1alpha.ServerReflection is a service")
	assert.Contains(t, ask("", "describe", "nutc.v1.Nothing").stderr, "not found")
	older := ask(`{"file_by_filename": "nutc/v1/follow.proto"}`, "grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
	assert.Contains(t, older.stdout, "fileDescriptorProto")
	for _, request := range []string{"{}", `{"service": "nutc.v1.ReceiverService"}`} {
		assert.Contains(t, ask(request, "grpc.health.v1.Health/Check").stdout, `"SERVING"`)
	}
	assert.Contains(t, ask("{}", "nutc.v1.ReceiverService/Transmit").stderr, "Unauthenticated")
}
