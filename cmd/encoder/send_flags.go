package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nutc/nutc/internal/cli"
)

// A packetLength is a time such as 20ms, or a count of samples in each channel.
// The zero value is the default.
type packetLength struct {
	time  cli.Time
	count int64
}

func (p *packetLength) UnmarshalText(text []byte) error {
	*p = packetLength{}
	number := strings.TrimSuffix(strings.TrimSuffix(string(text), "samples"), "sample")
	if count, err := strconv.ParseInt(strings.TrimSpace(number), 10, 64); err == nil && count > 0 {
		p.count = count
		return nil
	}
	d, err := time.ParseDuration(string(text))
	if p.time = cli.Time(d.Seconds()); err != nil || d <= 0 {
		return fmt.Errorf("%q is neither a time such as 20ms nor a count of samples such as 160", text)
	}
	return nil
}

func (p packetLength) given() bool { return p != packetLength{} }

func (p packetLength) frames(rate float64) int64 {
	if !p.given() {
		p.time = 0.02
	}
	return max(1, p.count, p.time.Frames(rate))
}
