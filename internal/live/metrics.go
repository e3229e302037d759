package live

import (
	"errors"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"time"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/metrics"
)

// Metrics returns a receiver's metrics as they are now.
type Metrics func() []metrics.Metric

// MetricsOf returns the metrics of a gRPC receiver.
func MetricsOf(receiver *remote.Receiver) Metrics {
	return func() []metrics.Metric { return streamMetrics(receiver.Stats(), receiver.LastPackets()) }
}

// Metrics returns those of every transport, and those of loss.
func (r *Recorder) Metrics(receiver *rtp.Receiver) Metrics {
	return func() []metrics.Metric {
		s := receiver.Stats()
		common := remote.ReceiverStats{
			Active: s.Active, Finished: s.Finished, Refused: s.Refused, Failed: s.Failed, Resumed: locked(r, func() int64 { return r.resumed }),
			Packets: s.Packets, PayloadBytes: s.PayloadBytes, Samples: s.Samples,
		}
		return append(streamMetrics(common, locked(r, func() map[string]time.Time { return maps.Clone(r.lastPackets) })),
			counter("packets_lost", "Packets that were not there in time.", s.Lost),
			counter("packets_recovered", "Lost packets that parity rebuilt.", s.Recovered),
			counter("packets_late", "Packets that came after they were given up.", s.Late),
			counter("frames_concealed", "Frames that were made up.", s.ConcealedFrames),
			counter("datagrams_duplicate", "Datagrams that were doubled or replayed.", s.Duplicates),
			counter("datagrams_forged", "Datagrams that failed SRTP's check.", s.Forged),
			counter("datagrams_oversized", "Datagrams that were too long.", s.Oversized),
			counter("datagrams_stray", "Datagrams that were malformed or of no stream.", s.Stray),
			counter("datagrams_overflowed", "Datagrams that came faster than they could be written.", s.Overflowed),
		)
	}
}

// streamMetrics returns the metrics that every transport has. lastPackets has the time
// of each unfinished stream's last packet, by its name.
func streamMetrics(s remote.ReceiverStats, lastPackets map[string]time.Time) []metrics.Metric {
	seconds := map[string]float64{}
	for name, at := range lastPackets {
		seconds[name] = float64(at.UnixMilli()) / 1000
	}
	return []metrics.Metric{
		metrics.Gauge("nutc_streams_active", "Streams that hold a place now.", float64(s.Active)),
		metrics.Gauges("nutc_stream_last_packet_timestamp_seconds", "When an unfinished stream's last packet came.", "stream", seconds),
		counter("streams_finished", "Streams that arrived whole.", s.Finished),
		counter("streams_refused", "Streams that were not let in.", s.Refused),
		counter("streams_failed", "Streams that an error stopped.", s.Failed),
		counter("streams_resumed", "Calls that carried a stream on.", s.Resumed),
		counter("packets", "Packets decoded.", s.Packets),
		counter("payload_bytes", "Bytes in those packets.", s.PayloadBytes),
		counter("samples", "Samples in those packets.", s.Samples),
	}
}

func counter(name, help string, value int64) metrics.Metric {
	return metrics.Counter("nutc_"+name+"_total", help, float64(value))
}

// ServeMetrics offers some metrics, and Go's own, at /metrics.
func ServeMetrics(listener net.Listener, log *slog.Logger, collect Metrics) (stop func()) {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", metrics.Handler(collect))
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("no more metrics", "cause", err)
		}
	}()
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return func() { _ = server.Close() } // the program is ending
}
