// Package secrets loads the token and the certificates of the two ends of a link.
// None of them is ever a flag's value, which any user of the computer could read.
package secrets

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

const maxToken = 8 << 10

// Token returns the token in a file, or if none is named, in the environment.
// A token that is given but empty is an error, lest it turn the check off.
func Token(path string) (string, error) { return readToken(path, "NUTC_TOKEN") }

// FollowToken is [Token] for the one that followers show.
func FollowToken(path string) (string, error) { return readToken(path, "NUTC_FOLLOW_TOKEN") }

func readToken(path, source string) (string, error) {
	token, given := os.LookupEnv(source)
	if path != "" {
		text, err := readShort(path)
		if err != nil {
			return "", fmt.Errorf("cannot read the token: %w", err)
		}
		source, token, given = path, string(text), true
	}
	if len(token) > maxToken {
		return "", fmt.Errorf("the token in %s is over the limit of %d bytes", source, maxToken)
	}
	if token = strings.TrimSpace(token); given && token == "" {
		return "", fmt.Errorf("the token in %s is empty", source)
	}
	return token, nil
}

// readShort reads enough of a file to tell if it is longer than any secret.
func readShort(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	return io.ReadAll(io.LimitReader(file, maxToken+1))
}

// ServerTLS shows a certificate. If authorities names a file, it also demands a
// certificate that one of those has signed.
func ServerTLS(certificate, key, authorities string) (*tls.Config, error) {
	config, err := showing(certificate, key)
	if err == nil && authorities != "" {
		config.ClientAuth = tls.RequireAndVerifyClientCert
		config.ClientCAs, err = pool(authorities)
	}
	return config, err
}

// ClientTLS trusts the authorities in a file, or else the system's, and shows a
// certificate if one is named.
func ClientTLS(certificate, key, authorities string) (*tls.Config, error) {
	config, err := showing(certificate, key)
	if err == nil && authorities != "" {
		config.RootCAs, err = pool(authorities)
	}
	return config, err
}

func showing(certificate, key string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if certificate == "" {
		return config, nil
	}
	pair, err := tls.LoadX509KeyPair(certificate, key)
	if err != nil {
		return nil, fmt.Errorf("cannot use the certificate %s with the key %s: %w", certificate, key, err)
	}
	config.Certificates = []tls.Certificate{pair}
	return config, nil
}

func pool(path string) (*x509.CertPool, error) {
	text, err := os.ReadFile(path)
	authorities := x509.NewCertPool()
	if err == nil && !authorities.AppendCertsFromPEM(text) {
		err = errors.New("it holds no PEM certificate")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use %s as the authority: %w", path, err)
	}
	return authorities, nil
}
