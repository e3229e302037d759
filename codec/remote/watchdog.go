package remote

import (
	"sync"
	"time"
)

// slowestLink is the bytes a second that a link must carry not to be taken for dead,
// at the default keepalive. It leaves 1,200 bit/s a fifth to spare.
const slowestLink = 120

// A watchdog expires if it has not been fed for too long. On a slow link an answer
// waits behind other bytes, so it allows for those that have set out since.
type watchdog struct {
	timeout, perByte time.Duration
	bytes            func() int64 // a running count
	expire           func()

	mu      sync.Mutex
	timer   *time.Timer
	fedAt   time.Time
	counted int64
	resting bool
	stopped bool
}

func startWatchdog(timeout, perByte time.Duration, bytes func() int64, expire func()) *watchdog {
	w := &watchdog{timeout: timeout, perByte: perByte, bytes: bytes, expire: expire, fedAt: time.Now(), counted: bytes()}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer = time.AfterFunc(timeout, w.check)
	return w
}

func (w *watchdog) feed() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.fedAt, w.counted, w.resting = time.Now(), w.bytes(), false
}

// rest keeps it quiet until it is next fed.
func (w *watchdog) rest() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.resting = true
}

func (w *watchdog) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stopped = true
	w.timer.Stop()
}

func (w *watchdog) check() {
	w.mu.Lock()
	defer w.mu.Unlock()
	underWay := min(w.bytes()-w.counted, 2*window)
	switch left := w.timeout + time.Duration(underWay)*w.perByte - time.Since(w.fedAt); {
	case w.stopped:
	case w.resting:
		w.timer.Reset(w.timeout)
	case left > 0:
		w.timer.Reset(min(left, w.timeout)) // feeding may bring the time forward
	default:
		go w.expire()
	}
}
