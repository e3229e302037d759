//go:build !android

package durable

import (
	"encoding/binary"
	"io/fs"
	"os"
	"runtime"
	"syscall"
	"unsafe"
)

// Linux's asynchronous I/O runs many fsyncs for one system call, and they can be waited
// for as a socket is. Otherwise each blocks a thread, which keeps a CPU from the other
// goroutines until Go's runtime notices.

// An aioRequest is the kernel's struct iocb.
type aioRequest struct {
	data           uint64 // comes back in the event
	_              uint64
	opcode         uint16
	_              int16
	fd             uint32
	_              [4]uint64
	flags, eventFD uint32
}

// An aioEvent is its struct io_event.
type aioEvent struct {
	data, _   uint64
	result, _ int64
}

const (
	aioFsync  = 2 // IOCB_CMD_FSYNC
	aioNotify = 1 // IOCB_FLAG_RESFD
	aioDepth  = 128
)

// An aioContext takes up to aioDepth requests at a time.
type aioContext struct {
	id     uintptr
	doneFD uintptr
	done   *os.File // an eventfd, which counts the requests that have finished
}

// spareContexts are kept, since it takes milliseconds to destroy one.
var spareContexts = make(chan *aioContext, 8)

// takeContext returns nil where a sandbox or a limit allows none.
func takeContext() *aioContext {
	select {
	case c := <-spareContexts:
		return c
	default:
	}
	fd, _, errno := syscall.Syscall(syscall.SYS_EVENTFD2, 0, syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	if errno != 0 {
		return nil
	}
	c := &aioContext{doneFD: fd, done: os.NewFile(fd, "eventfd")}
	if _, _, errno := syscall.Syscall(syscall.SYS_IO_SETUP, aioDepth, uintptr(unsafe.Pointer(&c.id)), 0); errno != 0 {
		_ = c.done.Close() // it holds nothing
		return nil
	}
	return c
}

func (c *aioContext) destroy() {
	_, _, _ = syscall.Syscall(syscall.SYS_IO_DESTROY, c.id, 0, 0)
	_ = c.done.Close() // it holds nothing
}

// syncInKernel syncs files from the first on, and returns how many it has an outcome
// for. That is none before Linux 4.18.
func syncInKernel(files []*os.File, errs []error) (done int) {
	c := takeContext()
	if c == nil {
		return 0
	}
	for done < len(files) {
		n := c.submit(files[done:min(done+aioDepth, len(files))])
		if n == 0 {
			break
		}
		if err := c.await(files[done:done+n], errs[done:]); err != nil {
			for i := range n {
				errs[done+i] = err
			}
			c.destroy()
			return done + n
		}
		done += n
	}
	select {
	case spareContexts <- c:
	default:
		c.destroy()
	}
	return done
}

// submit starts to sync files, and returns how many the kernel has taken.
func (c *aioContext) submit(files []*os.File) int {
	requests, pointers := make([]aioRequest, len(files)), make([]*aioRequest, len(files))
	for i, file := range files {
		requests[i] = aioRequest{data: uint64(i), opcode: aioFsync, fd: uint32(file.Fd()), flags: aioNotify, eventFD: uint32(c.doneFD)}
		pointers[i] = &requests[i]
	}
	n, _, errno := syscall.Syscall(syscall.SYS_IO_SUBMIT, c.id, uintptr(len(files)), uintptr(unsafe.Pointer(&pointers[0])))
	if runtime.KeepAlive(files); errno != 0 {
		return 0
	}
	return int(n)
}

// await collects the outcome for each file that was submitted.
func (c *aioContext) await(files []*os.File, errs []error) error {
	var count [8]byte
	for finished := 0; finished < len(files); finished += int(binary.NativeEndian.Uint64(count[:])) {
		if _, err := c.done.Read(count[:]); err != nil {
			return err
		}
	}
	events := make([]aioEvent, len(files))
	for left := uintptr(len(files)); left > 0; {
		n, _, errno := syscall.Syscall6(syscall.SYS_IO_GETEVENTS, c.id, left, left, uintptr(unsafe.Pointer(&events[0])), 0, 0)
		if errno == syscall.EINTR {
			continue
		} else if errno != 0 {
			return os.NewSyscallError("io_getevents", errno)
		}
		for _, event := range events[:n] {
			if event.result < 0 {
				errs[event.data] = &fs.PathError{Op: "sync", Path: files[event.data].Name(), Err: syscall.Errno(-event.result)}
			}
		}
		left -= n
	}
	return nil
}
