package interop

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/demo"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

const (
	loadPeriod  = 20 * time.Millisecond
	loadFrames  = 160
	loadPackets = 500
	loadTick    = 2 * time.Millisecond // how often the packets that are due are sent
	// Streams start in this many turns, a packet apart, and have this many signals.
	// So no two of 1,000 send the same packet at once, which a CPU would learn.
	loadTurns, loadSignals = 50, 20
)

// A streamLoad is many real-time streams of 8 kHz speech, dealt out over some
// connections. Their packets are spread evenly over the 20 ms, and each is a message
// and a TCP segment of its own.
//
// Real senders have their own CPUs. So that these take little of the receiver's, their
// HTTP/2 frames are made beforehand, and one goroutine writes those that are due.
type streamLoad struct {
	epoch   time.Time
	signals [loadSignals][][]byte // each packet as a frame
	width   int                   // how many connections there are to be
	conns   []*loadConn
	streams []*loadStream
}

type loadConn struct {
	net.Conn
	responses *http2.Framer
	streams   []*loadStream
}

type loadStream struct {
	unread bytes.Buffer
	safe   []time.Duration // when each packet was acknowledged, since the epoch
}

// openStreamLoad returns once a receiver has accepted every stream.
func openStreamLoad(b *testing.B, address string, streams, conns int) *streamLoad {
	var header []byte
	l := &streamLoad{width: conns}
	for i := range l.signals {
		header, l.signals[i] = codeSpeech(b, 1001*i)
	}
	for i := range streams {
		if i < conns {
			l.conns = append(l.conns, dialLoad(b, address))
		}
		s, c := &loadStream{safe: make([]time.Duration, 0, loadPackets)}, l.conns[i%conns]
		l.streams, c.streams = append(l.streams, s), append(c.streams, s)
		open := &nutcv1.Open{Name: strconv.Itoa(i), Id: fmt.Appendf(nil, "%016d", i), Header: header, KeepaliveMillis: 2500}
		l.send(b, i, callFrame(b), dataFrame(b, &nutcv1.TransmitRequest{Open: open}))
	}
	for _, c := range l.conns {
		require.NoError(b, c.readUntil(func(_ *loadStream, r *nutcv1.TransmitResponse) bool { return r.GetAccepted() != nil }))
	}
	return l
}

// dialLoad starts HTTP/2. A receiver that keeps up never lets its flow-control windows
// close, so they are ignored.
func dialLoad(b *testing.B, address string) *loadConn {
	conn, err := net.Dial("tcp", address)
	require.NoError(b, err)
	b.Cleanup(func() { _ = conn.Close() })
	frames := http2.NewFramer(conn, conn)
	frames.SetReuseFrames()
	_, err = io.WriteString(conn, http2.ClientPreface)
	require.NoError(b, errors.Join(err, conn.SetDeadline(time.Now().Add(2*time.Minute)), frames.WriteSettings(), frames.WriteSettingsAck()))
	return &loadConn{Conn: conn, responses: frames}
}

// codeSpeech codes the demo's recording, round and round from some sample.
func codeSpeech(b *testing.B, from int) (header []byte, frames [][]byte) {
	format, speech, err := demo.Sample()
	require.NoError(b, err)
	encoder, err := codec.NewPacketEncoder(format, codec.Options{Target: codec.MaxError(50)})
	require.NoError(b, err)
	speech = slices.Repeat(speech, (from+loadPackets*loadFrames)/len(speech)+1)[from:]
	for i := range loadPackets {
		packet, err := encoder.Encode(nil, speech[i*loadFrames:][:loadFrames])
		require.NoError(b, err)
		frames = append(frames, dataFrame(b, &nutcv1.TransmitRequest{Sequence: uint64(i * loadFrames), Packets: [][]byte{packet}}))
	}
	return encoder.Header(), frames
}

// A gRPC message starts with a flag and its length.
const messageHead = 5

func dataFrame(b *testing.B, request *nutcv1.TransmitRequest) []byte {
	message, err := proto.MarshalOptions{}.MarshalAppend(binary.BigEndian.AppendUint32([]byte{0}, uint32(proto.Size(request))), request)
	require.NoError(b, err)
	var frame bytes.Buffer
	require.NoError(b, http2.NewFramer(&frame, nil).WriteData(1, false, message))
	return frame.Bytes()
}

