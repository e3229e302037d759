package remote

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"

	"github.com/nutc/nutc/codec"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A Receiver is a gRPC server that takes streams from a [Sender], and shows them to
// those who [Follow]. It also offers the standard health and reflection services,
// which need no token.
type Receiver struct {
	options     ReceiverOptions
	listener    net.Listener
	folder      *folder // nil without a Dir
	roster      *roster
	ip          net.IP
	credentials atomic.Pointer[Credentials]
	disk        *diskHealth
	followers   atomic.Int64
	// A connection gets a ping after this long without a frame, and is dropped after
	// twice as long without a byte.
	quiet time.Duration

	running context.Context
	stop    context.CancelCauseFunc
	counts  struct{ finished, resumed, refused, failed, packets, bytes, samples atomic.Int64 }
}

// ReceiverStats count what a [Receiver] has done.
type ReceiverStats struct {
	// Active is the streams that hold a place now.
	Active int64
	// Finished streams arrived whole. Refused ones were not let in, and Failed
	// ones were stopped by an error. Resumed counts calls that carried one on.
	Finished, Refused, Failed, Resumed int64
	// Packets were decoded, with this many bytes of payload and samples.
	Packets, PayloadBytes, Samples int64
}

// Listen opens a receiver at address, which is HOST:PORT. Port 0 picks a free one.
// Call [Receiver.Serve] next.
func Listen(address string, o ReceiverOptions) (*Receiver, error) {
	if err := o.resolve(); err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	local, err := net.ResolveTCPAddr("tcp", address)
	if err == nil && !o.credentials().protects(local.IP) && !o.Insecure {
		err = fmt.Errorf("other computers could reach %q without TLS and authentication, and %w", address, ErrInsecure)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	r := &Receiver{options: o, ip: local.IP, disk: newDiskHealth(o.Logger), quiet: 25 * time.Second}
	r.credentials.Store(o.credentials())
	if r.listener, err = net.ListenTCP("tcp", local); err != nil {
		return nil, err
	}
	if o.Dir != "" {
		if r.folder, err = openFolder(o.Dir); err != nil {
			return nil, errors.Join(fmt.Errorf("cannot keep streams in %s: %w", o.Dir, err), r.listener.Close())
		}
		r.disk.probe(r.folder)
	}
	r.running, r.stop = context.WithCancelCause(context.Background())
	r.roster = newRoster(&r.options, r.stop)
	return r, nil
}

// Addr returns the address that r listens at, as HOST:PORT.
func (r *Receiver) Addr() string { return r.listener.Addr().String() }

// Stats may be called at any time.
func (r *Receiver) Stats() ReceiverStats {
	c := &r.counts
	return ReceiverStats{
		Active: int64(r.roster.size()), Finished: c.finished.Load(), Refused: c.refused.Load(), Failed: c.failed.Load(),
		Resumed: c.resumed.Load(), Packets: c.packets.Load(), PayloadBytes: c.bytes.Load(), Samples: c.samples.Load(),
	}
}

// LastPackets returns when each unfinished stream last had a packet, by its name.
// With a Dir, that covers streams whose senders are away or at other receivers.
func (r *Receiver) LastPackets() map[string]time.Time {
	if r.folder == nil {
		return r.roster.lastPackets()
	}
	times := map[string]time.Time{}
	for _, k := range r.folder.streams() {
		if info, err := r.folder.root.Stat(k.journalFile()); err == nil {
			times[k.name] = info.ModTime()
		}
	}
	return times
}

var errStopping = withCode(codes.Unavailable, errors.New("the receiver is stopping"))

// Serve takes streams until ctx is done. Then it makes safe what has arrived, waits
// for the callbacks, tells the senders to try again, and returns nil. With Once it
// also returns when its stream has ended, with an error unless that was whole.
// It can be called only once.
func (r *Receiver) Serve(ctx context.Context) error {
	server := r.newServer()
	nutcv1.RegisterReceiverServiceServer(server, service{Receiver: r})
	nutcv1.RegisterFollowServiceServer(server, followService{Receiver: r})
	grpc_health_v1.RegisterHealthServer(server, r.disk)
	registerReflection(server)

	var tasks sync.WaitGroup
	tasks.Go(func() { r.stop(server.Serve(watchedListener{r.listener, 2 * r.quiet})) })
	if r.folder != nil {
		tasks.Go(func() { r.disk.watch(r.running, r.folder) })
	}
	if r.folder != nil && !r.options.Once {
		tasks.Go(r.finishLeftovers)
	}
	if r.options.Rotate.isOn() && !r.options.Once {
		tasks.Go(r.rotateAbsent)
	}
	select {
	case <-ctx.Done():
		r.stop(nil)
	case <-r.running.Done():
	}

	r.disk.Shutdown()
	cutOff := time.AfterFunc(hangUpTimeout, server.Stop) // a dead link never takes its leave
	server.GracefulStop()
	cutOff.Stop()
	tasks.Wait()
	r.roster.close()
	if r.folder != nil {
		_ = r.folder.root.Close() // it is only a handle to the folder
	}
	if err := context.Cause(r.running); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (r *Receiver) newServer() *grpc.Server {
	const spareCalls = 64
	limits := r.options.Limits
	options := []grpc.ServerOption{
		grpc.ForceServerCodecV2(requestCodec{encoding.GetCodecV2(proto.Name)}),
		grpc.MaxRecvMsgSize(limits.MessageBytes),
		// A load balancer may put every stream on one connection, and those over
		// the limit are to be refused, not queued.
		grpc.MaxConcurrentStreams(uint32(min(limits.Streams, math.MaxInt32)) + spareCalls),
		grpc.MaxHeaderListSize(64 << 10),
		grpc.WriteBufferSize(4 * maxBatch), // a batch of commits has many connections hold one at once
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(16 * window),
		grpc.ConnectionTimeout(2 * time.Minute),
		// The listener drops dead connections. gRPC only provokes a sign of life.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: r.quiet, Timeout: 24 * time.Hour, MaxConnectionIdle: max(limits.Idle, 2*r.quiet)}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
		grpc.WaitForHandlers(true),
	}
	if r.options.TLS != nil {
		options = append(options, grpc.Creds(reloadingTLS{credentials.NewTLS(r.options.TLS), r}))
	}
	return grpc.NewServer(options...)
}

// service keeps the gRPC method out of a Receiver's own.
type service struct {
	nutcv1.UnimplementedReceiverServiceServer
	*Receiver
}

func (s service) Transmit(stream nutcv1.ReceiverService_TransmitServer) error {
	return s.answer(stream)
}
