package rtp

import (
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"fmt"
	"net"

	"github.com/pion/srtp/v3"
)

// ErrInsecure means that a link reaches beyond this computer, and has no key.
var ErrInsecure = errors.New("a stream beyond loopback needs a key")

const (
	minKeySize = 16
	profile    = srtp.ProtectionProfileAes128CmHmacSha1_80

	masterKeySize, masterSaltSize = 16, 14
	tagSize                       = 10
	controlOverhead               = 4 + len(salt{}) + tagSize // the first four are SRTCP's index
)

// checkSecurity takes the address that the other end knows this link by. A link
// that is not IP is the caller's own affair.
func checkSecurity(address net.Addr, key []byte, insecure bool) error {
	if key != nil && len(key) < minKeySize {
		return fmt.Errorf("a key takes at least %d bytes, not %d", minKeySize, len(key))
	}
	if udp, ok := address.(*net.UDPAddr); ok && !udp.IP.IsLoopback() && key == nil && !insecure {
		return fmt.Errorf("%s: %w", udp, ErrInsecure)
	}
	return nil
}

// A salt is a sender's random choice, new for each stream. The stream's SRTP master
// key comes from it and the shared key, so that no two streams share a key stream,
// whatever their SSRCs. Each RTCP datagram shows it as its master key identifier.
type salt [16]byte

func saltOf(control []byte) (s salt) {
	if end := len(control) - tagSize; end >= len(s) {
		s = salt(control[end-len(s) : end])
	}
	return s
}

// A protection is the SRTP state of a stream. If nil, it leaves datagrams as they are.
type protection struct {
	master          []byte // the key, and then the salt of RFC 3711
	packet, control *srtp.Context
}

func newProtection(key []byte, s salt) (p *protection, err error) {
	if key == nil {
		return nil, nil
	}
	p = new(protection)
	if p.master, err = hkdf.Key(sha256.New, key, s[:], "nutc srtp", masterKeySize+masterSaltSize); err != nil {
		return nil, err
	}
	masterKey, masterSalt := p.master[:masterKeySize], p.master[masterKeySize:]
	if p.packet, err = srtp.CreateContext(masterKey, masterSalt, profile); err != nil {
		return nil, err
	}
	p.control, err = srtp.CreateContext(masterKey, masterSalt, profile, srtp.MasterKeyIndicator(s[:]))
	return p, err
}

// overhead returns the bytes that p adds to an RTP datagram, and to an RTCP one.
func (p *protection) overhead() (packet, control int) {
	if p == nil {
		return 0, 0
	}
	return tagSize, controlOverhead
}

func (p *protection) seal(datagram []byte) ([]byte, error) {
	switch {
	case p == nil:
		return datagram, nil
	case isControl(datagram):
		return p.control.EncryptRTCP(nil, datagram, nil)
	default:
		return p.packet.EncryptRTP(nil, datagram, nil)
	}
}

// open checks and decrypts a datagram, which lies near a position. It lets replays
// through, since the stream drops them with the duplicates.
func (p *protection) open(datagram []byte, near position) ([]byte, error) {
	switch {
	case p == nil:
		return datagram, nil
	case isControl(datagram):
		return p.control.DecryptRTCP(nil, datagram, nil)
	default:
		ssrc, _ := sourceOf(datagram)
		p.packet.SetROC(ssrc, uint32(near.indexNear(sequenceOf(datagram))>>16))
		return p.packet.DecryptRTP(nil, datagram, nil)
	}
}
