package interop

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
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
	// Streams start in this many turns, a packet apart, and have this many signals.
	// So no two of 1,000 send the same packet at once, which a CPU would learn.
	loadTurns, loadSignals = 50, 20
)

// A streamLoad is many real-time streams of 8 kHz speech, each with its own
// connection. Their packets are spread evenly over the 20 ms, and each is a message.
//
// Real senders have their own CPUs. So that these take little of the receiver's, their
// HTTP/2 frames are made beforehand, and one goroutine writes them all.
type streamLoad struct {
	epoch   time.Time
	streams []*loadStream
}

type loadStream struct {
	net.Conn
	responses *http2.Framer
	unread    bytes.Buffer
	packets   [][]byte                   // as frames
	safe      [loadPackets]time.Duration // when each was acknowledged, since the epoch
}

// openStreamLoad returns once a receiver has accepted every stream.
func openStreamLoad(b *testing.B, address string, streams int) *streamLoad {
	var header []byte
	var signals [loadSignals][][]byte
	for i := range signals {
		header, signals[i] = codeSpeech(b, 1001*i)
	}
	l := new(streamLoad)
	for i := range streams {
		conn, err := net.Dial("tcp", address)
		require.NoError(b, err)
		b.Cleanup(func() { _ = conn.Close() })
		require.NoError(b, conn.SetDeadline(time.Now().Add(2*time.Minute)))
		s := &loadStream{Conn: conn, responses: http2.NewFramer(nil, conn), packets: signals[i/loadTurns%loadSignals]}
		s.responses.SetReuseFrames()
		s.open(b, &nutcv1.Open{Name: strconv.Itoa(i), Id: fmt.Appendf(nil, "%016d", i), Header: header, KeepaliveMillis: 2500})
		l.streams = append(l.streams, s)
	}
	for _, s := range l.streams {
		require.NoError(b, s.readUntil(func(r *nutcv1.TransmitResponse) bool { return r.GetAccepted() != nil }))
	}
	return l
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

// open starts the call. All of it fits in the flow-control windows, so those are ignored.
func (s *loadStream) open(b *testing.B, open *nutcv1.Open) {
	var fields bytes.Buffer
	encoder := hpack.NewEncoder(&fields)
	for _, field := range [][2]string{
		{":method", "POST"}, {":scheme", "http"}, {":authority", "localhost"},
		{":path", nutcv1.ReceiverService_Transmit_FullMethodName}, {"content-type", "application/grpc"},
	} {
		require.NoError(b, encoder.WriteField(hpack.HeaderField{Name: field[0], Value: field[1]}))
	}
	start := bytes.NewBufferString(http2.ClientPreface)
	frames := http2.NewFramer(start, nil)
	require.NoError(b, errors.Join(frames.WriteSettings(), frames.WriteSettingsAck(),
		frames.WriteHeaders(http2.HeadersFrameParam{StreamID: 1, BlockFragment: fields.Bytes(), EndHeaders: true})))
	_, err := s.Write(append(start.Bytes(), dataFrame(b, &nutcv1.TransmitRequest{Open: open})...))
	require.NoError(b, err)
}

func (s *loadStream) readUntil(wanted func(*nutcv1.TransmitResponse) bool) error {
	for response := new(nutcv1.TransmitResponse); ; {
		if head := s.unread.Bytes(); len(head) >= messageHead {
			if size := messageHead + int(binary.BigEndian.Uint32(head[1:])); len(head) >= size {
				if err := proto.Unmarshal(s.unread.Next(size)[messageHead:], response); err != nil || wanted(response) {
					return err
				}
				continue
			}
		}
		frame, err := s.responses.ReadFrame()
		if err != nil {
			return err
		}
		switch frame := frame.(type) {
		case *http2.DataFrame:
			s.unread.Write(frame.Data())
		case *http2.HeadersFrame:
			if frame.StreamEnded() {
				return errors.New("the receiver has ended a call")
			}
		}
	}
}

// due returns when a packet's last sample is recorded.
func (l *streamLoad) due(stream, packet int) time.Duration {
	return loadPeriod*time.Duration(packet+stream%loadTurns) + loadPeriod*time.Duration(stream)/time.Duration(len(l.streams))
}

// run sends every packet, and returns once all are on the receiver's disk.
func (l *streamLoad) run(b *testing.B) {
	l.epoch = time.Now()
	var readers errgroup.Group
	for _, s := range l.streams {
		readers.Go(func() error {
			packet := 0
			return s.readUntil(func(r *nutcv1.TransmitResponse) bool {
				for now := time.Since(l.epoch); packet < int(r.GetSafe())/loadFrames; packet++ {
					s.safe[packet] = now
				}
				return packet == loadPackets
			})
		})
	}
	for round := range loadPackets + loadTurns {
		for i, s := range l.streams {
			if packet := round - i%loadTurns; 0 <= packet && packet < loadPackets {
				if early := l.due(i, packet) - time.Since(l.epoch); early > 0 {
					time.Sleep(max(early, time.Millisecond))
				}
				if _, err := s.Write(s.packets[packet]); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
	require.NoError(b, readers.Wait())
}

// finish ends all the streams at once, and waits for their files.
func (l *streamLoad) finish(b *testing.B) {
	end := dataFrame(b, &nutcv1.TransmitRequest{Sequence: loadPackets * loadFrames, End: true})
	for _, s := range l.streams {
		_, err := s.Write(end)
		require.NoError(b, err)
	}
	for _, s := range l.streams {
		require.NoError(b, s.readUntil((*nutcv1.TransmitResponse).GetComplete))
	}
}
