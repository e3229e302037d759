package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// RTPScheme starts an address that is to be reached by RTP instead of gRPC.
const RTPScheme = "rtp://"

// grpcFlags are the starts of the names of the flags that RTP has no use for.
var grpcFlags = []string{"tls", "token", "retry", "keepalive", "buffer", "spool", "rotate", "follow", "max-message", "max-follow"}

// CheckTransport refuses the flags that belong to the other transport than an
// address has. To ignore one might leave a stream unprotected.
func CheckTransport(line *kong.Context, address string) error {
	overRTP := strings.HasPrefix(address, RTPScheme)
	for _, step := range line.Path {
		switch flag := step.Flag; {
		case flag == nil:
		case !overRTP && flag.Group != nil && flag.Group.Key == "RTP":
			return fmt.Errorf("--%s goes with an address that starts with %s", flag.Name, RTPScheme)
		case overRTP && slices.ContainsFunc(grpcFlags, func(start string) bool { return strings.HasPrefix(flag.Name, start) }):
			return fmt.Errorf("--%s is for gRPC: RTP has no connection or acknowledgement, and --key-file secures it", flag.Name)
		}
	}
	return nil
}
