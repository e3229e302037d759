package rtp

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// SDP returns the session description (RFC 8866) with which another program can
// play a stream of the G726 mode at an address. It holds the stream's SRTP key, if
// there is one, and is then good for this stream alone.
func (s *Sender) SDP(to netip.AddrPort) (string, error) {
	if s.description.g726.bits == 0 {
		return "", errors.New("only a stream of the g726 mode has an SDP description, since no other program plays the rest")
	}
	host, transport, key := "IN IP4 ", "RTP/AVP", ""
	if to.Addr().Unmap().Is6() {
		host = "IN IP6 "
	}
	host += to.Addr().Unmap().WithZone("").String()
	if p := s.link.protection; p != nil {
		transport, key = "RTP/SAVP", "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:"+base64.StdEncoding.EncodeToString(p.master)+"\n"
	}
	text := fmt.Sprintf("v=0\no=- 0 0 %s\ns=%s\nc=%[1]s\nt=0 0\n%[3]s\nm=audio %d %s %d\na=rtpmap:%[6]d G726-%d/8000\na=rtcp-mux\n%s",
		host, s.description.name, ourTool, to.Port(), transport, signalType, 8*s.description.g726.bits, key)
	return strings.ReplaceAll(text, "\n", "\r\n"), nil
}

const ourTool = "a=tool:nutc"

var g726Line = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?im)^a=rtpmap:(\d+) +(AAL2-)?G726-(16|24|32|40)/8000(/1)?\s*$`)
})

// parseSDP returns the G.726 that a session description announces, by payload type.
func parseSDP(text string) (map[uint8]g726Format, error) {
	formats := map[uint8]g726Format{}
	if text == "" || strings.Contains(text, ourTool) { // our streams describe themselves
		return formats, nil
	}
	if strings.Contains(text, "RTP/SAVP") {
		return nil, errors.New("the SDP description is of SRTP, and only plain RTP is taken from other programs")
	}
	for _, match := range g726Line().FindAllStringSubmatch(text, -1) {
		payloadType, err := strconv.ParseUint(match[1], 10, 7)
		if err != nil {
			return nil, fmt.Errorf("the SDP description has the payload type %s, and the highest is 127", match[1])
		}
		kbps, _ := strconv.Atoi(match[3]) // the pattern has seen to it
		formats[uint8(payloadType)] = g726Format{bits: kbps / 8, bigEndian: match[2] != "", ffmpeg: strings.Contains(text, "a=tool:libavformat")}
	}
	if len(formats) == 0 {
		return nil, errors.New("the SDP description has no a=rtpmap line for mono G.726 at 8000 Hz")
	}
	return formats, nil
}
