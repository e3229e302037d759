package remote

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

const (
	probePeriod = 2 * time.Second
	// fullFor is how long a disk that a stream has found full counts as full,
	// even if there is room for a probe.
	fullFor = 10 * time.Second
)

// A diskHealth makes the health service say whether streams can be stored, so that a
// load balancer sends them elsewhere.
type diskHealth struct {
	*health.Server
	log *slog.Logger

	mu         sync.Mutex
	fullAt     time.Time
	unwritable bool
}

func newDiskHealth(log *slog.Logger) *diskHealth {
	d := &diskHealth{Server: health.NewServer(), log: log}
	d.report(nil)
	return d
}

// note takes in the outcome of a stream's use of the disk.
func (d *diskHealth) note(err error) {
	if isDiskFull(err) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.fullAt = time.Now()
		d.report(err)
	}
}

// watch probes a folder again and again.
func (d *diskHealth) watch(ctx context.Context, f *folder) {
	for sleep(ctx, probePeriod) == nil {
		d.probe(f)
	}
}

func (d *diskHealth) probe(f *folder) {
	err := f.probe()
	d.mu.Lock()
	defer d.mu.Unlock()
	if err != nil || time.Since(d.fullAt) > fullFor {
		d.report(err)
	}
}

func (d *diskHealth) report(err error) {
	status := grpc_health_v1.HealthCheckResponse_SERVING
	switch {
	case err != nil:
		if status = grpc_health_v1.HealthCheckResponse_NOT_SERVING; !d.unwritable {
			d.log.Error("cannot store streams", "cause", err)
		}
	case d.unwritable:
		d.log.Info("can store streams again")
	}
	d.unwritable = err != nil
	d.SetServingStatus("", status)
	d.SetServingStatus(nutcv1.ReceiverService_ServiceDesc.ServiceName, status)
}

// probe writes as much as a commit does. That finds a quota or a read-only disk too,
// which a count of free blocks would not. The file goes before it costs any wear.
func (f *folder) probe() error {
	name := filepath.Join(stateDir, rand.Text()+".probe")
	file, err := f.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if f.root.Remove(name) != nil { // as not every system removes an open file
		defer f.root.Remove(name) //nolint:errcheck // there is nothing more to be done about it
	}
	_, err = file.Write(make([]byte, commitSize))
	return errors.Join(err, file.Close())
}
