package remote

import (
	"context"
	"errors"
	"flag"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/nutc/nutc/codec"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "8") // as a default, since these tests mostly wait
	goleak.VerifyTestMain(m)
}

const (
	packetFrames = 160
	// patience bounds every wait. Only a failing test uses it up.
	patience = 30 * time.Second
)

var (
	mono     = codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	lossless = SenderOptions{Coding: codec.Options{Target: codec.Lossless()}}
)

func tone(frames int) []float64 {
	noise := rand.New(rand.NewPCG(1, 2))
	samples := make([]float64, frames)
	for i := range samples {
		samples[i] = math.Round(6000*math.Sin(float64(i)/7) + 50*noise.NormFloat64())
	}
	return samples
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, patience, time.Millisecond)
}

// A station is a running receiver whose connections can be cut.
type station struct {
	*Receiver
	net.Listener
	cancel context.CancelFunc
	result func() error // waits for Serve

	mu    sync.Mutex
	conns []net.Conn
}

func start(t *testing.T, o ReceiverOptions) *station { return startAt(t, "127.0.0.1:0", o) }

func startAt(t *testing.T, address string, o ReceiverOptions) *station {
	t.Helper()
	return startWith(t, address, o, func(*Receiver) {})
}

func startWith(t *testing.T, address string, o ReceiverOptions, adjust func(*Receiver)) *station {
	t.Helper()
	r, err := Listen(address, o)
	require.NoError(t, err)
	adjust(r)
	ctx, cancel := context.WithCancel(t.Context())
	served := make(chan error, 1)
	s := &station{Receiver: r, Listener: r.listener, cancel: cancel, result: sync.OnceValue(func() error { return <-served })}
	r.listener = s
	go func() { served <- r.Serve(ctx) }()
	t.Cleanup(func() { _ = s.result() })
	return s
}

func (s *station) Addr() net.Addr  { return s.Listener.Addr() }
func (s *station) address() string { return s.Addr().String() }

func (s *station) Accept() (net.Conn, error) {
	conn, err := s.Listener.Accept()
	if err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.conns = append(s.conns, conn)
	}
	return conn, err
}

func (s *station) cut() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, conn := range s.conns {
		_ = conn.Close()
	}
	s.conns = nil
}

func (s *station) stop(t *testing.T) {
	t.Helper()
	s.cancel()
	require.NoError(t, s.result())
}

func (s *station) sender(t *testing.T, name string, o SenderOptions) *Sender {
	t.Helper()
	sender, err := NewSender(t.Context(), s.address(), name, mono, o)
	require.NoError(t, err)
	t.Cleanup(func() { <-sender.Done() })
	return sender
}

func send(sender *Sender, samples []float64) error {
	for packet := range slices.Chunk(samples, packetFrames*sender.channels) {
		if err := sender.Send(packet); err != nil {
			return err
		}
	}
	return nil
}

func sendAll(sender *Sender, samples []float64) error {
	if err := send(sender, samples); err != nil {
		return err
	}
	return sender.Close()
}

// A tape records one stream's deliveries, and fails on any out of place.
type tape struct {
	mu      sync.Mutex
	samples []float64
}

func (p *tape) deliver(s Stream, frame int64, samples []float64) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if int(frame)*s.Format.Channels != len(p.samples) {
		return errors.New("a packet is lost or doubled")
	}
	p.samples = append(p.samples, samples...)
	return nil
}

func (p *tape) played() []float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.samples)
}

// decodeFile returns a stream's samples, and whether it is whole.
func decodeFile(t *testing.T, path string) (samples []float64, whole bool) {
	t.Helper()
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close() //nolint:errcheck // it is only read
	whole = true
	decoder, err := codec.NewDecoder(file, codec.DecoderOptions{Salvage: func(*codec.DamageError) { whole = false }})
	require.NoError(t, err)
	for buffer := make([]float64, 4096); ; {
		n, err := decoder.Read(buffer)
		if errors.Is(err, io.EOF) {
			return samples, whole
		}
		require.NoError(t, err)
		samples = append(samples, buffer[:n]...)
	}
}

func requireFile(t *testing.T, path string, want []float64) {
	t.Helper()
	got, whole := decodeFile(t, path)
	require.True(t, whole, "%s is not whole", path)
	require.True(t, slices.Equal(want, got), "%s has other samples: %d, for %d sent", path, len(got), len(want))
}

// A script is a stream encoded in advance, for tests that speak the protocol themselves.
type script struct {
	open    *nutcv1.Open
	samples []float64
	packets [][]byte
}

func newScript(t *testing.T, name string, packets int) *script {
	t.Helper()
	encoder, err := codec.NewPacketEncoder(mono, lossless.Coding)
	require.NoError(t, err)
	s := &script{open: &nutcv1.Open{Name: name, Id: []byte("0123456789abcdef"), Header: encoder.Header()}, samples: tone(packets * packetFrames)}
	for samples := range slices.Chunk(s.samples, packetFrames) {
		packet, err := encoder.Encode(nil, samples)
		require.NoError(t, err)
		s.packets = append(s.packets, packet)
	}
	return s
}

// part returns the request with packets from one index up to another.
func (s *script) part(from, to int) *nutcv1.TransmitRequest {
	return &nutcv1.TransmitRequest{Sequence: uint64(from * packetFrames), Packets: s.packets[from:to], End: to == len(s.packets)}
}

type rawCall struct {
	nutcv1.ReceiverService_TransmitClient
	t      *testing.T
	hangUp func()
}

// call starts a call and sends some requests.
func (s *station) call(t *testing.T, requests ...*nutcv1.TransmitRequest) rawCall {
	t.Helper()
	conn, err := grpc.NewClient(s.address(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	c := rawCall{t: t, hangUp: func() { cancel(); _ = conn.Close() }}
	t.Cleanup(c.hangUp)
	c.ReceiverService_TransmitClient, err = nutcv1.NewReceiverServiceClient(conn).Transmit(ctx)
	require.NoError(t, err)
	for _, request := range requests {
		_ = c.Send(request) // a refusal shows in Recv
	}
	return c
}

// open starts a call that must be accepted, and returns the index of the packet that is due.
func (s *station) open(t *testing.T, open *nutcv1.Open) (rawCall, int) {
	t.Helper()
	c := s.call(t, &nutcv1.TransmitRequest{Open: open})
	return c, int(c.until(func(r *nutcv1.TransmitResponse) bool { return r.GetAccepted() != nil }).GetSafe()) / packetFrames
}

func (c rawCall) until(wanted func(*nutcv1.TransmitResponse) bool) *nutcv1.TransmitResponse {
	c.t.Helper()
	for {
		response, err := c.Recv()
		require.NoError(c.t, err)
		if wanted(response) {
			return response
		}
	}
}

// deliver sends a request, and waits until it is acknowledged.
func (c rawCall) deliver(request *nutcv1.TransmitRequest) {
	c.t.Helper()
	require.NoError(c.t, c.Send(request))
	end := request.GetSequence() + uint64(len(request.GetPackets())*packetFrames)
	c.until(func(r *nutcv1.TransmitResponse) bool {
		return r.GetComplete() || !request.GetEnd() && r.GetSafe() == end
	})
}

// outcome waits for the call's status.
func (c rawCall) outcome() error {
	for {
		if _, err := c.Recv(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
