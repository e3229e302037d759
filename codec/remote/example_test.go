package remote_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
)

func Example() {
	receiver, err := remote.Listen("127.0.0.1:0", remote.ReceiverOptions{
		Once: true,
		Deliver: func(s remote.Stream, frame int64, samples []float64) error {
			fmt.Println(s.Name, frame, samples)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	served := make(chan error)
	go func() { served <- receiver.Serve(context.Background()) }()

	format := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	sender, err := remote.NewSender(context.Background(), receiver.Addr(), "ramp", format,
		remote.SenderOptions{Coding: codec.Options{Target: codec.Lossless()}})
	if err != nil {
		log.Fatal(err)
	}
	for _, packet := range [][]float64{{0, 10, 20}, {30}, {40, 50}} {
		if err := sender.Send(packet); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(sender.Close(), <-served)
	// Output:
	// ramp 0 [0 10 20]
	// ramp 3 [30]
	// ramp 4 [40 50]
	// <nil> <nil>
}
