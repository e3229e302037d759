package interop

import (
	"net"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// A batchWriter writes to many connections in one system call, by Linux's asynchronous
// I/O. Each write is still a TCP segment of its own.
type batchWriter struct {
	b       *testing.B
	context uintptr
	fds     []uint32

	count    int
	data     [writeBatch][]byte
	requests [writeBatch]aioWrite
	pointers [writeBatch]*aioWrite
	events   [writeBatch]struct{ wanted, _, written, _ int64 }
}

const writeBatch = 128

// An aioWrite is the kernel's struct iocb.
type aioWrite struct {
	data, _        uint64
	opcode, _      uint16
	fd             uint32
	buffer, length uint64
	_              [3]uint64
}

func newBatchWriter(b *testing.B, conns []*loadConn) *batchWriter {
	w := &batchWriter{b: b}
	_, _, errno := syscall.Syscall(syscall.SYS_IO_SETUP, writeBatch, uintptr(unsafe.Pointer(&w.context)), 0)
	require.Zero(b, errno)
	b.Cleanup(func() { _, _, _ = syscall.Syscall(syscall.SYS_IO_DESTROY, w.context, 0, 0) })
	for _, c := range conns {
		raw, err := c.Conn.(*net.TCPConn).SyscallConn()
		require.NoError(b, err)
		require.NoError(b, raw.Control(func(fd uintptr) {
			w.fds = append(w.fds, uint32(fd))
			// The simplest congestion control costs least, and loopback needs none.
			require.NoError(b, syscall.SetsockoptString(int(fd), syscall.IPPROTO_TCP, syscall.TCP_CONGESTION, "reno"))
		}))
	}
	return w
}

func (w *batchWriter) write(conn int, data []byte) {
	const pwrite = 1
	w.data[w.count] = append(w.data[w.count][:0], data...)
	size, address := uint64(len(data)), uint64(uintptr(unsafe.Pointer(&w.data[w.count][0])))
	w.requests[w.count] = aioWrite{data: size, opcode: pwrite, fd: w.fds[conn], buffer: address, length: size}
	w.pointers[w.count] = &w.requests[w.count]
	if w.count++; w.count == writeBatch {
		w.flush()
	}
}

func (w *batchWriter) flush() {
	count := uintptr(w.count)
	w.count = 0
	// A write to a socket is done by the time it has been submitted.
	taken, _, _ := syscall.RawSyscall(syscall.SYS_IO_SUBMIT, w.context, count, uintptr(unsafe.Pointer(&w.pointers)))
	done, _, _ := syscall.RawSyscall6(syscall.SYS_IO_GETEVENTS, w.context, 0, count, uintptr(unsafe.Pointer(&w.events)), 0, 0)
	if taken != count || done != count {
		w.b.Fatalf("of %d writes, %d were taken and %d done", count, int(taken), int(done))
	}
	for _, event := range w.events[:count] {
		if event.written != event.wanted {
			w.b.Fatalf("a write of %d bytes gave %d", event.wanted, event.written)
		}
	}
}
