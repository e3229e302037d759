package remote

import (
	"errors"
	"io"
	"net"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/grpc/status"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

func TestANameWhoseFirstAddressIsSilent(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer silent.Close() //nolint:errcheck // nothing was accepted
	s := start(t, ReceiverOptions{Dir: t.TempDir()})
	names := manual.NewBuilderWithScheme("dns")
	names.InitialState(resolver.State{Addresses: []resolver.Address{{Addr: silent.Addr().String()}, {Addr: s.address()}}})
	l := &link{address: "localhost:7726", retry: -1, dialing: []grpc.DialOption{grpc.WithResolvers(names)}}
	require.NoError(t, l.resolve())

	box := newOutbox("talk", newScript(t, "talk", 1).open.GetHeader(), &SenderOptions{Buffer: 1})
	box.backlog.end(finished)
	require.NoError(t, box.deliver(t.Context(), l), "the one attempt is to reach the second address")
}

// A trickle is a connection that lets so few bytes in that a frame takes long.
type trickle struct{ net.Conn }

func (c trickle) Read(p []byte) (int, error) {
	time.Sleep(10 * time.Millisecond)
	return c.Conn.Read(p[:min(len(p), 40)])
}

type trickleListener struct{ net.Listener }

func (l trickleListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return trickle{conn}, err
}

func TestAMessageMayOutlastEveryTimeoutOfTheReceiver(t *testing.T) {
	t.Parallel()
	dir, signal := t.TempDir(), tone(14_000) // one message of about 3.5 s
	s := startWith(t, "127.0.0.1:0", ReceiverOptions{Dir: dir, Limits: Limits{Idle: time.Second}}, func(r *Receiver) {
		r.listener, r.quiet = trickleListener{r.listener}, time.Second
	})
	options := lossless
	options.Retry = -1
	sender := s.sender(t, "talk", options)
	require.NoError(t, sender.Send(signal))
	require.NoError(t, sender.Close())
	assert.Zero(t, sender.Stats().Reconnects)
	requireFile(t, filepath.Join(dir, "talk.nutc"), signal)
}

func TestAReceiverDropsASilentConnection(t *testing.T) {
	t.Parallel()
	s := startWith(t, "127.0.0.1:0", ReceiverOptions{Dir: t.TempDir()}, func(r *Receiver) { r.quiet = 50 * time.Millisecond })
	conn, err := net.Dial("tcp", s.address())
	require.NoError(t, err)
	defer conn.Close() //nolint:errcheck // nothing was written
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.Copy(io.Discard, conn)
	assert.NoError(t, err)
}

// A tease accepts every call and keeps it alive for a while, but acknowledges nothing.
type tease struct {
	nutcv1.UnimplementedReceiverServiceServer
}

func (tease) Transmit(stream nutcv1.ReceiverService_TransmitServer) error {
	_ = stream.Send(&nutcv1.TransmitResponse{Accepted: &nutcv1.Accepted{MaxMessageBytes: 1000}})
	for range 2 { // the opening and a packet
		if _, err := stream.Recv(); err != nil {
			return err
		}
	}
	_ = stream.Send(new(nutcv1.TransmitResponse))
	return status.Error(codes.Unavailable, "not now")
}

func TestAttemptsThatGetNothingThroughUseUpTheRetry(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := grpc.NewServer()
	nutcv1.RegisterReceiverServiceServer(server, tease{})
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) })
	defer serving.Wait()
	defer server.Stop()

	sender, err := NewSender(t.Context(), listener.Addr().String(), "talk", mono, SenderOptions{Retry: 200 * time.Millisecond})
	require.NoError(t, err)
	require.NoError(t, sender.Send(tone(160)))
	select {
	case <-sender.Done():
	case <-time.After(patience):
		require.FailNow(t, "the sender never gave up")
	}
	assert.ErrorContains(t, sender.Close(), "gave up")
}

func TestWhatIsWorthRetrying(t *testing.T) {
	cause := errors.New("no")
	// For a new stream and for one that has been accepted, with a limit on retrying and with none.
	for want, failures := range map[[4]bool][]error{
		{true, true, true, true}:     {withCode(codes.Unavailable, cause), withCode(codes.Internal, cause)},
		{false, true, true, true}:    {withCode(codes.Unimplemented, gatewayError{cause}), withCode(codes.ResourceExhausted, cause)},
		{false, true, false, true}:   {withCode(codes.Unauthenticated, gatewayError{cause}), withCode(codes.PermissionDenied, gatewayError{cause})},
		{false, false, false, true}:  {withCode(codes.FailedPrecondition, cause)},
		{false, false, false, false}: {withCode(codes.Unauthenticated, cause), withCode(codes.AlreadyExists, cause), withCode(codes.DataLoss, cause)},
	} {
		for _, err := range failures {
			var got [4]bool
			for i := range got {
				r := retrier{link: &link{retry: []time.Duration{time.Minute, Forever}[i/2]}}
				got[i] = r.worthRetrying(outcome{err: err, known: i%2 == 1})
			}
			assert.Equal(t, want, got, status.Code(err))
		}
	}
}
