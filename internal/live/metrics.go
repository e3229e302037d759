package live

import (
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/nutc/nutc/codec/remote"
)

// Counter returns the metric nutc_NAME_total.
func Counter(name, help string, value func() int64) prometheus.Collector {
	return prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "nutc_" + name + "_total", Help: help},
		func() float64 { return float64(value()) })
}

// StreamMetrics returns the metrics that every transport has. lastPackets gives
// the time of each unfinished stream's last packet, by its name.
func StreamMetrics(stats func() remote.ReceiverStats, lastPackets func() map[string]time.Time) []prometheus.Collector {
	return []prometheus.Collector{
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "nutc_streams_active", Help: "Streams that hold a place now."},
			func() float64 { return float64(stats().Active) }),
		Counter("streams_finished", "Streams that arrived whole.", func() int64 { return stats().Finished }),
		Counter("streams_refused", "Streams that were not let in.", func() int64 { return stats().Refused }),
		Counter("streams_failed", "Streams that an error stopped.", func() int64 { return stats().Failed }),
		Counter("streams_resumed", "Calls that carried a stream on.", func() int64 { return stats().Resumed }),
		Counter("packets", "Packets decoded.", func() int64 { return stats().Packets }),
		Counter("payload_bytes", "Bytes in those packets.", func() int64 { return stats().PayloadBytes }),
		Counter("samples", "Samples in those packets.", func() int64 { return stats().Samples }),
		prometheus.CollectorFunc(func(metrics chan<- prometheus.Metric) {
			for name, at := range lastPackets() {
				metrics <- prometheus.MustNewConstMetric(lastPacket, prometheus.GaugeValue, float64(at.UnixMilli())/1000, name)
			}
		}),
	}
}

var lastPacket = prometheus.NewDesc("nutc_stream_last_packet_timestamp_seconds",
	"When an unfinished stream's last packet came.", []string{"stream"}, nil)

// ServeMetrics offers some metrics, and Go's own, at /metrics.
func ServeMetrics(listener net.Listener, log *slog.Logger, metrics ...prometheus.Collector) (stop func()) {
	prometheus.MustRegister(metrics...)
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.Handler())
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("no more metrics", "cause", err)
		}
	}()
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return func() { _ = server.Close() } // the program is ending
}
