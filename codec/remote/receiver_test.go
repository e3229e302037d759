package remote

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

type requests = []*nutcv1.TransmitRequest

func TestBreachesOfTheProtocol(t *testing.T) {
	t.Parallel()
	talk := newScript(t, "talk", 3)
	opening := func(change func(*nutcv1.Open)) *nutcv1.TransmitRequest {
		open := &nutcv1.Open{Name: "talk", Id: talk.open.GetId(), Header: talk.open.GetHeader()}
		change(open)
		return &nutcv1.TransmitRequest{Open: open}
	}
	open := opening(func(*nutcv1.Open) {})
	for name, c := range map[string]struct {
		requests requests
		want     codes.Code
	}{
		"no open":       {requests{talk.part(0, 1)}, codes.InvalidArgument},
		"two opens":     {requests{open, open}, codes.InvalidArgument},
		"empty request": {requests{open, {}}, codes.InvalidArgument},
		"short id":      {requests{opening(func(o *nutcv1.Open) { o.Id = o.GetId()[1:] })}, codes.InvalidArgument},
		"bad header":    {requests{opening(func(o *nutcv1.Open) { o.Header = []byte{0xFF} })}, codes.InvalidArgument},
		"bad name":      {requests{opening(func(o *nutcv1.Open) { o.Name = "../talk" })}, codes.InvalidArgument},
		"unknown":       {requests{opening(func(o *nutcv1.Open) { o.Acknowledged = 1 << 63 })}, codes.NotFound},
		"gap":           {requests{open, talk.part(1, 2)}, codes.OutOfRange},
		"no packet":     {requests{open, {Packets: [][]byte{{1}}}}, codes.DataLoss},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			s := start(t, ReceiverOptions{Dir: filepath.Join(dir, "received")})
			assert.Equal(t, c.want, status.Code(s.call(t, c.requests...).outcome()))
			assert.Equal(t, []string{"received/.nutc/lock"}, filesIn(t, dir))
		})
	}
}

func filesIn(t *testing.T, dir string) (files []string) {
	t.Helper()
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	}))
	return files
}

func TestMismatchStopsTheStreamBeforeAWrongSample(t *testing.T) {
	t.Parallel()
	dir, heard, talk := t.TempDir(), new(tape), newScript(t, "talk", 5)
	talk.packets[3] = bytes.Clone(talk.packets[3])
	talk.packets[3][40] ^= 1
	s := start(t, ReceiverOptions{Dir: dir, Deliver: heard.deliver, Once: true})
	err := s.call(t, &nutcv1.TransmitRequest{Open: talk.open}, talk.part(0, 5)).outcome()
	assert.Equal(t, codes.DataLoss, status.Code(err))
	require.ErrorContains(t, err, "at frame 480")
	require.ErrorIs(t, s.result(), codec.ErrMismatch)

	assert.Equal(t, talk.samples[:480], heard.played())
	kept, _ := decodeFile(t, filepath.Join(dir, "talk.nutc"))
	assert.Equal(t, talk.samples[:480], kept)
}

func TestANameIsNeverTakenTwice(t *testing.T) {
	t.Parallel()
	for _, dir := range []string{t.TempDir(), ""} {
		s := start(t, ReceiverOptions{Dir: dir, Deliver: func(Stream, int64, []float64) error { return nil }})
		talk := newScript(t, "talk", 2)
		owner, _ := s.open(t, talk.open)
		assert.Equal(t, codes.AlreadyExists, status.Code(s.sender(t, "talk", lossless).Close()))
		owner.deliver(talk.part(0, 2))
		assert.Equal(t, codes.AlreadyExists, status.Code(s.sender(t, "talk", lossless).Close()))
		if dir != "" {
			requireFile(t, filepath.Join(dir, "talk.nutc"), talk.samples)
		}
	}
}

func TestCallbackErrorsReachTheSender(t *testing.T) {
	t.Parallel()
	for want, o := range map[codes.Code]ReceiverOptions{
		codes.AlreadyExists:      {Accept: func(Stream) error { return fmt.Errorf("no luck: %w", fs.ErrExist) }},
		codes.FailedPrecondition: {Deliver: func(Stream, int64, []float64) error { return errors.New("no luck") }},
		codes.ResourceExhausted:  {Finish: func(Stream) error { return fmt.Errorf("no luck: %w", syscall.ENOSPC) }},
	} {
		o.Dir = t.TempDir()
		err := sendAll(start(t, o).sender(t, "talk", lossless), tone(160))
		assert.Equal(t, want, status.Code(err))
		assert.ErrorContains(t, err, "no luck")
	}
}

func TestOnceTakesOneStreamAndDoesNotWaitForEver(t *testing.T) {
	t.Parallel()
	s := start(t, ReceiverOptions{Dir: t.TempDir(), Once: true, Limits: Limits{Idle: time.Second}})
	assert.Equal(t, codes.InvalidArgument, status.Code(s.call(t, &nutcv1.TransmitRequest{}).outcome()))
	first, _ := s.open(t, newScript(t, "first", 1).open)
	assert.Equal(t, codes.ResourceExhausted, status.Code(s.sender(t, "second", lossless).Close()))
	first.hangUp()
	assert.ErrorContains(t, s.result(), "away for 1s")
}

func TestExposureNeedsTLSAndAuthentication(t *testing.T) {
	mutual := &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert}
	for _, ip := range []net.IP{nil, net.IPv4zero, net.IPv6unspecified, net.IPv4(192, 0, 2, 1)} {
		for _, o := range []ReceiverOptions{{}, {Token: "t"}, {TLS: &tls.Config{}}, {TLS: &tls.Config{ClientAuth: tls.RequireAnyClientCert}}} {
			assert.False(t, o.credentials().protects(ip))
			assert.True(t, o.credentials().protects(net.IPv6loopback))
		}
		for _, o := range []ReceiverOptions{{TLS: &tls.Config{}, Token: "t"}, {TLS: mutual}} {
			assert.True(t, o.credentials().protects(ip))
		}
	}
}

func TestBadReceiverOptions(t *testing.T) {
	dir := t.TempDir()
	for _, o := range []ReceiverOptions{
		{}, {Dir: dir, RemoveFinished: true}, {Dir: dir, Limits: Limits{Streams: -1}}, {Dir: dir, Limits: Limits{MessageBytes: 1 << 25}},
	} {
		_, err := Listen("127.0.0.1:0", o)
		assert.ErrorIs(t, err, codec.ErrOptions)
	}
}
