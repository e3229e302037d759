package main

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
)

// listenForMetrics returns nil if none are asked for.
func (c *serveCommand) listenForMetrics() (*net.TCPListener, error) {
	if c.Metrics == "" {
		return nil, nil
	}
	address, err := net.ResolveTCPAddr("tcp", c.Metrics)
	if err == nil && !address.IP.IsLoopback() && !c.Insecure {
		err = errors.New("they have no TLS or authentication, so an address beyond loopback needs --insecure")
	}
	if err != nil {
		return nil, cli.Usage(fmt.Errorf("--metrics: %w", err))
	}
	return net.ListenTCP("tcp", address)
}

func serveMetrics(listener net.Listener, receiver *remote.Receiver, log *slog.Logger) (stop func()) {
	prometheus.MustRegister(prometheus.NewGaugeFunc(
		prometheus.GaugeOpts{Name: "nutc_streams_active", Help: "Streams that hold a place now."},
		func() float64 { return float64(receiver.Stats().Active) }))
	counter := func(name, help string, value func(remote.ReceiverStats) int64) {
		prometheus.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "nutc_" + name + "_total", Help: help},
			func() float64 { return float64(value(receiver.Stats())) }))
	}
	counter("streams_finished", "Streams that arrived whole.", func(s remote.ReceiverStats) int64 { return s.Finished })
	counter("streams_refused", "Streams that were not let in.", func(s remote.ReceiverStats) int64 { return s.Refused })
	counter("streams_failed", "Streams that an error stopped.", func(s remote.ReceiverStats) int64 { return s.Failed })
	counter("streams_resumed", "Calls that carried a stream on.", func(s remote.ReceiverStats) int64 { return s.Resumed })
	counter("packets", "Packets decoded.", func(s remote.ReceiverStats) int64 { return s.Packets })
	counter("payload_bytes", "Bytes in those packets.", func(s remote.ReceiverStats) int64 { return s.PayloadBytes })
	counter("samples", "Samples in those packets.", func(s remote.ReceiverStats) int64 { return s.Samples })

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