func callFrame(b *testing.B) []byte {
	var fields, frame bytes.Buffer
	encoder := hpack.NewEncoder(&fields)
	for _, field := range [][2]string{
		{":method", "POST"}, {":scheme", "http"}, {":authority", "localhost"},
		{":path", nutcv1.ReceiverService_Transmit_FullMethodName}, {"content-type", "application/grpc"},
	} {
		require.NoError(b, encoder.WriteField(hpack.HeaderField{Name: field[0], Value: field[1]}))
	}
	require.NoError(b, http2.NewFramer(&frame, nil).WriteHeaders(http2.HeadersFrameParam{StreamID: 1, BlockFragment: fields.Bytes(), EndHeaders: true}))
	return frame.Bytes()
}

// address makes a frame a stream's, and returns that stream's connection.
func (l *streamLoad) address(frame []byte, stream int) (conn int) {
	const idOffset = 5
	binary.BigEndian.PutUint32(frame[idOffset:], uint32(stream/l.width*2+1))
	return stream % l.width
}

func (l *streamLoad) send(b *testing.B, stream int, frames ...[]byte) {
	for _, frame := range frames {
		_, err := l.conns[l.address(frame, stream)].Write(frame)
		require.NoError(b, err)
	}
}

// readUntil reads responses until each stream has had the one that it waits for.
func (c *loadConn) readUntil(wanted func(*loadStream, *nutcv1.TransmitResponse) bool) error {
	response, satisfied := new(nutcv1.TransmitResponse), map[*loadStream]bool{}
	for len(satisfied) < len(c.streams) {
		frame, err := c.responses.ReadFrame()
		if headers, ok := frame.(*http2.HeadersFrame); err != nil || ok && headers.StreamEnded() {
			return errors.Join(errors.New("the receiver has ended a call"), err)
		}
		data, ok := frame.(*http2.DataFrame)
		if !ok {
			continue
		}
		s := c.streams[data.StreamID/2]
		for s.unread.Write(data.Data()); s.unread.Len() >= messageHead; {
			size := messageHead + int(binary.BigEndian.Uint32(s.unread.Bytes()[1:]))
			if s.unread.Len() < size {
				break
			}
			if err := proto.Unmarshal(s.unread.Next(size)[messageHead:], response); err != nil {
				return err
			} else if wanted(s, response) {
				satisfied[s] = true
			}
		}
	}
	return nil
}

// due returns when a packet's last sample is recorded.
func (l *streamLoad) due(stream, packet int) time.Duration {
	return loadPeriod*time.Duration(packet+stream%loadTurns) + loadPeriod*time.Duration(stream)/time.Duration(len(l.streams))
}

// run sends every packet, and returns once all are on the receiver's disk.
func (l *streamLoad) run(b *testing.B) {
	l.epoch = time.Now()
	var readers errgroup.Group
	for _, c := range l.conns {
		readers.Go(func() error {
			return c.readUntil(func(s *loadStream, r *nutcv1.TransmitResponse) bool {
				for now := time.Since(l.epoch); len(s.safe) < int(r.GetSafe())/loadFrames; {
					s.safe = append(s.safe, now)
				}
				return len(s.safe) == loadPackets
			})
		})
	}
	writer, now := newBatchWriter(b, l.conns), time.Duration(0)
	for round := range loadPackets + loadTurns {
		for i := range l.streams {
			packet := round - i%loadTurns
			if packet < 0 || packet >= loadPackets {
				continue
			}
			if due := l.due(i, packet); due > now {
				writer.flush()
				time.Sleep(max(due, now+loadTick) - time.Since(l.epoch))
				now = time.Since(l.epoch)
			}
			frame := l.signals[i/loadTurns%loadSignals][packet]
			writer.write(l.address(frame, i), frame)
		}
	}
	writer.flush()
	require.NoError(b, readers.Wait())
}

// finish ends all the streams at once, and waits for their files.
func (l *streamLoad) finish(b *testing.B) {
	end := dataFrame(b, &nutcv1.TransmitRequest{Sequence: loadPackets * loadFrames, End: true})
	for i := range l.streams {
		l.send(b, i, end)
	}
	for _, c := range l.conns {
		require.NoError(b, c.readUntil(func(_ *loadStream, r *nutcv1.TransmitResponse) bool { return r.GetComplete() }))
	}
}
