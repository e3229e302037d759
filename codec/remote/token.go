package remote

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
)

// ErrInsecure is wrapped by the refusal to expose a receiver, or a token, beyond
// this computer. The Insecure option of either end overrides it.
var ErrInsecure = errors.New("that is not safe")

const (
	tokenHeader = "authorization"
	tokenScheme = "Bearer"
)

func checkToken(token string) error {
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("a token may hold only printable ASCII, with no spaces")
	}
	return nil
}

// authenticate checks a call's bearer token, in a time that tells nothing of it.
func authenticate(ctx context.Context, token string) error {
	if token == "" {
		return nil
	}
	values := metadata.ValueFromIncomingContext(ctx, tokenHeader)
	if len(values) == 0 {
		return withCode(codes.Unauthenticated, errors.New("a token is needed"))
	}
	scheme, offered, _ := strings.Cut(values[0], " ")
	got, want := sha256.Sum256([]byte(offered)), sha256.Sum256([]byte(token))
	if subtle.ConstantTimeCompare(got[:], want[:]) == 0 || !strings.EqualFold(scheme, tokenScheme) {
		return withCode(codes.Unauthenticated, errors.New("the token is wrong"))
	}
	return nil
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}
