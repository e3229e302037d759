package rtp_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
)

type printer struct{}

func (printer) Write(s rtp.Span) error {
	fmt.Println(s.Frame, s.Samples, s.Concealed)
	return nil
}

func (printer) Close(r rtp.Report) error {
	fmt.Println("lost:", r.Lost)
	return nil
}

func Example() {
	port, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	receiver, err := rtp.NewReceiver(port, rtp.ReceiverOptions{
		Once:   true,
		Accept: func(rtp.Stream) (rtp.Sink, error) { return printer{}, nil },
	})
	if err != nil {
		log.Fatal(err)
	}

	go func() {
		link, err := net.Dial("udp", port.LocalAddr().String())
		if err != nil {
			log.Fatal(err)
		}
		format := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table}
		sender, err := rtp.NewSender(link, "oven", format, rtp.SenderOptions{Coding: codec.Options{Target: codec.Lossless()}, FEC: 0.25})
		if err == nil {
			err = sender.Send([]float64{20.5, 20.7, 21.1})
		}
		if err == nil {
			err = sender.Close()
		}
		if err != nil {
			log.Fatal(err)
		}
	}()

	if err := receiver.Serve(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0 [20.5 20.7 21.1] false
	// lost: 0
}
